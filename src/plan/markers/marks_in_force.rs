//! The markers that have been passed in a scope, and still cover what comes next.

use super::inline::InlineFlags;
use super::marks::{Marks, Reach};
use crate::text::Line;

#[derive(Default)]
pub struct MarksInForce<'a> {
    /// Those that reach to the scope's end, starting with the whole document's.
    rest: Marks,
    region: Option<Marks>,
    pub next_block: Option<NextBlockMarks<'a>>,
    pub for_examples: ExampleMarks,
}

pub struct NextBlockMarks<'a> {
    /// The first of the comments that gave them.
    pub comment: Line<'a>,
    pub marks: Marks,
}

/// Markers that cover less than a block, and flags that outlast a statement.
#[derive(Default)]
pub struct ExampleMarks {
    pub next_run: Option<Marks>,
    pub next_example: Option<Marks>,
    /// From flag comments that stood alone on a prompt line.
    pub lasting_flags: InlineFlags,
}

impl<'a> MarksInForce<'a> {
    pub fn starting_with(rest: Marks) -> Self {
        Self {
            rest,
            ..Self::default()
        }
    }

    pub fn add(&mut self, comment: Line<'a>, reach: Reach, marks: Marks) {
        match reach {
            // These have been in force since the scope's start.
            Reach::Document => {}
            Reach::Rest => self.rest.add(&marks),
            Reach::Region => self.region = Some(marks),
            Reach::Block => match &mut self.next_block {
                Some(earlier) => earlier.marks.add(&marks),
                None => self.next_block = Some(NextBlockMarks { comment, marks }),
            },
            Reach::Run => self
                .for_examples
                .next_run
                .get_or_insert_default()
                .add(&marks),
            Reach::Example => self
                .for_examples
                .next_example
                .get_or_insert_default()
                .add(&marks),
        }
    }

    pub fn end_region(&mut self) {
        self.region = None;
    }

    /// Those that cover every block here.
    pub fn standing(&self) -> Marks {
        let mut marks = self.rest.clone();
        if let Some(region) = &self.region {
            marks.add(region);
        }
        marks
    }
}
