//! The lines of a block that belong to no example.

use std::collections::HashMap;

use super::lookalike_prompts::{
    LOST_PROMPT, PROMPT_AFTER_TEXT, STRAY_CONTINUATION, STRAY_OUTPUT, has_prompt_after_text,
    is_continuation_with_code, lookalike_prompt, starts_traceback,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::extract::plain::is_prompt;
use crate::extract::{Block, Form, Role};
use crate::plan::grammar::shell;
use crate::plan::grammar::statement::{Statement, is_blank_or_comment};
use crate::plan::model::expected::Style;
use crate::python::likeness::{could_be_code, is_statement};
use crate::settings::rules::Rules;
use crate::text::Line;

/// For a block that holds nothing to run.
pub fn in_block(block: &Block<'_>, rules: &Rules) -> Option<Diagnostic> {
    let first = block.lines.iter().find(|line| !is_blank_or_comment(line))?;
    if block.language.is_empty()
        && !repeats_short_prompt(&block.lines)
        && let Some(warning) = lookalike_prompt(first)
    {
        return Some(warning);
    }
    if rules.shell && shell::is_shell_language(&block.language) && lacks_blank_after_dollar(first) {
        return Some(first.diagnostic(
            Code::BrokenPrompt,
            "a plain space must follow `$`, so this is not checked",
        ));
    }
    None
}

/// A slip happens once. More is another language's prompt, or a way to keep doctest out.
fn repeats_short_prompt(lines: &[Line<'_>]) -> bool {
    let is_short_prompt = |line: &&Line<'_>| line.text.trim_start().starts_with(">> ");
    lines.iter().filter(is_short_prompt).count() > 1
}

/// In any other block, prompts often stand beside a file's text, or in its docstrings.
fn is_meant_for_prompts_only(block: &Block<'_>) -> bool {
    let first = block.lines.iter().find(|line| !is_blank_or_comment(line));
    let starts_with_prompt = first.is_some_and(|line| is_prompt(line.text));
    match block.form {
        Form::Test { role, .. } => role == Role::Doctest || starts_with_prompt,
        _ => block.language.starts_with("pycon") || (block.is_python() && starts_with_prompt),
    }
}

/// `$ls -l`, but not `$HOME/bin` or `$count = 1`.
fn lacks_blank_after_dollar(line: &Line<'_>) -> bool {
    let Some(command) = line.text.trim_start().strip_prefix('$') else {
        return false;
    };
    let mut words = command.split_whitespace();
    let is_program = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_lowercase())
            && word
                .chars()
                .all(|next| next.is_ascii_alphanumeric() || next == '-')
    };
    words.next().is_some_and(is_program) && words.next() != Some("=")
}

/// For a block of prompts, whose `lines` were parsed into `statements`.
pub fn in_statements(
    block: &Block<'_>,
    lines: &[Line<'_>],
    statements: &[Statement<'_>],
    style: Style,
) -> Vec<Diagnostic> {
    let mut warnings = in_unread_lines(block, lines, statements);
    let is_doctest = matches!(
        block.form,
        Form::Test {
            role: Role::Doctest,
            ..
        }
    );
    if is_doctest && statements.is_empty() && warnings.is_empty() && !lines.is_empty() {
        let message = "this `doctest` holds no `>>>` prompt, so it is not checked; \
                       plain code goes in a `testcode`";
        warnings.push(block.opening.diagnostic(Code::LostPrompt, message));
    }
    if style == Style::Prompt {
        warnings.extend(statements.iter().filter_map(output_of_no_code));
    }
    warnings
}

fn in_unread_lines(
    block: &Block<'_>,
    lines: &[Line<'_>],
    statements: &[Statement<'_>],
) -> Vec<Diagnostic> {
    let lines_read: usize = statements
        .iter()
        .map(|statement| statement.source.len() + statement.output.len())
        .sum();
    if lines_read == lines.len() {
        return Vec::new();
    }
    let mut statement_at = HashMap::new();
    for statement in statements {
        for line in statement.source.iter().chain(&statement.output) {
            statement_at.insert((line.path, line.number), statement);
        }
    }
    let statement_of = |line: &Line<'_>| statement_at.get(&(line.path, line.number)).copied();
    let is_unread = |line: &Line<'_>| !line.is_blank() && statement_of(line).is_none();

    let mut warnings = Vec::new();
    let mut above = None;
    for paragraph in lines.chunk_by(|a, b| is_unread(a) && is_unread(b)) {
        if is_unread(&paragraph[0]) {
            warnings.extend(in_unread_paragraph(paragraph, above, block));
        } else if let Some(statement) = statement_of(&paragraph[0]) {
            above = Some(statement);
        }
    }
    warnings
}

/// `above` is the block's last statement before `lines`.
fn in_unread_paragraph(
    lines: &[Line<'_>],
    above: Option<&Statement<'_>>,
    block: &Block<'_>,
) -> Option<Diagnostic> {
    if block.language.is_empty() && repeats_short_prompt(lines) {
        return None;
    }
    for line in lines {
        if let Some(warning) = lookalike_prompt(line) {
            return Some(warning);
        }
        if has_prompt_after_text(line.text) {
            return Some(line.diagnostic(Code::BrokenPrompt, PROMPT_AFTER_TEXT));
        }
    }
    let first = lines.iter().find(|line| !is_blank_or_comment(line))?;
    let text = first.text.trim_start();
    if is_continuation_with_code(text) {
        return Some(first.diagnostic(Code::BrokenPrompt, STRAY_CONTINUATION));
    }
    if text.strip_prefix("> ").is_some_and(is_statement) {
        return Some(first.diagnostic(
            Code::BrokenPrompt,
            "`>` is no prompt, so this is not checked; write `>>>`",
        ));
    }
    if is_statement(text) && is_meant_for_prompts_only(block) {
        return Some(first.diagnostic(Code::LostPrompt, LOST_PROMPT));
    }
    let follows_bare_source = above.is_some_and(|statement| statement.output.is_empty());
    // Under a comment, a value is shown on purpose.
    let has_comment = is_blank_or_comment(&lines[0]);
    if follows_bare_source && !has_comment && (starts_traceback(text) || is_value(text)) {
        return Some(first.diagnostic(Code::StrayOutput, STRAY_OUTPUT));
    }
    None
}

/// It starts as the `repr` of a number, a string or a collection does.
fn is_value(text: &str) -> bool {
    let starts_literal = |first: char| first.is_ascii_digit() || matches!(first, '\'' | '[' | '{');
    let is_constant = matches!(text.trim_end(), "True" | "False");
    is_constant || (text.starts_with(starts_literal) && could_be_code(text))
}

/// `doctest` drops a prompt that holds no code, and with it all that stands under it.
fn output_of_no_code(statement: &Statement<'_>) -> Option<Diagnostic> {
    let first = statement.output.first()?;
    if !statement.is_only_comment() || !could_be_code(first.text) {
        return None;
    }
    Some(first.diagnostic(
        Code::LostPrompt,
        "the prompt above holds no code, so this line is not checked",
    ))
}
