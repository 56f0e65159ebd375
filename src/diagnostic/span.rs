//! The text that a diagnostic is about.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::text::Place;

const MOST_QUOTED_CHARACTERS: usize = 200;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    pub start: Place,
    pub extent: Extent,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Extent {
    /// The whole file, whose name is the subject of the message's sentence.
    FileAsSubject,
    File,
    /// So many of the start's line; none where only the start is known.
    Characters(u32),
}

impl Span {
    pub fn at(start: Place) -> Self {
        Self::of_text(start, "")
    }

    /// `text` stands at `start`, on one line.
    pub fn of_text(start: Place, text: &str) -> Self {
        let extent = Extent::Characters(text.chars().count() as u32);
        Self { start, extent }
    }

    pub(super) fn of_file(path: &Path, extent: Extent) -> Self {
        let start = Place::start_of(path);
        Self { start, extent }
    }

    /// The column after its last character.
    pub fn end_column(&self) -> u32 {
        match self.extent {
            Extent::Characters(count) => self.start.column.saturating_add(count),
            Extent::File | Extent::FileAsSubject => self.start.column,
        }
    }
}

/// A span's line as reports show it. Results outlive the files' text, so this is a copy.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Quote {
    /// If this is empty, reports indent `marked` to the span's column.
    pub before: String,
    pub marked: String,
    pub after: String,
}

impl Quote {
    pub fn of_rest_of_line(text: &str) -> Self {
        let marked = text.trim_end().chars().take(MOST_QUOTED_CHARACTERS);
        Self {
            marked: marked.collect(),
            ..Self::default()
        }
    }
}
