//! A doubt about a file, which does not fail the run.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::place::Place;
use crate::paths;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Warning {
    pub path: Arc<Path>,
    pub about: About,
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum About {
    /// What docheck did with the file. The message goes on from its name: `a.md was not updated`.
    Handling,
    WholeFile,
    Line(u32),
    /// Text on this line was plainly meant as an example, or hides a failure.
    NearMiss {
        line: u32,
        column: u32,
    },
}

impl Warning {
    pub fn at(place: &Place, message: impl Into<String>) -> Self {
        Self {
            path: place.path.clone(),
            about: About::Line(place.line),
            message: message.into(),
        }
    }

    /// Real, correct docs must get none of these: `--strict` makes each a problem.
    pub fn near_miss(place: &Place, message: impl Into<String>) -> Self {
        Self {
            path: place.path.clone(),
            about: About::NearMiss {
                line: place.line,
                column: place.column,
            },
            message: message.into(),
        }
    }

    pub fn of_file(path: &Path, message: impl Into<String>) -> Self {
        Self {
            path: path.into(),
            about: About::WholeFile,
            message: message.into(),
        }
    }

    pub fn of_handling(path: &Path, message: impl Into<String>) -> Self {
        Self {
            path: path.into(),
            about: About::Handling,
            message: message.into(),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = paths::shown(&self.path);
        let message = &self.message;
        match self.about {
            About::Handling => write!(out, "{path} {message}"),
            About::WholeFile => write!(out, "{path}: {message}"),
            About::Line(line) | About::NearMiss { line, .. } => {
                write!(out, "{path}:{line}: {message}")
            }
        }
    }
}
