//! Decides what a block is: prompts, code, a transcript or none of them, and whether it runs.

use super::markers::Marks;
use super::shell;
use crate::extract::plain::is_prompt;
use crate::extract::{Block, Form, Role};
use crate::settings::options::CodeBlocks;
use crate::settings::preset::{Directives, Prompts};
use crate::settings::rules::Rules;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Prompts,
    Code,
    Transcript,
    /// Shell commands without prompts.
    Script,
    Nothing,
}

/// What the block holds, and why it does not run if it does not.
pub fn classify(block: &Block<'_>, marks: &Marks, rules: &Rules) -> (Content, Option<String>) {
    let first = block
        .lines
        .iter()
        .find(|line| !line.is_blank() && !line.text.trim_start().starts_with('#'));
    let starts_with_prompt = first.is_some_and(|line| is_prompt(line.text));
    let has_prompts = starts_with_prompt || block.lines.iter().any(|line| is_prompt(line.text));
    let every_prompt = rules.preset.prompts == Prompts::All;

    if let Form::Test { role, .. } = block.form {
        return match (rules.preset.directives, role) {
            (Directives::Text, _) if has_prompts => (Content::Prompts, None),
            (Directives::Text, Role::Code) => (
                Content::Code,
                Some("this preset runs only prompts".to_owned()),
            ),
            (Directives::Text, _) | (_, Role::Output) => (Content::Nothing, None),
            (_, Role::Doctest) => (Content::Prompts, None),
            // pytest-doctestplus puts prompts in directives of the same names.
            (Directives::Lenient, Role::Setup | Role::Cleanup) if starts_with_prompt => {
                (Content::Prompts, None)
            }
            _ => (Content::Code, None),
        };
    }

    let is_block = !matches!(block.form, Form::Doctest | Form::Text | Form::MarkdownProse);
    let wants_shell = marks.run || rules.shell && shell::is_shell_language(&block.language);
    if is_block && wants_shell && first.is_some_and(|line| shell::is_command(&line.trim_start())) {
        return (Content::Transcript, None);
    }
    let is_code = block.is_python()
        && !starts_with_prompt
        && !(has_prompts && (every_prompt || block.language.contains("con")));
    if has_prompts && !is_code {
        return (
            Content::Prompts,
            why_prompts_are_off(block, rules).filter(|_| !marks.run),
        );
    }
    if is_code {
        let reason = match block.form {
            Form::ShownFence => {
                Some("its fence is indented four spaces, so Markdown shows it as text")
            }
            _ if rules.code_blocks == CodeBlocks::Skip => Some("plain code blocks are skipped"),
            Form::NotebookCell => Some("a notebook's cell; mark it `run` if it is plain Python"),
            _ if block
                .lines
                .iter()
                .any(|line| line.text.trim_start().starts_with("--8<--")) =>
            {
                Some("it includes a MkDocs snippet, which docheck does not follow")
            }
            _ => None,
        };
        return (
            Content::Code,
            reason.filter(|_| !marks.run).map(str::to_owned),
        );
    }
    match block.language.as_str() {
        "" if marks.run && is_block => (Content::Code, None),
        language if marks.run && shell::is_script_language(language) => (Content::Script, None),
        _ => (Content::Nothing, None),
    }
}

fn why_prompts_are_off(block: &Block<'_>, rules: &Rules) -> Option<String> {
    let reason = match rules.preset.prompts {
        Prompts::All => {
            let hidden = block
                .lines
                .iter()
                .filter(|line| is_prompt(line.text))
                .all(|line| line.behind_mark);
            hidden.then_some("doctest does not see a prompt behind a quote or list mark")?
        }
        Prompts::Sphinx if block.form != Form::Doctest => {
            "Sphinx tests only doctest blocks and its own directives"
        }
        _ if block.form == Form::Doctest && rules.bare_group.is_none() => {
            "`doctest_test_doctest_blocks` is empty"
        }
        _ if block.form == Form::MarkdownProse => "a prompt in Markdown prose; put it in a fence",
        _ if block.is_python() || matches!(block.language.as_str(), "" | "default" | "doctest") => {
            return None;
        }
        _ => return Some(format!("in a `{}` block", block.language)),
    };
    Some(reason.to_owned())
}
