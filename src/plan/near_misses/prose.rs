//! Lines outside every block and comment.

use std::collections::HashSet;

use super::lookalike_prompts::{
    LOST_PROMPT, PROMPT_AFTER_TEXT, STRAY_CONTINUATION, STRAY_OUTPUT, has_prompt_after_text,
    is_continuation_with_code, lookalike_prompt,
};
use super::markers::is_bare_marker;
use super::python_like::{is_statement, starts_traceback};
use crate::extract::plain::is_prompt;
use crate::extract::{Format, Item};
use crate::text::{Line, Warning, end_of};

/// The lines that would be near misses if they turned out to be prose. Few are, so they are picked
/// before the scanner takes the lines.
pub struct ProseSuspects(Vec<Suspect>);

struct Suspect {
    /// The line that must be prose.
    number: u32,
    warning: Warning,
}

impl ProseSuspects {
    pub fn among(lines: &[Line<'_>], format: Format) -> Self {
        let format = match format {
            // Its lines are JSON.
            Format::Notebook => return Self(Vec::new()),
            Format::Quarto => Format::Markdown,
            other => other,
        };
        let mut suspects = Vec::new();
        for (index, line) in lines.iter().enumerate() {
            let following = &lines[index + 1..];
            if let Some(message) = why_suspect(line, following, format) {
                let warning = line.near_miss(message);
                suspects.push(Suspect {
                    number: line.number,
                    warning,
                });
            } else if format != Format::Markdown && is_prompt(line.text) {
                let source_end = end_of(following, 0, |next| {
                    !next.text.trim_start().starts_with("...")
                });
                let below_source = &following[source_end..];
                suspects.extend(output_cut_off_by_indentation(line, below_source));
                suspects.extend(traceback_cut_off_by_blank_line(below_source));
            }
        }
        Self(suspects)
    }

    /// The warnings for those that no item holds.
    pub fn outside<'i, 'a: 'i>(
        self,
        items: impl IntoIterator<Item = &'i Item<'a>>,
    ) -> Vec<Warning> {
        let Some(first) = self.0.first() else {
            return Vec::new();
        };
        let mut taken = HashSet::new();
        for item in items {
            let (opening, lines) = match item {
                Item::Block(block) => (Some(&block.opening), &block.lines),
                Item::Comment(lines) => (None, lines),
                _ => continue,
            };
            let own = lines
                .iter()
                .chain(opening)
                .filter(|line| *line.path == first.warning.path);
            taken.extend(own.map(|line| line.number));
        }
        let in_prose = self
            .0
            .into_iter()
            .filter(|suspect| !taken.contains(&suspect.number));
        in_prose.map(|suspect| suspect.warning).collect()
    }
}

fn why_suspect(line: &Line<'_>, following: &[Line<'_>], format: Format) -> Option<String> {
    let text = line.text.trim_start();
    if is_bare_marker(text) {
        let comment = match format {
            Format::Markdown => "<!-- docheck: ... -->",
            _ => ".. docheck: ...",
        };
        return Some(format!(
            "this marker is in no comment, so it has no effect; write `{comment}`"
        ));
    }
    // In Markdown, these signs open a quote.
    let is_quote = format == Format::Markdown && text.starts_with('>') && !is_prompt(text);
    if is_quote {
        return None;
    }
    if let Some(message) = lookalike_prompt(line.text) {
        return Some(message);
    }
    if has_prompt_after_text(text) {
        return Some(PROMPT_AFTER_TEXT.to_owned());
    }
    if format == Format::Markdown {
        return None;
    }
    if is_continuation_with_code(text) {
        return Some(STRAY_CONTINUATION.to_owned());
    }
    let is_above_prompt = following
        .first()
        .is_some_and(|next| is_prompt(next.text) && next.indent() == line.indent());
    if is_above_prompt && is_statement(text) {
        return Some(LOST_PROMPT.to_owned());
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
        warning: prompt.near_miss(message),
    })
}

fn traceback_cut_off_by_blank_line(below_source: &[Line<'_>]) -> Option<Suspect> {
    match below_source {
        [gap, next, ..] if gap.is_blank() && starts_traceback(next.text.trim_start()) => {
            Some(Suspect {
                number: next.number,
                warning: next.near_miss(STRAY_OUTPUT),
            })
        }
        _ => None,
    }
}
