//! Decides what a block is: prompts, code, a transcript or none of them, and whether it runs.

use super::grammar::ipython::{self, Shape};
use super::grammar::shell;
use super::grammar::statement::is_blank_or_comment;
use super::markers::marks::Marks;
use super::model::skip_reason::SkipReason;
use crate::also::Also;
use crate::extract::plain::is_prompt;
use crate::extract::{Block, Form, Role};
use crate::settings::options::CodeBlocks;
use crate::settings::preset::{Directives, Prompts};
use crate::settings::rules::Rules;
use crate::text::Line;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Prompts,
    Code,
    /// Shell commands after `$` prompts.
    Transcript,
    /// Shell commands without prompts.
    Script,
    Ipython(Shape),
    Nothing,
}

pub struct Classified {
    pub content: Content,
    /// Why a block of this sort does not run.
    pub skip: Option<SkipReason>,
}

pub fn classify(block: &Block<'_>, marks: &Marks, rules: &Rules) -> Classified {
    if let Form::Test { role, .. } = block.form {
        return classify_test_directive(block, role, rules);
    }
    let (content, ipython_skip) = match ipython::recognise(block, marks, rules) {
        Some((shape, skip)) => (Content::Ipython(shape), skip),
        None => (content_of(block, marks, rules), None),
    };
    let skip = match content {
        _ if marks.run => None,
        Content::Nothing => None,
        _ if block.form == Form::Illustration => Some(SkipReason::Illustration),
        Content::Ipython(_) => ipython_skip,
        Content::Prompts => why_prompts_are_skipped(block, rules),
        Content::Code => why_code_is_skipped(block, rules),
        Content::Transcript | Content::Script => None,
    };
    Classified { content, skip }
}

fn first_code_line<'a>(block: &Block<'a>) -> Option<Line<'a>> {
    block
        .lines
        .iter()
        .copied()
        .find(|line| !is_blank_or_comment(line))
}

fn starts_with_prompt(block: &Block<'_>) -> bool {
    first_code_line(block).is_some_and(|line| is_prompt(line.text))
}

fn has_prompts(block: &Block<'_>) -> bool {
    block.lines.iter().any(|line| is_prompt(line.text))
}

fn classify_test_directive(block: &Block<'_>, role: Role, rules: &Rules) -> Classified {
    let content = match (rules.preset.directives, role) {
        (Directives::Text, _) if has_prompts(block) => Content::Prompts,
        (Directives::Text, Role::Code) => {
            let skip = Some(SkipReason::PresetRunsOnlyPrompts);
            return Classified {
                content: Content::Code,
                skip,
            };
        }
        (Directives::Text, _) | (_, Role::Output) => Content::Nothing,
        (_, Role::Doctest) => Content::Prompts,
        // pytest-doctestplus puts prompts in directives of the same names.
        (Directives::Lenient, Role::Setup | Role::Cleanup) if starts_with_prompt(block) => {
            Content::Prompts
        }
        _ => Content::Code,
    };
    Classified {
        content,
        skip: None,
    }
}

fn content_of(block: &Block<'_>, marks: &Marks, rules: &Rules) -> Content {
    let is_paragraph = matches!(block.form, Form::Doctest | Form::Text | Form::MarkdownProse);
    let may_be_shell = marks.run || (rules.shell && shell::is_shell_language(&block.language));
    let starts_with_command =
        first_code_line(block).is_some_and(|line| shell::is_command(&line.trim_start()));
    if may_be_shell && starts_with_command && !is_paragraph {
        return Content::Transcript;
    }
    if has_prompts(block) && !prompts_are_inside_code(block, rules) {
        return Content::Prompts;
    }
    if block.is_python() {
        return Content::Code;
    }
    if marks.run && block.language.is_empty() && !is_paragraph {
        return Content::Code;
    }
    if marks.run && shell::is_script_language(&block.language) {
        return Content::Script;
    }
    Content::Nothing
}

/// Plain Python may hold prompts, as in a function's docstring.
fn prompts_are_inside_code(block: &Block<'_>, rules: &Rules) -> bool {
    let names_a_console = block.language.starts_with("pycon");
    block.is_python()
        && !names_a_console
        && !starts_with_prompt(block)
        && rules.preset.prompts != Prompts::All
}

fn why_code_is_skipped(block: &Block<'_>, rules: &Rules) -> Option<SkipReason> {
    if rules.code_blocks == CodeBlocks::Skip {
        Some(SkipReason::CodeBlocksAreOff)
    } else if block.form == Form::ShownFence {
        Some(SkipReason::IndentedFence)
    } else if block.form == Form::NotebookCell {
        Some(SkipReason::NeedsAlso(Also::Ipython))
    } else {
        None
    }
}

fn why_prompts_are_skipped(block: &Block<'_>, rules: &Rules) -> Option<SkipReason> {
    if rules.preset.prompts == Prompts::All {
        let is_seen_by_doctest = |line: &Line<'_>| is_prompt(line.text) && !line.behind_mark;
        if block.lines.iter().any(is_seen_by_doctest) {
            return None;
        }
        return Some(SkipReason::PromptBehindMark);
    }
    let may_be_python =
        block.is_python() || matches!(block.language.as_str(), "" | "default" | "doctest");
    if rules.preset.prompts == Prompts::Sphinx && block.form != Form::Doctest {
        Some(SkipReason::NotTestedBySphinx)
    } else if block.form == Form::Doctest && rules.bare_group.is_none() {
        Some(SkipReason::BareDoctestBlocksAreOff)
    } else if block.form == Form::MarkdownProse {
        Some(SkipReason::PromptInProse)
    } else if may_be_python {
        None
    } else {
        Some(SkipReason::OtherLanguage(block.language.as_str().into()))
    }
}

#[cfg(test)]
mod tests {
    use crate::plan::testing::outline;

    #[test]
    fn a_fence_is_told_by_its_language_its_first_line_and_its_markers() {
        let cases: [(&str, &str, &[&str]); 10] = [
            ("python", "a = 1", &["2 code"]),
            ("python", "# first\n>>> a", &["3 prompt"]),
            ("python", "'''\n>>> a\n'''", &["2 code"]),
            ("pycon", "a = 1\n>>> a", &["3 prompt"]),
            ("", ">>> a", &["2 prompt"]),
            ("text", ">>> a", &["2 prompt, skipped: in a `text` block"]),
            ("text run", ">>> a", &["2 prompt"]),
            ("console", "$ ls", &[]),
            ("console run", "$ ls\n$ pwd", &["2 shell", "3 shell"]),
            ("sh run", "ls\npwd", &["2 shell"]),
        ];
        for (info, body, examples) in cases {
            let page = format!("```{info}\n{body}\n```\n");
            assert_eq!(outline("a.md", &page, ""), examples, "{page}");
        }
    }

    #[test]
    fn settings_choose_which_blocks_run() {
        let page = "```python\na = 1\n```\n```console\n$ ls\n```\n";
        let cases: [(&str, &[&str]); 3] = [
            ("shell = true", &["2 code", "5 shell"]),
            ("code-blocks = 'compile'", &["2 code, compiled"]),
            (
                "code-blocks = 'skip'",
                &["2 code, skipped: plain code blocks are skipped"],
            ),
        ];
        for (settings, examples) in cases {
            assert_eq!(outline("a.md", page, settings), examples, "{settings}");
        }
    }
}
