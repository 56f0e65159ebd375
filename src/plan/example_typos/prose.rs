//! Lines outside every block and comment.

use std::path::Path;

use super::lookalike_prompts::{
    LOST_PROMPT, PROMPT_AFTER_TEXT, STRAY_CONTINUATION, STRAY_OUTPUT, has_prompt_after_text,
    is_continuation_with_code, lookalike_prompt, starts_traceback,
};
use super::markers::is_bare_marker;
use crate::diagnostic::{Code, Diagnostic};
use crate::extract::plain::is_prompt;
use crate::extract::{Format, Item};
use crate::python::likeness::is_statement;
use crate::text::{Line, end_of};

/// A warning that holds only if the line with this number is prose.
struct Suspect {
    number: u32,
    warning: Diagnostic,
}

/// The near misses among those of `lines` that none of `items` holds.
pub fn in_prose<'i, 'a: 'i>(
    lines: &[Line<'_>],
    format: Format,
    items: impl IntoIterator<Item = &'i Item<'a>>,
) -> Vec<Diagnostic> {
    let format = match format {
        // Its lines are JSON.
        Format::Notebook => return Vec::new(),
        Format::Quarto => Format::Markdown,
        other => other,
    };
    let taken = TakenLines::by(items);
    let mut warnings = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        if line.is_blank() {
            continue;
        }
        let following = &lines[index + 1..];
        if !taken.contains(line.path, line.number)
            && let Some(warning) = in_line(line, following, format)
        {
            warnings.push(warning);
        } else if format != Format::Markdown && is_prompt(line.text) {
            let source_end = end_of(following, 0, |next| {
                !next.text.trim_start().starts_with("...")
            });
            let below_source = &following[source_end..];
            let cut_off = [
                output_cut_off_by_indentation(line, below_source),
                traceback_cut_off_by_blank_line(below_source),
            ];
            for suspect in cut_off.into_iter().flatten() {
                if !taken.contains(line.path, suspect.number) {
                    warnings.push(suspect.warning);
                }
            }
        }
    }
    warnings
}

/// The lines of blocks and comments, in order of number.
struct TakenLines<'a>(Vec<(u32, &'a Path)>);

impl<'a> TakenLines<'a> {
    fn by<'i>(items: impl IntoIterator<Item = &'i Item<'a>>) -> Self
    where
        'a: 'i,
    {
        let mut taken = Vec::new();
        for item in items {
            let (opening, lines) = match item {
                Item::Block(block) => (Some(&block.opening), &block.lines),
                Item::Comment(lines) => (None, lines),
                _ => continue,
            };
            let own = opening.into_iter().chain(lines);
            taken.extend(own.map(|line| (line.number, &**line.path)));
        }
        taken.sort_by_key(|(number, _)| *number);
        Self(taken)
    }

    fn contains(&self, path: &Path, number: u32) -> bool {
        let start = self.0.partition_point(|(other, _)| *other < number);
        self.0[start..]
            .iter()
            .take_while(|(other, _)| *other == number)
            .any(|(_, other)| *other == path)
    }
}

fn in_line(line: &Line<'_>, following: &[Line<'_>], format: Format) -> Option<Diagnostic> {
    let text = line.text.trim_start();
    if is_bare_marker(text) {
        let comment = match format {
            Format::Markdown => "<!-- docheck: ... -->",
            _ => ".. docheck: ...",
        };
        let message =
            format!("this marker is in no comment, so it has no effect; write `{comment}`");
        return Some(line.diagnostic(Code::MisspeltMarker, message));
    }
    // In Markdown, these signs open a quote.
    let is_quote = format == Format::Markdown && text.starts_with('>') && !is_prompt(text);
    if is_quote {
        return None;
    }
    if let Some(warning) = lookalike_prompt(line) {
        return Some(warning);
    }
    if has_prompt_after_text(text) {
        return Some(line.diagnostic(Code::BrokenPrompt, PROMPT_AFTER_TEXT));
    }
    if format == Format::Markdown {
        return None;
    }
    if is_continuation_with_code(text) {
        return Some(line.diagnostic(Code::BrokenPrompt, STRAY_CONTINUATION));
    }
    let is_above_prompt = following
        .first()
        .is_some_and(|next| is_prompt(next.text) && next.indent() == line.indent());
    if is_above_prompt && is_statement(text) {
        return Some(line.diagnostic(Code::LostPrompt, LOST_PROMPT));
    }
    None
}

/// A prompt that is indented one space too far starts a quote, which ends before its output.
fn output_cut_off_by_indentation(prompt: &Line<'_>, below_source: &[Line<'_>]) -> Option<Suspect> {
    let output = below_source.first()?;
    if output.is_blank() || is_prompt(output.text) || output.indent() + 1 != prompt.indent() {
        return None;
    }
    let message = format!(
        "this `>>>` is indented one space more than line {}, which is therefore not its output",
        output.number
    );
    Some(Suspect {
        number: output.number,
        warning: prompt.diagnostic(Code::StrayOutput, message),
    })
}

fn traceback_cut_off_by_blank_line(below_source: &[Line<'_>]) -> Option<Suspect> {
    match below_source {
        [gap, next, ..] if gap.is_blank() && starts_traceback(next.text.trim_start()) => {
            Some(Suspect {
                number: next.number,
                warning: next.diagnostic(Code::StrayOutput, STRAY_OUTPUT),
            })
        }
        _ => None,
    }
}
