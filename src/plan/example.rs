//! What a plan is made of.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::group_id::GroupId;
use super::skip_reason::SkipReason;
use crate::flags::Flags;
use crate::text::{Line, Place, join};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Prompt,
    Code,
    Shell,
    Setup,
    Cleanup,
}

impl Kind {
    pub fn is_hidden(self) -> bool {
        matches!(self, Self::Setup | Self::Cleanup)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Action {
    Run,
    Compile,
    Skip(SkipReason),
}

#[derive(Debug, Clone)]
pub struct Example {
    pub kind: Kind,
    /// The first line of code, at the prompt if there is one.
    pub place: Place,
    pub source: String,
    pub origin: Origin,
    /// `None` if the docs state no output, so that none is compared.
    pub expected: Option<Expected>,
    pub flags: Flags,
    pub action: Action,
    /// The class that it must raise; empty for any.
    pub raises: Option<Arc<str>>,
    pub timeout: Option<Duration>,
    pub stdin: Option<Arc<str>>,
    pub conditions: Vec<Arc<Condition>>,
    pub block: Arc<BlockInfo>,
}

/// Where the lines of an example's source stand.
#[derive(Debug, Clone)]
pub enum Origin {
    /// One after another, from the example's place.
    Consecutive,
    /// In order in one file, with gaps, as an anchor leaves them.
    Gapped(Vec<u32>),
    /// In several files, or several on one line.
    Scattered(Vec<Place>),
    /// Not in the document: the value of the named setting.
    Setting(&'static str),
}

#[derive(Debug)]
pub struct BlockInfo {
    /// Counts through the document.
    pub index: usize,
    /// Its opening line, or its first marker's.
    pub place: Place,
    pub last_line: u32,
    /// The heading above it, or its docstring's Python name.
    pub title: Arc<str>,
}

/// A Python expression. If it is true, the example is skipped.
#[derive(Debug)]
pub struct Condition {
    pub expression: String,
    pub skip: SkipReason,
    /// `skip` in words, for the worker.
    pub reason: String,
    /// It holds no code from the document and imports nothing, so `--static` may evaluate it.
    pub is_inert: bool,
}

#[derive(Debug, Clone)]
pub struct Expected {
    pub text: String,
    pub style: Style,
    /// Where its lines start once tabs are expanded.
    pub tab_column: usize,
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
    /// `#>` comments.
    Printed,
}

/// The lines of a file that hold expected output, or between which it would go.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OutputSpan {
    /// New lines take their indentation from what precedes this place on its line.
    pub margin: Place,
    pub first_line: u32,
    pub count: u32,
    /// The opening line of the fence around it.
    pub fence: Option<Place>,
}

fn are_consecutive(lines: &[Line<'_>]) -> bool {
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
        let all: Vec<_> = before.iter().chain(lines).copied().collect();
        let span = all
            .first()
            .filter(|first| first.path == margin.path && are_consecutive(&all))
            .map(|first| OutputSpan {
                margin: margin.place(),
                first_line: first.number + u32::from(before.is_some()),
                count: lines.len() as u32,
                fence: None,
            });
        Self {
            text: join(lines),
            style,
            tab_column: margin.tab_column(),
            span,
        }
    }

    pub fn unwritten(style: Style, text: String) -> Self {
        Self {
            text,
            style,
            tab_column: 0,
            span: None,
        }
    }
}

impl Origin {
    pub fn of(lines: &[Line<'_>]) -> Self {
        if are_consecutive(lines) {
            Self::Consecutive
        } else if lines
            .windows(2)
            .all(|pair| pair[1].number > pair[0].number && pair[0].path == pair[1].path)
        {
            Self::Gapped(lines.iter().map(|line| line.number).collect())
        } else {
            Self::Scattered(lines.iter().map(Line::place).collect())
        }
    }
}

impl Example {
    pub fn new(kind: Kind, place: Place, source: String, block: Arc<BlockInfo>) -> Self {
        Self {
            kind,
            place,
            source,
            origin: Origin::Consecutive,
            expected: None,
            flags: Flags::empty(),
            action: Action::Run,
            raises: None,
            timeout: None,
            stdin: None,
            conditions: Vec::new(),
            block,
        }
    }

    /// The first reason to skip is the one that is reported.
    pub fn skip(&mut self, reason: SkipReason) {
        if !self.is_skipped() {
            self.action = Action::Skip(reason);
        }
    }

    pub fn is_skipped(&self) -> bool {
        matches!(self.action, Action::Skip(_))
    }

    pub fn style(&self) -> Option<Style> {
        self.expected.as_ref().map(|expected| expected.style)
    }

    /// The place of the source's line `index`, counted from 0.
    pub fn place_of(&self, index: usize) -> Place {
        match &self.origin {
            Origin::Consecutive => Some(self.place.on_line(self.place.line + index as u32)),
            Origin::Gapped(lines) => lines.get(index).map(|line| self.place.on_line(*line)),
            Origin::Scattered(places) => places.get(index).cloned(),
            Origin::Setting(_) => None,
        }
        .unwrap_or_else(|| self.place.clone())
    }

    pub fn first_line(&self) -> &str {
        self.source
            .lines()
            .map(str::trim)
            .find(|line| !line.is_empty())
            .unwrap_or("")
    }

    /// The source's lines as the document shows them, with their prompts.
    pub fn shown_lines(&self) -> impl Iterator<Item = String> {
        let prompts = match self.kind {
            Kind::Prompt => [">>> ", "... "],
            Kind::Shell if self.style() == Some(Style::Shell) => ["$ ", "> "],
            _ => ["", ""],
        };
        self.source
            .lines()
            .enumerate()
            .map(move |(index, line)| format!("{}{line}", prompts[index.min(1)]))
    }
}

/// The examples that share a namespace, in running order.
#[derive(Debug, Clone, Default)]
pub struct Group {
    pub id: GroupId,
    pub examples: Vec<Example>,
}
