//! Finds output that was pasted with its empty lines. The first of those ends the expected output,
//! so the rest stands in the file unread, and would be there twice after an update.

use std::collections::HashSet;

use super::fences::fence_around;
use super::prose::{self, words};
use super::refusal::Refusal;
use crate::compare::text::BLANKLINE;
use crate::edit::page::{Page, split_at_character};
use crate::extract::plain::is_prompt;
use crate::plan::{Expected, OutputSpan, Style};

/// How many lines after `span` are more of the output, and so must be replaced with it.
pub fn stray_line_count(
    page: &Page<'_>,
    span: &OutputSpan,
    old: &Expected,
    new: &str,
) -> Result<u32, Refusal> {
    let marks = |text: &str| text.lines().filter(|line| *line == BLANKLINE).count();
    let unmarked = marks(new).saturating_sub(marks(&old.text));
    if unmarked == 0 || !matches!(old.style, Style::Prompt | Style::Loose) {
        return Ok(0);
    }
    let after_first_mark = new.lines().skip_while(|line| *line != BLANKLINE);
    let tail: Vec<_> = after_first_mark
        .map(|line| page.escaped_for(span.margin.line, line))
        .collect();
    let tail_lines: HashSet<_> = tail.iter().map(|line| line.trim()).collect();
    let tail_words: HashSet<_> = tail.iter().flat_map(|line| words(line)).collect();
    let is_printed = |line: &&str| tail_lines.contains(line);
    let may_be_output = |line: &&str| {
        let shared = words(line).filter(|word| tail_words.contains(word)).count();
        match prose::writing_in(line) {
            None => span.fence.is_some() || is_printed(line) || shared > 0,
            Some(_) => shared * 3 >= words(line).count() * 2,
        }
    };

    let margin = page.margin(span).ok_or(Refusal::Unwritable)?;
    let text_of = |number| text_in_block(page, span, &margin, number);
    let span_end = span.first_line + span.count;
    let mut end = span_end;
    for _ in 0..unmarked {
        let mut start = end;
        while text_of(start) == Some("") {
            start += 1;
        }
        let paragraph: Vec<_> = (start..)
            .map_while(text_of)
            .take_while(|line| !line.is_empty())
            .collect();
        if start == end || paragraph.is_empty() {
            break;
        }
        if paragraph.iter().all(is_printed) {
            end = start + paragraph.len() as u32;
        } else if may_be_output(&paragraph[0]) {
            return Err(Refusal::StrayOutput(span.margin.on_line(start)));
        } else {
            break;
        }
    }
    Ok(end - span_end)
}

/// A line's text without blanks around it, unless it starts another example or is past the block.
fn text_in_block<'t>(
    page: &Page<'t>,
    span: &OutputSpan,
    margin: &str,
    number: u32,
) -> Option<&'t str> {
    let mut line = page.line(number)?;
    if let Some(literal) = page.literal_at(span.margin.line) {
        if number > literal.last_line {
            return None;
        }
        if number == literal.last_line {
            (line, _) = split_at_character(line, literal.closing_column);
        }
    }
    if line.trim_end() == margin.trim_end() {
        return Some("");
    }
    let text = line.strip_prefix(margin)?.trim();
    let closes_fence = fence_around(page, span).is_some_and(|(fence, _)| fence.is_closed_by(text));
    if closes_fence || is_prompt(text) {
        return None;
    }
    Some(text)
}
