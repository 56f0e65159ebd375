//! Lines of prose that were meant to open an example.

use super::directives::LooseDirective;
use super::names::{looks_like_code, meant_directive, meant_language, scrambled_opening};
use crate::diagnostic::{Code, Diagnostic};
use crate::extract::item::is_python;
use crate::extract::plain::is_prompt;
use crate::text::Line;

/// Which marks have a meaning where a line stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Markup {
    Markdown,
    Rst,
    /// Both of those.
    Docstring,
}

/// What a keyboard, a word processor or a slip makes of a fence's marks.
const FENCE_LOOKALIKES: [char; 11] = ['`', '~', '\'', '"', '´', '‘', '’', '“', '”', '｀', '\\'];

pub fn in_prose(line: Line<'_>, below: &[Line<'_>], markup: Markup) -> Option<Diagnostic> {
    let text = line.text.trim_end();
    if let Some(message) = broken_fence(text, below, markup) {
        return Some(line.diagnostic(Code::BrokenFence, message));
    }
    let message = match markup {
        Markup::Markdown => broken_colon_fence(text)
            .or_else(|| broken_book_link(text))
            .or_else(|| broken_directive(text, below, markup)),
        Markup::Rst | Markup::Docstring => broken_directive(text, below, markup),
    };
    Some(line.diagnostic(Code::BrokenDirective, message?))
}

/// A line that names Python next to what looks like a fence.
struct WouldBeFence<'t> {
    before: &'t str,
    marks: &'t str,
    /// What follows the marks and the language.
    rest: &'t str,
}

impl<'t> WouldBeFence<'t> {
    fn read(text: &'t str) -> Option<Self> {
        let start = if text.starts_with(FENCE_LOOKALIKES) {
            0
        } else {
            text.find("```")?
        };
        let (before, from_marks) = text.split_at(start);
        let info = from_marks.trim_start_matches(is_mark_or_blank);
        let marks = from_marks[..from_marks.len() - info.len()].trim_end();
        let fence = Self {
            before,
            marks,
            rest: "",
        };
        if !fence.starts_line() && !fence.has_right_marks() {
            return None;
        }
        if info.is_empty() {
            // The language may stand before the marks.
            return if is_python(before.trim()) {
                Some(fence)
            } else {
                None
            };
        }
        let (language, rest) = info.split_at(info.find(is_mark_or_blank).unwrap_or(info.len()));
        meant_language(language)?;
        Some(Self { rest, ..fence })
    }

    fn starts_line(&self) -> bool {
        !self.before.contains(char::is_alphanumeric)
    }

    fn has_right_marks(&self) -> bool {
        self.marks.starts_with("```") || self.marks.starts_with("~~~")
    }
}

fn is_mark_or_blank(character: char) -> bool {
    FENCE_LOOKALIKES.contains(&character) || character == ' '
}

fn broken_fence(text: &str, below: &[Line<'_>], markup: Markup) -> Option<String> {
    let fence = WouldBeFence::read(text)?;
    let rest = fence.rest.trim_matches(is_mark_or_blank);
    let holds_code = fence.starts_line() && fence.has_right_marks() && looks_like_code(rest);
    // A quoted word or inline code may also run on to the next line, but no code follows it.
    let is_alone = fence.starts_line() && fence.rest.is_empty();
    let is_meant = if leads_to_code(below) {
        is_alone || (fence.has_right_marks() && rest.is_empty())
    } else {
        is_alone && fence.marks.chars().count() >= 3
    };
    if !holds_code && !is_meant {
        return None;
    }

    let message = if markup == Markup::Rst {
        "RST has no fences; write `.. code-block:: python`"
    } else if holds_code {
        "code must start on the line below the fence, and end above the closing one"
    } else if is_alone && fence.has_right_marks() {
        "this opens no block: a character, perhaps invisible, stands before the fence"
    } else {
        "this opens no block: a fence is three backticks and the language, on a line of their own"
    };
    Some(message.to_owned())
}

fn leads_to_code(below: &[Line<'_>]) -> bool {
    /// Keeps a page of headings from being searched again for each one.
    const MAX_LINES_AHEAD: usize = 10;
    let mut lines = below
        .iter()
        .take(MAX_LINES_AHEAD)
        .map(|line| line.text.trim_start());
    let first = lines.find(|text| !text.is_empty() && !text.starts_with("# "));
    first.is_some_and(looks_like_code)
}

/// Such as `::{testcode}`, or `:::code-block python`.
fn broken_colon_fence(text: &str) -> Option<String> {
    let after_marks = text.trim_start_matches([':', ';', '`', '\'']);
    let is_inline_code = after_marks.contains(['`', '\'']);
    if after_marks.len() == text.len() || is_inline_code {
        return None;
    }
    let name = scrambled_opening(after_marks)?;
    Some(format!(
        "this opens no directive; MyST spells it `:::{{{name}}}`"
    ))
}

/// Such as `{{#inculde a.md}}`, or `{{include a.md}}`.
fn broken_book_link(text: &str) -> Option<String> {
    let inside = text.strip_prefix('{')?.trim_matches(['{', '}', ' ']);
    let (name, file) = inside.split_once(' ')?;
    // Template languages put other marks before the name, or quote the file.
    let is_template =
        name.starts_with(['%', '<', '>', '!', '-']) || file.contains(['"', '\'', '#']);
    let is_well_formed = name == "#include" && text.starts_with("{{") && text.ends_with("}}");
    if is_template || is_well_formed || meant_directive(name, file)? != "include" {
        return None;
    }
    Some(format!(
        "this includes nothing; mdBook spells it `{{{{#include {file}}}}}`"
    ))
}

fn broken_directive(text: &str, below: &[Line<'_>], markup: Markup) -> Option<String> {
    if !text.starts_with("..") && !text.contains("::") {
        return None;
    }
    // It may stand at the end of a sentence.
    let start = match text.rfind(" .. ") {
        Some(blank) if leads_to_body(below) && !text.contains('`') => blank + 1,
        _ => 0,
    };
    let text = &text[start..];
    // Most of these lines are sentences that lead to a literal block, and the full reading is slow.
    let is_sentence = text.split(':').next()?.split_whitespace().count() > 3;
    if is_sentence {
        return None;
    }
    let loose = LooseDirective::read(text)?;
    let has_dots = loose.dots.contains(['.', '…']);
    let has_colons = loose.colons.starts_with("::");
    // Without dots, `Note::` and `Doctest::` are sentences that lead to a literal block.
    let is_plainly_directive = if has_dots {
        !loose.colons.is_empty()
    } else {
        has_colons && (!loose.argument.is_empty() || loose.name.starts_with("test"))
    };
    // Prompts run wherever they stand.
    let next = below.iter().find(|line| !line.is_blank());
    if !is_plainly_directive || next.is_some_and(|line| is_prompt(line.text)) {
        return None;
    }
    let name = loose.meant(below)?;
    let message = if markup == Markup::Markdown {
        format!("Markdown has no `.. {name}::`; write a fence")
    } else if loose.dots == ".. " {
        "this is read as part of the paragraph; a directive needs a blank line above it".to_owned()
    } else {
        format!("this is read as text; the directive is `.. {name}::`")
    };
    Some(message)
}

fn leads_to_body(below: &[Line<'_>]) -> bool {
    let next = below.iter().find(|line| !line.is_blank());
    next.is_some_and(|line| line.indent() > 0)
}
