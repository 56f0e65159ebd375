//! Turns a correction into changes of a file's lines, laid out like the lines around them.

use std::collections::HashMap;

use super::correction::Correction;
use super::fences::Fences;
use super::refusal::Refusal;
use super::tail::stray_line_count;
use crate::compare::text::printed_match;
use crate::edit::change::Change;
use crate::edit::page::{Page, split_at_character};
use crate::plan::markers::inline::printed_lines;
use crate::plan::{Example, OutputSpan, Style, stated_results};

const COMMENT_END: &str = "-->";

pub fn changes(
    page: &Page<'_>,
    fences: &mut Fences,
    correction: &Correction<'_>,
) -> Result<Vec<Change>, Refusal> {
    let Correction { old, new, .. } = correction;
    if old.style == Style::Printed {
        return printed_comments(page, &correction.outcome.example, new);
    }
    if old.style == Style::Commented {
        return result_comments(page, &correction.outcome.example, new);
    }
    let mut span = old.span.clone().ok_or(Refusal::Unwritable)?;
    span.count += stray_line_count(page, &span, old, new)?;
    if is_joined_by_backslash(page, &span)
        || would_end_raw_string(page, &span, new)
        || would_read_as_options(page, &span, new)
    {
        return Err(Refusal::Unwritable);
    }
    let mut changes = fences.make_room(page, &span, new)?;
    changes.push(rewritten(page, &span, &old.text, new).ok_or(Refusal::Unwritable)?);
    Ok(changes)
}

/// Whether a line of the output, or the one above, goes on in the file's next line.
fn is_joined_by_backslash(page: &Page<'_>, span: &OutputSpan) -> bool {
    if page
        .literal_at(span.margin.line)
        .is_none_or(|literal| literal.is_raw)
    {
        return false;
    }
    let numbers = span.first_line - 1..span.first_line + span.count;
    numbers.filter_map(|number| page.line(number)).any(|line| {
        let backslashes = line.len() - line.trim_end_matches('\\').len();
        backslashes % 2 == 1
    })
}

fn would_end_raw_string(page: &Page<'_>, span: &OutputSpan, new: &str) -> bool {
    let literal = page.literal_at(span.margin.line);
    literal.is_some_and(|literal| literal.is_raw && new.contains(&literal.quote))
}

/// MyST takes dashes right under a directive's fence for the start of YAML.
fn would_read_as_options(page: &Page<'_>, span: &OutputSpan, new: &str) -> bool {
    let Some(opening) = &span.fence else {
        return false;
    };
    new.starts_with("---")
        && opening.line + 1 == span.first_line
        && page
            .line(opening.line)
            .is_some_and(|line| line.contains("{test"))
}

/// The span's last line, split where a docstring's quotes or a comment's end follow its text.
fn split_last_line<'t>(
    page: &Page<'t>,
    span: &OutputSpan,
    old: &str,
) -> Option<(&'t str, &'t str)> {
    let number = span.first_line + span.count - 1;
    let line = page.line(number)?;
    match page.literal_at(span.margin.line) {
        Some(literal) if literal.last_line == number && !literal.is_comment() => {
            Some(split_at_character(line, literal.closing_column))
        }
        None if span.fence.is_none() && !old.trim_end().ends_with(COMMENT_END) => {
            let text = line
                .trim_end()
                .strip_suffix(COMMENT_END)
                .map_or(line, str::trim_end);
            Some(line.split_at(text.len()))
        }
        _ => Some((line, "")),
    }
}

