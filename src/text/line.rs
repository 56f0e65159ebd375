//! One line of extracted text.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use super::place::Place;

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
    /// `column` is the number of characters that stand before `text` in the file's line.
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

    /// Leading spaces and tabs.
    pub fn margin(&self) -> &'a str {
        let content = self.text.trim_start_matches([' ', '\t']);
        &self.text[..self.text.len() - content.len()]
    }

    /// Drops `bytes` from the front, up to a character's end, or all of a shorter line.
    pub fn skip(mut self, bytes: usize) -> Self {
        let (skipped, rest) = self.text.split_at(self.text.ceil_char_boundary(bytes));
        for character in skipped.chars() {
            self.column += 1;
            self.tab_column = column_after(character, self.tab_column(), TAB_WIDTH) as u32;
            self.behind_mark |= !character.is_whitespace();
        }
        self.text = rest;
        self
    }

    /// Drops one column of the tab that the line starts with.
    pub fn skip_column(mut self) -> Self {
        let tab_width = column_after('\t', self.tab_column(), TAB_WIDTH) - self.tab_column();
        if tab_width == 1 {
            return self.skip(1);
        }
        self.tab_column += 1;
        self
    }

    pub fn trim_start(self) -> Self {
        self.skip(self.text.len() - self.text.trim_start().len())
    }

    pub fn with_text(self, text: &'a str) -> Self {
        Self { text, ..self }
    }

    pub fn with_tab_column(self, tab_column: usize) -> Self {
        Self {
            tab_column: tab_column as u32,
            ..self
        }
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

fn column_after(character: char, column: usize, tab_width: usize) -> usize {
    match character {
        '\t' if tab_width == 0 => column,
        '\t' => (column / tab_width + 1) * tab_width,
        _ => column + 1,
    }
}

/// Expands tabs as `str.expandtabs` would if each line began at column `start`.
pub fn expand_tabs(text: &str, start: usize) -> Cow<'_, str> {
    expand_tabs_of_width(text, start, TAB_WIDTH)
}

pub(super) fn expand_tabs_of_width(text: &str, start: usize, tab_width: usize) -> Cow<'_, str> {
    if !text.contains('\t') {
        return text.into();
    }
    let mut expanded = String::with_capacity(text.len());
    let mut column = start;
    for character in text.chars() {
        let next = match character {
            '\n' | '\r' => start,
            _ => column_after(character, column, tab_width),
        };
        match character {
            '\t' => expanded.extend(std::iter::repeat_n(' ', next - column)),
            _ => expanded.push(character),
        }
        column = next;
    }
    expanded.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_counts_characters_and_a_tab_column_counts_room() {
        let path = Arc::from(Path::new("a"));
        let line = Line::new("é\tx", &path, 1, 0).skip("é\t".len());
        assert_eq!(
            (line.text, line.place().column, line.tab_column()),
            ("x", 3, 8)
        );
    }

    #[test]
    fn expands_tabs_from_a_column() {
        let cases = [
            ("a\tb", 0, "a       b"),
            ("\tb", 6, "  b"),
            ("a\n\tb", 7, "a\n b"),
        ];
        for (text, start, expected) in cases {
            assert_eq!(expand_tabs(text, start), expected);
        }
    }
}
