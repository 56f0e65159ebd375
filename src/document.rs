//! What is checked: a page, or a module with its docstrings.

use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;

use crate::extract::Format;
use crate::extract::docstring::Docstring;
use crate::paths;
use crate::text::{Drafts, Texts};

/// The unit of isolation and of scheduling.
#[derive(Debug, Clone)]
pub struct Document {
    pub path: PathBuf,
    pub format: Format,
    /// For docstrings: how the file is imported.
    pub module: Option<Module>,
    /// The user named it, so it is imported even if its text shows no example.
    pub is_named: bool,
    /// From `PATH:LINE`.
    pub lines: Vec<u32>,
    /// From `-k`.
    pub filter: Option<Arc<str>>,
    /// Under the Sphinx extension: the docstrings that autodoc put on the page.
    pub autodoc: Option<Vec<Autodoc>>,
    /// Read in place of its file, or of those that it includes.
    pub drafts: Drafts,
}

impl Document {
    pub fn new(path: PathBuf, format: Format) -> Self {
        Self {
            path,
            format,
            module: None,
            is_named: false,
            lines: Vec::new(),
            filter: None,
            autodoc: None,
            drafts: Drafts::default(),
        }
    }

    /// Whatever needs the text of the document or of its includes reads it through this.
    pub fn texts(&self) -> Texts {
        Texts::new(self.drafts.clone())
    }

    pub fn is_stub(&self) -> bool {
        self.module.is_some() && paths::extension(&self.path) == "pyi"
    }

    /// Such a module has no text; only importing it shows its docstrings.
    pub fn is_compiled_module(&self) -> bool {
        self.module.is_some() && Format::of(&self.path) != Format::Python
    }
}

#[derive(Debug, Clone)]
pub struct Module {
    pub name: String,
    /// The folder that must be on `sys.path`; `None` if the interpreter finds the module itself.
    pub import_root: Option<PathBuf>,
}

#[derive(Debug, Clone, Deserialize)]
pub struct Autodoc {
    /// Where the autodoc directive stands.
    pub directive_path: PathBuf,
    pub directive_line: u32,
    /// With its module's name.
    pub title: String,
    /// The file that holds the docstring, if it has one.
    pub path: Option<PathBuf>,
    #[serde(flatten)]
    pub docstring: Docstring,
}
