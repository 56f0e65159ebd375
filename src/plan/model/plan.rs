//! A document's plan, and the facts that it may need from Python.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::example::{Example, Hosted};
use super::group_id::GroupId;
use super::skip_reason::SkipReason;
use crate::diagnostic::Diagnostic;
use crate::extract::docstring::Docstring;
use crate::extract::notebook::policy::Surroundings;
use crate::plan::docstrings::peers::Standings;
use crate::plan::pytest::tool_items::ToolItem;
use crate::text::FileVersion;

#[derive(Debug, Default)]
pub struct Plan {
    pub groups: Vec<Group>,
    pub diagnostics: Vec<Diagnostic>,
    /// No other document may run while this one does.
    pub serial: bool,
    /// The `:skipif:` expressions.
    pub questions: Vec<String>,
    /// The module must be imported to learn its docstrings.
    pub needs_import: bool,
    /// Its text has strings with prompts, which another module may make its docstrings.
    pub has_loose_strings: bool,
    /// Every file that was read to make the plan.
    pub files: Vec<FileVersion>,
    /// The documents that became part of this one from first line to last.
    pub included_whole: Vec<PathBuf>,
    /// What a notebook says about where it runs.
    pub surroundings: Option<Box<Surroundings>>,
}

impl Plan {
    pub fn skip_all(&mut self, reason: &SkipReason) {
        for group in &mut self.groups {
            group.skip_all(reason);
        }
    }

    /// A run holds the plans of all its documents at once.
    pub(crate) fn shrink_to_fit(&mut self) {
        self.groups.shrink_to_fit();
        for group in &mut self.groups {
            group.examples.shrink_to_fit();
            group.examples.iter_mut().for_each(Example::shrink_to_fit);
        }
    }

    /// Such a page runs in a temporary folder.
    pub fn writes_files(&self) -> bool {
        self.examples().any(|example| example.file_step.is_some())
    }

    pub fn problems(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|it| it.is_problem())
    }

    pub fn examples(&self) -> impl Iterator<Item = &Example> {
        self.groups.iter().flat_map(|group| &group.examples)
    }
}

/// The examples that share a namespace, in running order.
#[derive(Debug, Clone, Default)]
pub struct Group {
    pub id: GroupId,
    pub examples: Vec<Example>,
    /// The module whose globals it starts with, if that is not the document's.
    pub globals_of: Option<Arc<str>>,
    /// The pytest item that it runs inside, as the step that enters it.
    pub item: Option<Hosted>,
}

impl Group {
    pub fn skip_all(&mut self, reason: &SkipReason) {
        for example in &mut self.examples {
            example.skip(reason.clone());
        }
    }
}

/// What only Python can tell. A document is planned again once this is known.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Facts {
    pub docstrings: Option<Vec<Docstring>>,
    /// What the run does with the other files that `docstrings` name.
    #[serde(default)]
    pub standings: Standings,
    /// The value of each `:skipif:` expression, or why it has none.
    pub answers: BTreeMap<String, Result<bool, String>>,
    /// What the project's pytest has collected.
    pub items: Option<Vec<ToolItem>>,
    /// How many warnings pytest recorded while it ran them. No plan depends on this.
    #[serde(default)]
    pub pytest_warnings: usize,
}

impl Facts {
    pub fn is_empty(&self) -> bool {
        self.docstrings.is_none() && self.answers.is_empty() && self.items.is_none()
    }
}
