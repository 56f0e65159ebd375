//! Errors that stop a whole run, and the exit statuses.

use std::path::Path;

use crate::paths;

pub const EXIT_OK: u8 = 0;
pub const EXIT_WRONG: u8 = 1;
pub const EXIT_FATAL: u8 = 2;
pub const EXIT_EMPTY: u8 = 5;
pub const EXIT_SIGNAL_BASE: u8 = 128;

/// docheck could not do its job. Faults in documents are `Problem`s instead.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub struct Fatal(pub String);

pub type Result<T> = std::result::Result<T, Fatal>;

impl Fatal {
    pub fn io(operation: &str, path: &Path, cause: impl std::fmt::Display) -> Self {
        Self(format!(
            "cannot {operation} {}: {cause}",
            paths::shown(path)
        ))
    }
}

/// "; did you mean `x`?" for the known word nearest to `word`, or nothing.
pub fn suggestion<'k>(word: &str, known: impl IntoIterator<Item = &'k str>) -> String {
    const MAX_COMPARED_CHARACTERS: usize = 64;
    const MIN_LIKENESS: f64 = 0.8;
    let word: String = word
        .to_lowercase()
        .chars()
        .take(MAX_COMPARED_CHARACTERS)
        .collect();
    let nearest = known
        .into_iter()
        .map(|name| (name, strsim::jaro_winkler(&word, &name.to_lowercase())))
        .max_by(|(_, left), (_, right)| left.total_cmp(right));
    match nearest {
        Some((name, likeness)) if likeness > MIN_LIKENESS => format!("; did you mean `{name}`?"),
        _ => String::new(),
    }
}
