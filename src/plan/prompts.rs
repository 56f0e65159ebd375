//! The standard `doctest` grammar.

use crate::extract::end_of;
use crate::extract::plain::{is_prompt, prompt_runs};
use crate::text::{Line, Problem};

pub const PROMPT_WIDTH: usize = ">>> ".len();

/// A prompt with its continuation lines and expected output.
#[derive(Debug)]
pub struct Statement<'a> {
    /// The first line, from its prompt on.
    pub prompt: Line<'a>,
    /// Without the prompts.
    pub source: Vec<Line<'a>>,
    pub want: Vec<Line<'a>>,
    /// Which run of examples it is in; blank lines separate runs.
    pub run: usize,
    pub fault: Option<Problem>,
}

impl Statement<'_> {
    pub fn is_only_comment(&self) -> bool {
        let is_comment =
            |line: &Line<'_>| line.is_blank() || line.text.trim_start().starts_with('#');
        match &self.source[..] {
            [line] => is_comment(line),
            [line, last] => is_comment(line) && last.text.is_empty(),
            _ => false,
        }
    }
}

pub fn is_continuation(text: &str) -> bool {
    text.trim_start_matches(' ').starts_with("...")
}

/// A tab after the prompt is its blank, and indentation if it is wider than that.
fn after_prompt(line: Line<'_>) -> Line<'_> {
    let rest = line.skip(PROMPT_WIDTH - 1);
    if rest.text.starts_with('\t') {
        rest.skip_column()
    } else {
        rest.skip(1)
    }
}

/// `lines` must be indented with spaces.
pub fn parse<'a>(lines: &[Line<'a>]) -> Vec<Statement<'a>> {
    let mut statements = Vec::new();
    for (run, range) in prompt_runs(lines).into_iter().enumerate() {
        for own in lines[range].chunk_by(|_, next| !is_prompt(next.text)) {
            let (source, want) = own.split_at(end_of(own, 1, |line| !is_continuation(line.text)));
            let indent = own[0].indent();
            statements.push(Statement {
                prompt: own[0].skip(indent),
                source: source
                    .iter()
                    .map(|line| after_prompt(line.skip(indent)))
                    .collect(),
                want: want.iter().map(|line| line.skip(indent)).collect(),
                run,
                fault: fault(source, want, indent),
            });
        }
    }
    statements
}

fn fault(source: &[Line<'_>], want: &[Line<'_>], indent: usize) -> Option<Problem> {
    for line in source {
        let (prompt, rest) = line.text.trim_start().split_at(PROMPT_WIDTH - 1);
        if line.indent() != indent {
            return Some(line.problem("this `...` is not indented like its `>>>`"));
        }
        if !rest.is_empty() && !rest.starts_with([' ', '\t']) {
            return Some(line.problem(format!("a blank must follow `{prompt}`")));
        }
    }
    let outdented = want.iter().find(|line| line.indent() < indent)?;
    Some(
        outdented.problem(
            "expected output is indented less than its `>>>`; put a blank line before prose",
        ),
    )
}
