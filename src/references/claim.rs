//! One thing that the docs say about the code, with the place of its text.

use std::sync::Arc;

use crate::changelogs::tells_of_what_is_gone;
use crate::process::api::Reference;
use crate::text::{Line, Place};

pub struct Claim {
    pub reference: Reference,
    /// For each line of the reference's text: the byte at which it starts, and its place.
    pub(super) starts: Vec<(usize, Place)>,
    /// The text around a link.
    pub(super) paragraph: Option<Arc<str>>,
}

impl Claim {
    /// Whether the docs say themselves that it is gone. That is slow to tell, so ask it last.
    pub fn is_told_as_history(&self) -> bool {
        self.paragraph.as_deref().is_some_and(tells_of_what_is_gone)
    }

    /// The place of a byte of the reference's text.
    pub fn place_of(&self, offset: usize) -> Place {
        let later = self.starts.partition_point(|(start, _)| *start <= offset);
        let (start, place) = &self.starts[later.saturating_sub(1)];
        let before = self.reference.text.get(*start..offset).unwrap_or_default();
        Place {
            column: place.column + before.chars().count() as u32,
            ..place.clone()
        }
    }
}

/// Lines as one text, in which each is followed by a blank.
pub(super) struct Joined<'l, 'a> {
    pub text: String,
    lines: &'l [Line<'a>],
    starts: Vec<usize>,
}

impl<'l, 'a> Joined<'l, 'a> {
    pub fn new(lines: &'l [Line<'a>]) -> Self {
        let mut text = String::new();
        let mut starts = Vec::new();
        for line in lines {
            starts.push(text.len());
            text.extend([line.text, " "]);
        }
        Self {
            text,
            lines,
            starts,
        }
    }

    /// The part that starts at a byte of the text. It must not go beyond its line.
    pub fn part(&self, start: usize, length: usize) -> Line<'a> {
        let index = self.starts.partition_point(|other| *other <= start) - 1;
        let line = self.lines[index].skip(start - self.starts[index]);
        line.with_text(&line.text[..length])
    }
}
