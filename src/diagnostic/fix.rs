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

impl Fix {
    /// The wrong text stands at `place`.
    pub fn at(place: Place, suggestion: &Suggestion) -> Self {
        let edit = Edit {
            span: Span::of_text(place, &suggestion.wrong),
            old: suggestion.wrong.clone(),
            new: suggestion.right.clone(),
        };
        Self {
            edits: vec![edit],
            is_certain: suggestion.is_certain,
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
