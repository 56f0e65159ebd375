//! What a scanner finds.

use std::path::PathBuf;

use super::directive::options;
use super::notebook::cell::Cell;
use crate::diagnostic::Diagnostic;
use crate::text::Line;

#[derive(Debug)]
// Most items are blocks, so a box would cost more than it saves. Only Windows' paths tip the lint.
#[allow(clippy::large_enum_variant)]
pub enum Item<'a> {
    Heading(String),
    Block(Block<'a>),
    /// The text of a comment, without the marks around it.
    Comment(Vec<Line<'a>>),
    /// Sybil's `.. -> name`, with the text of the block before it.
    Capture {
        line: Line<'a>,
        name: &'a str,
        text: String,
    },
    /// A directive that only a Sphinx build can follow.
    Autodoc(Line<'a>),
    /// A typo of markup that leaves an example unchecked. It comes before the block, if any.
    NearMiss(Box<Diagnostic>),
}

impl<'a> Item<'a> {
    pub(super) fn block_mut(&mut self) -> Option<&mut Block<'a>> {
        match self {
            Self::Block(block) => Some(block),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Block<'a> {
    /// The fence or directive line, or else the first line.
    pub opening: Line<'a>,
    pub form: Form,
    /// In lower case; empty if the block names none.
    pub language: String,
    /// The rest of a fence's info string.
    pub attributes: &'a str,
    pub options: Vec<(String, String)>,
    pub lines: Vec<Line<'a>>,
    pub on_request: Option<OnRequest>,
    /// Set if a notebook or a directive has IPython run it.
    pub cell: Option<Box<Cell>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Form {
    Fence,
    /// A fence inside indented code, which Markdown shows as it stands.
    ShownFence,
    /// `code-block` and its kin, or an included file.
    CodeDirective,
    /// A MyST notebook's cell for IPython, which may hold magics, or for an unnamed kernel.
    NotebookCell,
    /// Code in a notebook that is no cell, so that the notebook only shows it.
    Illustration,
    /// Indented code, or a `::` block.
    Literal,
    /// A paragraph that starts with `>>>`: a doctest block to docutils.
    Doctest,
    /// Prompts anywhere else in RST or plain text.
    Text,
    MarkdownProse,
    /// A directive of `sphinx.ext.doctest`.
    Test {
        role: Role,
        groups: Vec<String>,
        /// Lines of the body with no blank line above them, which docutils takes for arguments.
        glued_lines: usize,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Setup,
    Cleanup,
    Doctest,
    Code,
    Output,
}

/// What a block is if it runs only on request.
#[derive(Debug, Clone)]
pub enum OnRequest {
    /// It names no language, and Sphinx would highlight it as Python.
    Literal,
    /// Without a group, its namespace is its own.
    Plot {
        group: Option<String>,
        script: Option<Script>,
    },
    JupyterCell {
        group: String,
        script: Option<Script>,
        /// The name of its kernel, if that does not show it to be Python's.
        unknown_kernel: Option<String>,
    },
}

/// A file that a directive names in place of a body. It is read only if the block is to run.
#[derive(Debug, Clone)]
pub struct Script {
    pub path: PathBuf,
    /// As the directive spells it.
    pub name: String,
    /// To be called after the file has run.
    pub function: Option<String>,
}

impl OnRequest {
    pub fn group(&self) -> Option<&str> {
        match self {
            Self::Literal => None,
            Self::Plot { group, .. } => group.as_deref(),
            Self::JupyterCell { group, .. } => Some(group),
        }
    }

    pub fn script(&self) -> Option<&Script> {
        match self {
            Self::Literal => None,
            Self::Plot { script, .. } | Self::JupyterCell { script, .. } => script.as_ref(),
        }
    }
}

impl<'a> Block<'a> {
    pub fn new(opening: Line<'a>, form: Form, lines: Vec<Line<'a>>) -> Self {
        Self {
            opening,
            form,
            language: String::new(),
            attributes: "",
            options: Vec::new(),
            lines,
            on_request: None,
            cell: None,
        }
    }

    pub fn option(&self, name: &str) -> Option<&str> {
        options::find(&self.options, name)
    }

    pub fn is_python(&self) -> bool {
        is_python(&self.language)
    }
}

/// `language` must be in lower case.
pub(super) fn is_python(language: &str) -> bool {
    matches!(
        language,
        "python" | "py" | "python3" | "py3" | "pycon" | "pycon3" | "python-repl"
    )
}
