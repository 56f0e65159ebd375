//! What every kind of IPython block is divided into.

use crate::flags::{FlagChange, Flags};
use crate::plan::markers::marks::Marks;
use crate::plan::model::cell_run::{CellStyle, Tolerance};
use crate::text::Line;

/// Code that is entered at once, which becomes one example.
#[derive(Debug)]
pub struct Input<'a> {
    pub style: CellStyle,
    /// Its first line, from `In [1]:` on.
    pub prompt: Option<Line<'a>>,
    pub number: Option<u32>,
    /// Without the prompts.
    pub source: Vec<Line<'a>>,
    /// What its tags, options and decorators ask for.
    pub marks: Marks,
    pub may_raise: bool,
    /// `None` if none is compared.
    pub output: Option<String>,
    pub tolerance: Option<Tolerance>,
}

impl<'a> Input<'a> {
    pub fn new(style: CellStyle, source: Vec<Line<'a>>) -> Self {
        Self {
            style,
            prompt: None,
            number: None,
            source,
            marks: Marks::default(),
            may_raise: false,
            output: None,
            tolerance: None,
        }
    }

    pub fn turn_on(&mut self, flags: Flags) {
        self.marks.flags = self.marks.flags.then(FlagChange::on(flags));
    }
}
