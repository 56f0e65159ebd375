//! Errors that stop a whole run, and the exit statuses.

use std::path::Path;

use crate::paths;

pub const EXIT_OK: u8 = 0;
pub const EXIT_WRONG: u8 = 1;
pub const EXIT_FATAL: u8 = 2;
pub const EXIT_EMPTY: u8 = 5;
pub const EXIT_SIGNAL_BASE: u8 = 128;

/// docheck could not do its job. Faults in documents are `Diagnostic`s instead.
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
