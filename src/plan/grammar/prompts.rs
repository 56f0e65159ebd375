//! The standard `doctest` grammar.

use super::statement::{PROMPT_WIDTH, Statement};
use crate::diagnostic::{Code, Diagnostic};
use crate::extract::end_of;
use crate::extract::plain::{is_prompt, prompt_runs};
use crate::plan::example_typos::{prompt_fix, why_no_blank};
use crate::text::Line;

/// `lines` must be indented with spaces.
pub fn parse<'a>(lines: &[Line<'a>]) -> Vec<Statement<'a>> {
    let mut statements = Vec::new();
    for (run, range) in prompt_runs(lines).into_iter().enumerate() {
        let mut previous_indent = None;
        for own_lines in lines[range].chunk_by(|_, next| !is_prompt(next.text)) {
            let mut statement = statement(own_lines, run);
            if let Some(fault) = misplaced_prompt(own_lines, previous_indent) {
                statement.fault = Some(Box::new(fault));
                previous_indent = Some(own_lines[1].indent());
            } else {
                previous_indent = Some(own_lines[0].indent());
            }
            statements.push(statement);
        }
    }
    statements
}

fn statement<'a>(lines: &[Line<'a>], run: usize) -> Statement<'a> {
    let indent = lines[0].indent();
    let source_end = end_of(lines, 1, |line| !is_continuation(line.text));
    let (source, output) = lines.split_at(source_end);
    Statement {
        prompt: lines[0].skip(indent),
        source: source
            .iter()
            .map(|line| after_prompt(line.skip(indent)))
            .collect(),
        output: output.iter().map(|line| line.skip(indent)).collect(),
        run,
        fault: find_fault(source, output, indent).map(Box::new),
    }
}

fn is_continuation(text: &str) -> bool {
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

/// Blames the prompt, not the line under it, where that line agrees with the prompt before.
fn misplaced_prompt(lines: &[Line<'_>], previous_indent: Option<usize>) -> Option<Diagnostic> {
    let [prompt, next, ..] = lines else {
        return None;
    };
    let surplus = prompt.indent().checked_sub(next.indent())?;
    let is_to_blame = match previous_indent {
        Some(indent) => surplus > 0 && indent == next.indent(),
        None => surplus == 1,
    };
    if !is_to_blame {
        return None;
    }
    let spaces = match surplus {
        1 => "one space".to_owned(),
        _ => format!("{surplus} spaces"),
    };
    Some(prompt.diagnostic(
        Code::BadPrompt,
        format!("this `>>>` is indented {spaces} more than the line under it"),
    ))
}

fn find_fault(source: &[Line<'_>], output: &[Line<'_>], indent: usize) -> Option<Diagnostic> {
    for line in source {
        if line.indent() != indent {
            return Some(
                line.diagnostic(Code::BadPrompt, "this `...` is not indented like its `>>>`"),
            );
        }
        let (prompt, rest) = line.text.trim_start().split_at(PROMPT_WIDTH - 1);
        if !rest.is_empty() && !rest.starts_with([' ', '\t']) {
            // After `...`, the text may as well be output. More marks are a merge conflict's.
            let is_certain = prompt == ">>>" && !rest.starts_with('>');
            return Some(Diagnostic {
                fix: prompt_fix(line).filter(|_| is_certain),
                ..line.diagnostic(Code::BadPrompt, why_no_blank(prompt, rest))
            });
        }
    }
    let outdented = output
        .iter()
        .find(|line| !line.is_blank() && line.indent() < indent)?;
    let message = "expected output is indented less than its `>>>`; put a blank line before prose";
    Some(outdented.diagnostic(Code::BadPrompt, message))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::testing::parsed_by;

    #[test]
    fn statements_and_their_output() {
        let cases: [(&str, &[&str]); 8] = [
            (">>> a\n1\n>>> b", &["a => 1", "b => "]),
            (
                ">>> if a:\n...     b\n...\n1\n...",
                &["if a:|    b| => 1|..."],
            ),
            (">>> a\n1\n\nprose\n  >>> b\n   2", &["a => 1", "b =>  2"]),
            (
                " >>> a\n1",
                &["1: this `>>>` is indented one space more than the line under it"],
            ),
            (
                ">>> a\n  >>> (\n... )",
                &[
                    "a => ",
                    "2: this `>>>` is indented 2 spaces more than the line under it",
                ],
            ),
            (
                " >>> a\n >>> (\n... )",
                &["a => ", "3: this `...` is not indented like its `>>>`"],
            ),
            (">>>a", &["1: a blank must follow `>>>`"]),
            (
                ">>> (\n ... )",
                &["2: this `...` is not indented like its `>>>`"],
            ),
        ];
        for (text, statements) in cases {
            assert_eq!(parsed_by(parse, text), statements, "{text}");
        }
    }
}
