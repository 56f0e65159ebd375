//! What the project's pytest has collected from one document.

use serde::{Deserialize, Serialize};

/// What pytest sets fixtures up around.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ToolItem {
    /// Its position among the file's items, by which the worker finds it again.
    pub number: usize,
    pub kind: ItemKind,
    /// The docstring's name within its module; `None` on a page.
    pub docstring: Option<String>,
    pub is_selected: bool,
    /// It is marked `xfail`.
    pub may_fail: bool,
    pub examples: Vec<ToolExample>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ItemKind {
    /// A docstring or a page, as the tool has parsed it.
    Doctest,
    /// Only fixtures, for the examples that docheck finds.
    Page,
    /// One example.
    Sybil,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ToolExample {
    pub kind: crate::plan::model::example::Kind,
    pub source: String,
    pub want: String,
    /// Only Sybil knows it.
    pub line: Option<u32>,
    pub is_skipped: bool,
}
