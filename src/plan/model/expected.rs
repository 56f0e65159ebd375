//! The output that the docs state for an example, and where they state it.

use std::num::NonZeroU32;

use compact_str::CompactString;

use crate::extract::markdown::fence::Fence;
use crate::extract::{Block, Form};
use crate::text::{Line, Place, join, trim_blank_lines};

#[derive(Debug, Clone)]
pub struct Expected {
    pub text: CompactString,
    pub style: Style,
    /// Where its lines start once tabs are expanded.
    tab_column: u32,
    /// `None` if it cannot be rewritten in place.
    pub span: Option<OutputSpan>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// After a prompt, where a blank line must be written `<BLANKLINE>`.
    Prompt,
    /// After xdoctest's prompts.
    Loose,
    /// A block of its own, compared without the blank lines around it.
    Block,
    /// A block of its own, compared as Sphinx does.
    ExactBlock,
    Shell,
    /// The text that a notebook stores, which nobody wrote, so that it holds no wildcard.
    Stored,
    /// `#>` comments.
    Printed,
    /// Any comments, under `COMMENT_OUTPUT`.
    Commented,
}

/// The lines of a file that hold expected output, or between which it would go.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OutputSpan {
    /// New lines take their indentation from what precedes this place on its line.
    pub margin: Place,
    pub first_line: u32,
    pub count: u32,
    pub fence: Option<FenceStart>,
}

/// Where the fence around the output opens, in the same file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FenceStart {
    pub line: u32,
    /// Never 0, so that an `Option` of this is no larger.
    pub column: NonZeroU32,
}

pub(crate) fn are_consecutive(lines: &[Line<'_>]) -> bool {
    lines
        .windows(2)
        .all(|pair| pair[1].number == pair[0].number + 1 && pair[0].path == pair[1].path)
}

impl Expected {
    /// `lines` follow `before` directly, if that is given.
    pub fn new(
        style: Style,
        margin: Line<'_>,
        before: Option<Line<'_>>,
        lines: &[Line<'_>],
    ) -> Self {
        Self {
            text: join(lines).as_str().into(),
            style,
            tab_column: margin.tab_column() as u32,
            span: OutputSpan::of(margin, before, lines),
        }
    }

    /// Output that has no lines of its own in the file.
    pub fn unwritten(style: Style, text: String) -> Self {
        Self {
            text: text.as_str().into(),
            style,
            tab_column: 0,
            span: None,
        }
    }

    pub fn tab_column(&self) -> usize {
        self.tab_column as usize
    }

    /// A block that states the output of the code before it.
    pub(crate) fn of_block(block: &Block<'_>, style: Style) -> Self {
        let lines = trim_blank_lines(&block.lines);
        let expected = match lines.first() {
            Some(first) => Self::new(style, *first, None, lines),
            None if block.form == Form::Fence => {
                Self::new(style, block.opening, Some(block.opening), &[])
            }
            None => Self::unwritten(style, String::new()),
        };
        expected.inside(block)
    }

    /// Notes the fence around the output, which may have to grow when that is rewritten.
    pub(crate) fn inside(mut self, block: &Block<'_>) -> Self {
        if let Some(span) = &mut self.span
            && *block.opening.path == span.margin.path
            && Fence::starting(block.opening.text).is_some()
        {
            let Place { line, column, .. } = block.opening.place();
            span.fence = NonZeroU32::new(column).map(|column| FenceStart { line, column });
        }
        self
    }
}

impl OutputSpan {
    /// `None` unless the lines stand one after another in the margin's file.
    fn of(margin: Line<'_>, before: Option<Line<'_>>, lines: &[Line<'_>]) -> Option<Self> {
        let all: Vec<_> = before.iter().chain(lines).copied().collect();
        let first = all.first()?;
        if first.path != margin.path || !are_consecutive(&all) {
            return None;
        }
        Some(Self {
            margin: margin.place(),
            first_line: before.map_or(first.number, |before| before.number + 1),
            count: lines.len() as u32,
            fence: None,
        })
    }
}
