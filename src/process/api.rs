//! The API check's question and its answer.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::diagnostic::Code;

#[derive(Debug, Serialize)]
pub struct ApiQuestion<'q> {
    pub packages: &'q [String],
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
}
