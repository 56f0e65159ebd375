//! Where something stands in a file.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::paths;

/// A position in a file. Lines and columns count from 1.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Place {
    pub path: Arc<Path>,
    pub line: u32,
    pub column: u32,
}

impl Place {
    pub fn start_of(path: &Path) -> Self {
        Self {
            path: path.into(),
            line: 1,
            column: 1,
        }
    }

    pub fn on_line(&self, line: u32) -> Self {
        Self {
            line,
            ..self.clone()
        }
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}:{}", paths::shown(&self.path), self.line)
    }
}