fn rewritten(page: &Page<'_>, span: &OutputSpan, old: &str, new: &str) -> Option<Change> {
    let margin = page.margin(span)?;
    let last_number = span.first_line + span.count - 1;
    let (last_text, closer) = split_last_line(page, span, old)?;
    // A line that stays keeps its very bytes.
    let mut as_in_file = HashMap::new();
    for (text, number) in old.lines().zip(span.first_line..) {
        let line = if number == last_number {
            last_text
        } else {
            page.line(number)?
        };
        as_in_file.insert(text, line);
    }
    let written = |text: &str| match as_in_file.get(text) {
        Some(line) => (*line).to_owned(),
        None if text.is_empty() => margin.trim_end().to_owned(),
        None => format!("{margin}{}", page.escaped_for(span.margin.line, text)),
    };
    let mut lines: Vec<_> = new.split_terminator('\n').map(written).collect();
    if closer.is_empty() {
        return Some(Change {
            first_line: span.first_line,
            count: span.count,
            lines,
        });
    }
    if span.count > 0 {
        append_closer(&mut lines, closer, &margin);
        return Some(Change {
            first_line: span.first_line,
            count: span.count,
            lines,
        });
    }
    // The closer moves down from the last line of the source.
    lines.insert(0, last_text.to_owned());
    append_closer(&mut lines, closer, &margin);
    Some(Change {
        first_line: last_number,
        count: 1,
        lines,
    })
}

fn append_closer(lines: &mut Vec<String>, closer: &str, margin: &str) {
    let would_merge = |line: &str| {
        ['"', '\'']
            .iter()
            .any(|quote| line.ends_with(*quote) && closer.starts_with(*quote))
    };
    match lines.last_mut() {
        Some(line) if !would_merge(line) => line.push_str(closer),
        _ => lines.push(format!("{margin}{}", closer.trim_start())),
    }
}

/// Only where each `#>` has one printed line to take.
fn printed_comments(page: &Page<'_>, example: &Example, new: &str) -> Result<Vec<Change>, Refusal> {
    let comments = printed_lines(&example.source);
    if comments.len() != new.lines().count() || may_be_out_of_order(&example.source, &comments) {
        return Err(Refusal::UnpairedComments);
    }
    let mut changes = Vec::new();
    for ((index, old), new) in comments.into_iter().zip(new.lines()) {
        if printed_match(&format!("{old}\n"), &format!("{new}\n"), example.flags) {
            continue;
        }
        let number = example.place_of(index).line;
        let line = page.line(number).ok_or(Refusal::Unwritable)?;
        let old_comment = format!("#> {old}");
        let (code, _) = line
            .rsplit_once(old_comment.trim_end())
            .ok_or(Refusal::Unwritable)?;
        let line = format!("{code}#> {}", page.escaped_for(number, new));
        changes.push(Change::of_line(number, line.trim_end().to_owned()));
    }
    Ok(changes)
}

/// Only where each comment has one line to take. Its marks and its spacing stay.
fn result_comments(page: &Page<'_>, example: &Example, new: &str) -> Result<Vec<Change>, Refusal> {
    let results = stated_results(&example.source);
    let comments: Vec<_> = results.iter().flat_map(|it| &it.comments).collect();
    if comments.len() != new.lines().count() {
        return Err(Refusal::UnpairedComments);
    }
    let mut changes = Vec::new();
    for ((index, old), new) in comments.into_iter().zip(new.lines()) {
        if *old == new {
            continue;
        }
        let number = example.place_of(*index).line;
        let line = page.line(number).ok_or(Refusal::Unwritable)?;
        let before = line
            .trim_end()
            .strip_suffix(old)
            .ok_or(Refusal::Unwritable)?;
        let blank = if before.ends_with('#') { " " } else { "" };
        let line = format!("{before}{blank}{}", page.escaped_for(number, new));
        changes.push(Change::of_line(number, line.trim_end().to_owned()));
    }
    Ok(changes)
}

/// A function prints when it is called, so its comments need not stand in the output's order.
fn may_be_out_of_order(source: &str, comments: &[(usize, &str)]) -> bool {
    let lines: Vec<_> = source.lines().collect();
    let defines = |line: &&str| {
        line.trim_start()
            .trim_start_matches("async ")
            .starts_with("def ")
    };
    let is_indented = |(index, _): &(usize, &str)| lines[*index].starts_with([' ', '\t']);
    comments.len() > 1 && lines.iter().any(defines) && comments.iter().any(is_indented)
}
