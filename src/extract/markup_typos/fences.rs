//! Fences that are never closed, or never opened.

use super::names::{looks_like_code, meant_directive};
use crate::extract::markdown::fence::{Fence, opens_python, split_directive};
use crate::extract::plain::is_prompt;
use crate::python::lexer::{Kind, Lexer};
use crate::text::{Line, join};

/// What ended a fenced block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    ClosingFence,
    /// That of the document, or of the list item, quote or directive around the block.
    EndOfContainer,
}

fn opens_example(text: &str) -> bool {
    let Some(fence) = Fence::starting(text) else {
        return false;
    };
    match split_directive(fence.info(text)) {
        Some((name, argument)) => meant_directive(name, argument).is_some(),
        None => opens_python(text),
    }
}

/// `body` is text to the block, not markup.
pub fn unclosed_fence(opening: Line<'_>, body: &[Line<'_>], ending: Ending) -> Option<String> {
    let fence = Fence::starting(opening.text)?;
    if let Some(hidden) = hidden_opening(opening, fence, body, ending) {
        return Some(format!(
            "this fence is not closed before the block on line {}, and hides it",
            hidden.number
        ));
    }
    if ending == Ending::ClosingFence {
        return None;
    }
    let has_language = !fence.info(opening.text).is_empty();
    let hides_prompts = has_language && body.iter().any(|line| is_prompt(line.text));
    if opens_example(opening.text) || hides_prompts {
        return Some("this fence is never closed".to_owned());
    }
    None
}

/// The line of `body` that was meant to open an example. A block that shows one on purpose has a
/// closing fence, and either other marks, more of them, or less indentation.
fn hidden_opening<'a>(
    opening: Line<'_>,
    fence: Fence,
    body: &[Line<'a>],
    ending: Ending,
) -> Option<Line<'a>> {
    let lends_its_closing_fence = |line: &Line<'_>| {
        Fence::starting(line.text).is_some_and(|inner| {
            inner.mark == fence.mark && inner.length >= fence.length && line.indent() < 4
        })
    };
    let index = body.iter().position(|line| {
        (ending == Ending::EndOfContainer || lends_its_closing_fence(line))
            && opens_example(line.text)
    })?;
    if opens_example(opening.text) && ends_inside_string(&body[..index]) {
        return None;
    }
    Some(body[index])
}

fn ends_inside_string(code: &[Line<'_>]) -> bool {
    Lexer::new(&join(code))
        .last()
        .is_some_and(|token| token.kind == Kind::String { closed: false })
}

/// `text` is prose. It may be code, with the page's last fence under it, which was to close it.
pub fn lost_opening_fence(text: &str, below: &[Line<'_>]) -> Option<String> {
    let (next, rest) = below.split_first()?;
    let is_fence = |line: &Line<'_>| line.text.contains("```");
    if next.text.trim() == "```" && looks_like_code(text) && !rest.iter().any(is_fence) {
        return Some("this code has a closing fence, but no opening one".to_owned());
    }
    None
}
