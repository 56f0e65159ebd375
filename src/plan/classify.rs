//! Decides what a block is: prompts, code, a transcript or none of them, and whether it runs.

use super::markers::Marks;
use super::shell;
use super::skip_reason::SkipReason;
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
pub fn classify(block: &Block<'_>, marks: &Marks, rules: &Rules) -> (Content, Option<SkipReason>) {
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
            (Directives::Text, Role::Code) => {
                (Content::Code, Some(SkipReason::PresetRunsOnlyPrompts))
            }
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
            Form::ShownFence => Some(SkipReason::IndentedFence),
            _ if rules.code_blocks == CodeBlocks::Skip => Some(SkipReason::CodeBlocksAreOff),
            Form::NotebookCell => Some(SkipReason::NotebookCell),
            _ if block
                .lines
                .iter()
                .any(|line| line.text.trim_start().starts_with("--8<--")) =>
            {
                Some(SkipReason::IncludesSnippet)
            }
            _ => None,
        };
        return (Content::Code, reason.filter(|_| !marks.run));
    }
    match block.language.as_str() {
        "" if marks.run && is_block => (Content::Code, None),
        language if marks.run && shell::is_script_language(language) => (Content::Script, None),
        _ => (Content::Nothing, None),
    }
}

fn why_prompts_are_off(block: &Block<'_>, rules: &Rules) -> Option<SkipReason> {
    let reason = match rules.preset.prompts {
        Prompts::All => {
            let hidden = block
                .lines
                .iter()
                .filter(|line| is_prompt(line.text))
                .all(|line| line.behind_mark);
            hidden.then_some(SkipReason::PromptBehindMark)?
        }
        Prompts::Sphinx if block.form != Form::Doctest => SkipReason::NotTestedBySphinx,
        _ if block.form == Form::Doctest && rules.bare_group.is_none() => {
            SkipReason::BareDoctestBlocksAreOff
        }
        _ if block.form == Form::MarkdownProse => SkipReason::PromptInProse,
        _ if block.is_python() || matches!(block.language.as_str(), "" | "default" | "doctest") => {
            return None;
        }
        _ => SkipReason::OtherLanguage(block.language.as_str().into()),
    };
    Some(reason)
}
