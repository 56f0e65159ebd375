//! One line of extracted text.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use super::{Place, Problem};

const TAB_WIDTH: usize = 8;

#[derive(Debug, Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a str,
    pub path: &'a Arc<Path>,
    pub number: u32,
    /// Characters of the file's line before `text`. Negative where indentation was added.
    column: i32,
    /// Where `text` starts once tabs are expanded.
    tab_column: u32,
    /// A quote or list mark stands before `text`, which hides a prompt from `doctest`.
    pub behind_mark: bool,
}

impl<'a> Line<'a> {
    pub fn new(text: &'a str, path: &'a Arc<Path>, number: u32, column: usize) -> Self {
        Self {
            text,
            path,
            number,
            column: column as i32,
            tab_column: 0,
            behind_mark: false,
        }
    }

    pub fn place(&self) -> Place {
        Place {
            path: self.path.clone(),
            line: self.number,
            column: self.column.max(0) as u32 + 1,
        }
    }

    pub fn problem(&self, message: impl Into<String>) -> Problem {
        let excerpt = self.text.trim().chars().take(200).collect();
        Problem {
            place: self.trim_start().place(),
            message: message.into(),
            excerpt,
        }
    }

    pub fn tab_column(&self) -> usize {
        self.tab_column as usize
    }

    pub fn is_blank(&self) -> bool {
        self.text.trim_start().is_empty()
    }

    /// Leading spaces.
    pub fn indent(&self) -> usize {
        self.text.bytes().take_while(|byte| *byte == b' ').count()
    }

    /// Drops `bytes` from the front, or all of a shorter line.
    pub fn skip(mut self, bytes: usize) -> Self {
        let cut = (bytes..self.text.len()).find(|at| self.text.is_char_boundary(*at));
        let (skipped, rest) = self.text.split_at(cut.unwrap_or(self.text.len()));
        for character in skipped.chars() {
            self.column += 1;
            self.tab_column = advance(self.tab_column(), character) as u32;
            self.behind_mark |= !character.is_whitespace();
        }
        self.text = rest;
        self
    }

    /// Drops one column of the tab that the line starts with.
    pub fn skip_column(self) -> Self {
        match advance(self.tab_column(), '\t') - self.tab_column() {
            1 => self.skip(1),
            _ => Self {
                tab_column: self.tab_column + 1,
                ..self
            },
        }
    }

    pub fn trim_start(self) -> Self {
        self.skip(self.text.len() - self.text.trim_start().len())
    }

    pub fn with_text(self, text: &'a str) -> Self {
        Self { text, ..self }
    }

    /// New text that has `added` characters in front which the file does not hold.
    pub fn with_indent(self, text: &'a str, added: usize) -> Self {
        Self {
            text,
            column: self.column - added as i32,
            ..self
        }
    }
}

fn advance(column: usize, character: char) -> usize {
    match character {
        '\t' => (column / TAB_WIDTH + 1) * TAB_WIDTH,
        _ => column + 1,
    }
}

/// Expands tabs as `str.expandtabs` would if each line began at column `start`.
pub fn expand_tabs(text: &str, start: usize) -> Cow<'_, str> {
    if !text.contains('\t') {
        return text.into();
    }
    let mut expanded = String::with_capacity(text.len());
    let mut column = start;
    for character in text.chars() {
        let next = if matches!(character, '\n' | '\r') {
            start
        } else {
            advance(column, character)
        };
        match character {
            '\t' => expanded.extend(std::iter::repeat_n(' ', next - column)),
            _ => expanded.push(character),
        }
        column = next;
    }
    expanded.into()
}

/// Removes the indentation that all lines share.
pub fn dedent(lines: &mut [Line<'_>]) {
    let shared = lines
        .iter()
        .filter(|line| !line.is_blank())
        .map(Line::indent)
        .min()
        .unwrap_or(0);
    if shared > 0 {
        for line in lines {
            *line = line.skip(shared);
        }
    }
}

pub fn trim_blank_lines<'l, 'a>(lines: &'l [Line<'a>]) -> &'l [Line<'a>] {
    let end = lines
        .iter()
        .rposition(|line| !line.is_blank())
        .map_or(0, |last| last + 1);
    let start = lines[..end]
        .iter()
        .position(|line| !line.is_blank())
        .unwrap_or(0);
    &lines[start..end]
}

/// The lines as text, each ending in a newline.
pub fn join(lines: &[Line<'_>]) -> String {
    let mut text = String::with_capacity(lines.iter().map(|line| line.text.len() + 1).sum());
    for line in lines {
        text.push_str(line.text);
        text.push('\n');
    }
    text
}
