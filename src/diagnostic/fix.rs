//! Changes to a file that would mend what a diagnostic reports.

use serde::{Deserialize, Serialize};

use super::message::Suggestion;
use super::span::Span;
use crate::text::{Line, Place};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Fix {
    pub edits: Vec<Edit>,
    /// Nothing else can have been meant.
    pub is_certain: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Edit {
    pub span: Span,
    /// The span's text, by which an edit can be checked against its file.
    pub old: String,
    pub new: String,
}

impl Edit {
    pub fn new(place: Place, old: &str, new: &str) -> Self {
        Self {
            span: Span::of_text(place, old),
            old: old.to_owned(),
            new: new.to_owned(),
        }
    }
}

impl Fix {
    /// The wrong text stands at `place`.
    pub fn at(place: Place, suggestion: &Suggestion) -> Self {
        Self {
            edits: vec![Edit::new(place, &suggestion.wrong, &suggestion.right)],
            is_certain: suggestion.is_certain,
        }
    }

    /// The one possible correction of the first `length` bytes of the line.
    pub fn of_start(line: Line<'_>, length: usize, new: &str) -> Self {
        Self {
            edits: vec![Edit::new(line.place(), &line.text[..length], new)],
            is_certain: true,
        }
    }

    /// `None` unless the line holds the wrong text exactly once.
    pub(super) fn in_line(line: Line<'_>, suggestion: &Suggestion) -> Option<Self> {
        let mut found = line.text.match_indices(&suggestion.wrong);
        match (found.next(), found.next()) {
            (Some((start, _)), None) => Some(Self::at(line.skip(start).place(), suggestion)),
            _ => None,
        }
    }
}
