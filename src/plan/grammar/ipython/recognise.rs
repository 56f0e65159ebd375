//! Decides whether a block is for IPython, and whether it runs.

use super::transcript;
use crate::also::Also;
use crate::extract::notebook::cell::{Host, is_ipython};
use crate::extract::plain::is_prompt;
use crate::extract::{Block, Form};
use crate::plan::grammar::statement::is_blank_or_comment;
use crate::plan::markers::marks::Marks;
use crate::plan::model::skip_reason::SkipReason;
use crate::settings::options::CodeBlocks;
use crate::settings::rules::Rules;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Code without prompts.
    Cell,
    Transcript,
    Directive,
}

/// The block's shape and why it is skipped, or `None` if it is read like any other block.
pub fn recognise(
    block: &Block<'_>,
    marks: &Marks,
    rules: &Rules,
) -> Option<(Shape, Option<SkipReason>)> {
    let also = rules.reading.also;
    let host = block.cell.as_ref().map(|cell| cell.host);
    let is_kind_asked = also.contains(Also::Ipython)
        || (host == Some(Host::Myst) && also.contains(Also::Notebooks));
    let is_asked = is_kind_asked || marks.run;
    let has_python_prompts = block.lines.iter().any(|line| is_prompt(line.text));
    let shape = match host {
        Some(Host::Notebook) if rules.user_skips_code => {
            return Some((Shape::Cell, Some(SkipReason::CodeBlocksAreOff)));
        }
        // A notebook is opened only if it was asked for.
        Some(Host::Notebook) => return Some((Shape::Cell, None)),
        Some(Host::Directive) => Shape::Directive,
        // What a page says about running a cell holds whether or not cells were asked for.
        Some(Host::Myst)
            if !is_for_kernel(block)
                && rules.code_blocks != CodeBlocks::Skip
                && is_bound_by_policy(block, has_python_prompts) =>
        {
            return Some((Shape::Cell, None));
        }
        // Unasked, a block in a Python language is plain Python, whatever it holds.
        _ if !is_asked && (block.is_python() || has_python_prompts) && !is_for_kernel(block) => {
            return None;
        }
        _ if transcript::starts(&block.lines) => Shape::Transcript,
        _ if has_python_prompts && !holds_prompts_inside_code(block, is_asked) => return None,
        Some(Host::Myst) if is_for_kernel(block) || is_kind_asked => Shape::Cell,
        None if is_ipython(&block.language) => Shape::Cell,
        _ => return None,
    };

    let may_be_ipython = block.is_python()
        || is_ipython(&block.language)
        || matches!(block.language.as_str(), "" | "default");
    let skip = if !may_be_ipython {
        Some(SkipReason::OtherLanguage(block.language.as_str().into()))
    } else if block.form == Form::ShownFence {
        Some(SkipReason::IndentedFence)
    } else if is_asked && (shape == Shape::Transcript || !rules.user_skips_code) {
        None
    } else if shape != Shape::Transcript && rules.code_blocks == CodeBlocks::Skip {
        Some(SkipReason::CodeBlocksAreOff)
    } else {
        Some(SkipReason::NeedsAlso(Also::Ipython))
    };
    Some((shape, skip))
}

fn is_bound_by_policy(block: &Block<'_>, has_python_prompts: bool) -> bool {
    let Some(cell) = &block.cell else {
        return false;
    };
    let policy = cell.policy_with_tags();
    policy.off.is_some() || (policy.allowed_errors.is_some() && !has_python_prompts)
}

/// A `{code-cell}` that names IPython, or leaves the language to the page's kernel.
fn is_for_kernel(block: &Block<'_>) -> bool {
    block.form == Form::NotebookCell
}

/// As in a function's docstring. Unasked, the prompts are left to run as they do in any block.
fn holds_prompts_inside_code(block: &Block<'_>, is_asked: bool) -> bool {
    let first = block.lines.iter().find(|line| !is_blank_or_comment(line));
    is_asked && first.is_some_and(|line| !is_prompt(line.text))
}
