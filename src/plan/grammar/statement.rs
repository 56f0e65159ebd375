//! What each grammar of prompts divides a block into.

use crate::diagnostic::Diagnostic;
use crate::text::Line;

pub const PROMPT_WIDTH: usize = ">>> ".len();

/// A prompt with its continuation lines and expected output.
#[derive(Debug)]
pub struct Statement<'a> {
    /// The first line, from its prompt on.
    pub prompt: Line<'a>,
    /// Without the prompts.
    pub source: Vec<Line<'a>>,
    pub output: Vec<Line<'a>>,
    /// Which run of examples it is in, from 0; blank lines separate runs.
    pub run: usize,
    pub fault: Option<Box<Diagnostic>>,
}

impl Statement<'_> {
    /// By `doctest`'s rule, which allows one line and then a bare `...`.
    pub fn is_only_comment(&self) -> bool {
        match &self.source[..] {
            [line] => is_blank_or_comment(line),
            [line, last] => is_blank_or_comment(line) && last.text.is_empty(),
            _ => false,
        }
    }
}

pub fn is_blank_or_comment(line: &Line<'_>) -> bool {
    line.is_blank() || line.text.trim_start().starts_with('#')
}

/// Whether `text` starts with `prompt`, and then a space or nothing.
pub fn starts_with_prompt(text: &str, prompt: &str) -> bool {
    text.strip_prefix(prompt)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
}
