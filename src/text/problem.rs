//! A fault that fails the run.

use super::place::Place;

/// A fault in a document outside any example's run.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Problem {
    pub place: Place,
    pub message: String,
    /// The text that it is about; empty for a whole file.
    pub excerpt: String,
}

impl Problem {
    pub fn of_file(place: Place, message: String) -> Self {
        Self {
            place,
            message,
            excerpt: String::new(),
        }
    }
}
