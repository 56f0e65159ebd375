//! The test marks in a block, which readers are not to see.

use crate::compare::text::BLANKLINE;
use crate::extract::plain::is_prompt;
use crate::extract::{Block, Form};
use crate::plan::markers::inline::FLAG_COMMENT;
use crate::python::lexer;
use crate::text::{Line, join};

/// A mark is always the end of its line.
#[derive(Debug, PartialEq, Eq)]
pub struct Mark {
    pub line: u32,
    /// In bytes.
    pub length: usize,
}

pub fn test_marks(block: &Block<'_>) -> Vec<Mark> {
    if !holds_example(block) {
        return Vec::new();
    }
    let has_prompts = block
        .lines
        .iter()
        .any(|line| is_prompt(line.text) && line.indent() == 0);
    if block.is_python() && !has_prompts {
        return marks_in_code(&block.lines);
    }
    block.lines.iter().filter_map(mark_in_transcript).collect()
}

fn holds_example(block: &Block<'_>) -> bool {
    if !matches!(block.form, Form::Fence | Form::Literal) {
        return false;
    }
    if block.is_python() || block.language == "output" {
        return true;
    }
    let is_transcript = |line: &Line<'_>| is_prompt(line.text) || line.text.starts_with("$ ");
    matches!(&*block.language, "" | "console" | "shell" | "sh" | "bash")
        && block.lines.iter().any(is_transcript)
}

/// The lexer finds the comments, since one inside a string is part of the program.
fn marks_in_code(lines: &[Line<'_>]) -> Vec<Mark> {
    let code = join(lines);
    let commented = lexer::comments(&code).filter_map(|(index, _)| lines.get(index));
    commented.filter_map(flag_comment).collect()
}

fn mark_in_transcript(line: &Line<'_>) -> Option<Mark> {
    let text = line.text.trim();
    if text == BLANKLINE {
        return Some(Mark {
            line: line.number,
            length: line.text.len(),
        });
    }
    if [">>>", "...", "$ "]
        .iter()
        .any(|prompt| text.starts_with(prompt))
    {
        return flag_comment(line);
    }
    None
}

fn flag_comment(line: &Line<'_>) -> Option<Mark> {
    let comment = FLAG_COMMENT.captures(line.text)?;
    // xdoctest's short forms `# doc:` and `# xdoc:` may be the author's own words.
    if comment[1].len() <= "xdoc".len() {
        return None;
    }
    let kept = line.text[..comment.get(0)?.start()].trim_end();
    Some(Mark {
        line: line.number,
        length: line.text.len() - kept.len(),
    })
}
