//! The API check's questions and their answers.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::diagnostic::Code;

#[derive(Debug, Serialize)]
pub struct ApiQuestion<'q> {
    pub packages: &'q [String],
    /// Those of them that are the project's own.
    pub own_packages: &'q [String],
    /// For docstrings, which see their module's names.
    pub module: Option<&'q str>,
    pub file: Cow<'q, str>,
    /// Code from the settings, which binds names at the start of every group.
    pub setup: Vec<&'q str>,
    pub groups: Vec<Vec<ApiExample<'q>>>,
}

#[derive(Debug, Serialize)]
pub struct ApiExample<'q> {
    pub source: &'q str,
    pub block: usize,
    pub is_checked: bool,
    /// The deprecation warnings of its run, each with its line from 0.
    pub warnings: &'q [(usize, String)],
}

#[derive(Debug, Deserialize)]
pub struct ApiAnswer {
    /// For each group, for each of its examples.
    pub groups: Vec<Vec<Vec<WrongUse>>>,
    /// Why the module could not be imported, which leaves its names unknown.
    pub import_error: Option<String>,
}

/// A wrong use of the library, with its position in the example's source.
#[derive(Debug, Deserialize)]
pub struct WrongUse {
    /// Counted from 0.
    pub line: usize,
    /// The byte of that line where `word` starts.
    pub offset: usize,
    pub word: String,
    pub code: Code,
    pub name: String,
    pub message: String,
    /// The library's name that is most like `word`.
    pub nearest: Option<String>,
    pub moved: Option<Move>,
}

/// The module to name in place of the one that a name has left.
#[derive(Debug, Deserialize)]
pub struct Move {
    pub line: usize,
    pub offset: usize,
    pub old: String,
    pub new: String,
}

#[derive(Debug, Serialize)]
pub struct ReferencesQuestion<'q> {
    pub packages: &'q [String],
    pub module: Option<&'q str>,
    pub file: Cow<'q, str>,
    pub references: Vec<&'q Reference>,
}

#[derive(Debug, Serialize)]
pub struct Reference {
    pub kind: ReferenceKind,
    /// A link's target, a whole signature, or a parameter's name.
    pub text: String,
    pub module: Option<String>,
    /// The class or function around it, from the module down.
    pub owner: Vec<String>,
    /// For a signature: that of a method or an attribute.
    pub is_member: bool,
    /// For a parameter: it stands in its owner's docstring, and not under a directive.
    pub is_in_docstring: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ReferenceKind {
    /// A role, whose target may be abbreviated.
    Link,
    /// A role in a docstring, where even a bare name is taken for the package's own.
    OwnLink,
    /// A link whose target is always spelt in full.
    Absolute,
    /// What an autodoc directive imports.
    Autodoc,
    Signature,
    Parameter,
}

#[derive(Debug, Deserialize)]
pub struct StaleReference {
    /// Among the question's references.
    pub index: usize,
    /// The byte of its text where `word` starts.
    pub offset: usize,
    pub word: String,
    pub code: Code,
    pub name: String,
    pub message: String,
    pub nearest: Option<String>,
    /// The module that now has the name.
    pub home: Option<String>,
}
