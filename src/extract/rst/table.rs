//! RST's grid and simple tables, whose cells hold bodies of their own.

use std::ops::Range;

use unicode_normalization::char::canonical_combining_class;
use unicode_width::UnicodeWidthChar;

use crate::extract::scanner::Scanner;
use crate::text::{Line, dedent, end_of};

fn is_grid_border(text: &str) -> bool {
    let text = text.trim_end();
    text.len() > 3
        && text.starts_with('+')
        && text.ends_with('+')
        && text.chars().all(|mark| "+-=".contains(mark))
}

fn is_simple_border(text: &str) -> bool {
    text.starts_with('=') && text.chars().all(|mark| "= ".contains(mark))
}

fn may_hold_example(lines: &[Line<'_>]) -> bool {
    lines
        .iter()
        .any(|line| line.text.contains(">>> ") || line.text.contains("::"))
}

/// The columns that docutils gives a character: none if it combines, two if it is East Asian wide
/// or fullwidth, and otherwise one, even if a terminal would show nothing.
fn width(character: char) -> usize {
    if canonical_combining_class(character) != 0 {
        0
    } else if character.width() == Some(2) {
        2
    } else {
        1
    }
}

/// A character that takes room, and where it stands in its line.
struct Glyph {
    character: char,
    column: usize,
    byte: usize,
}

fn glyphs(text: &str) -> impl Iterator<Item = Glyph> {
    let mut next_column = 0;
    text.char_indices().filter_map(move |(byte, character)| {
        let column = next_column;
        next_column += width(character);
        if next_column == column {
            return None;
        }
        Some(Glyph {
            character,
            column,
            byte,
        })
    })
}

/// Cuts `line` before each of the columns `edges`. Returns the part before each cut, as far as
/// the line goes.
fn cut<'a>(line: Line<'a>, edges: &[usize]) -> Vec<Line<'a>> {
    let mut glyphs = glyphs(line.text).peekable();
    let mut parts = Vec::new();
    let mut rest = line;
    let mut start = 0;
    for &edge in edges {
        if rest.text.is_empty() {
            break;
        }
        while glyphs.next_if(|glyph| glyph.column < edge).is_some() {}
        let end = glyphs.peek().map_or(line.text.len(), |glyph| glyph.byte);
        parts.push(rest.with_text(line.text[start..end].trim_end()));
        rest = rest.skip(end - start);
        start = end;
    }
    parts
}

fn is_blank_in(line: Line<'_>, columns: Range<usize>) -> bool {
    let parts = cut(line, &[columns.start, columns.end]);
    parts.get(1).is_none_or(Line::is_blank)
}

/// The columns in which every line of a grid's row, its top border included, has a wall.
fn shared_walls(row: &[Line<'_>]) -> Vec<usize> {
    let walls_of = |line: &Line<'_>| -> Vec<usize> {
        glyphs(line.text)
            .filter(|glyph| matches!(glyph.character, '+' | '|'))
            .map(|glyph| glyph.column)
            .collect()
    };
    let mut walls = walls_of(&row[0]);
    for line in &row[1..] {
        let own = walls_of(line);
        walls.retain(|wall| own.binary_search(wall).is_ok());
    }
    walls
}

fn between_walls<'a>(line: Line<'a>, walls: &[usize]) -> Vec<Line<'a>> {
    let edges: Vec<_> = walls.iter().flat_map(|&wall| [wall, wall + 1]).collect();
    // The parts are: what is before the first wall, a wall, a cell, a wall, a cell, and so on.
    cut(line, &edges).into_iter().skip(2).step_by(2).collect()
}

/// As in docutils, the third border ends a table, and so does the second before a blank line.
fn bottom_border(lines: &[Line<'_>]) -> Option<usize> {
    let mut borders = (1..lines.len()).filter(|&index| is_simple_border(lines[index].text));
    let second = borders.next()?;
    if lines.get(second + 1).is_none_or(Line::is_blank) {
        return Some(second);
    }
    borders.next()
}

impl<'a> Scanner<'a> {
    /// Reads the table that `lines` starts with, if any, and returns how many lines it took.
    pub(crate) fn table(&mut self, lines: &[Line<'a>]) -> Option<usize> {
        if is_grid_border(lines[0].text) {
            Some(self.grid_table(lines))
        } else if is_simple_border(lines[0].text) {
            self.simple_table(lines)
        } else {
            None
        }
    }

    fn grid_table(&mut self, lines: &[Line<'a>]) -> usize {
        let end = end_of(lines, 1, |line| !line.text.starts_with(['+', '|']));
        // Each row starts with the border above it.
        for row in lines[..end].chunk_by(|_, next| !next.text.starts_with('+')) {
            if may_hold_example(row) {
                let walls = shared_walls(row);
                self.table_row(&row[1..], |line| between_walls(line, &walls));
            }
        }
        end
    }

    fn simple_table(&mut self, lines: &[Line<'a>]) -> Option<usize> {
        let top = lines[0].text.trim_end();
        // Where each column but the first starts. The last one has no right edge.
        let mut edges: Vec<_> = top.match_indices(" =").map(|(gap, _)| gap + 1).collect();
        let second_column = *edges.first()?;
        edges.push(usize::MAX);

        let bottom = bottom_border(lines)?;
        let body = &lines[1..bottom];
        let keeps_gap = |line: &Line<'a>| {
            let is_rule = line.text.starts_with(['-', '=']);
            is_rule || is_blank_in(*line, second_column - 1..second_column)
        };
        if lines[bottom].text.trim_end().len() != top.len() || !body.iter().all(keeps_gap) {
            return None;
        }

        // A line with nothing in the first column continues the row above.
        for row in body.chunk_by(|_, next| is_blank_in(*next, 0..second_column)) {
            if may_hold_example(row) {
                self.table_row(row, |line| cut(line, &edges));
            }
        }
        Some(bottom + 1)
    }

    /// Reads each cell of a row. `split` gives a line's part in each cell that it reaches.
    fn table_row(&mut self, row: &[Line<'a>], split: impl Fn(Line<'a>) -> Vec<Line<'a>>) {
        let mut cells: Vec<Vec<Line<'a>>> = Vec::new();
        let mut reached_above = 0;
        for &line in row {
            let mut parts = split(line);
            let reached = parts.len();
            // One blank line stands for all that a cell lacks, or a row would cost its whole area.
            parts.resize(reached.max(reached_above), line.with_text(""));
            reached_above = reached;
            cells.resize_with(cells.len().max(parts.len()), Vec::new);
            for (cell, part) in cells.iter_mut().zip(parts) {
                cell.push(part);
            }
        }
        for mut cell in cells {
            dedent(&mut cell);
            self.rst_nested(&mut cell);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::extract::testing::assert_items;

    #[test]
    fn reads_each_cell_as_a_body() {
        assert_items(
            "a.rst",
            &[
                (
                    "+---+-------+\n| a | >>> 1 |\n|   | 1     |\n+---+-------+",
                    &["2:7 Doctest: >>> 1|1"],
                ),
                (
                    "== =====\na  >>> 1\n   1\nb  >>> 2\n== =====",
                    &["2:4 Doctest: >>> 1|1", "4:4 Doctest: >>> 2"],
                ),
            ],
        );
    }

    #[test]
    fn counts_columns_as_docutils_does() {
        let cases = [
            ('a', 1),
            ('é', 1),
            ('\u{301}', 0),
            ('\u{200b}', 1),
            ('日', 2),
            ('⚡', 2),
            ('ｱ', 1),
        ];
        for (character, columns) in cases {
            assert_eq!(super::width(character), columns, "{character:?}");
        }
        assert_items(
            "a.rst",
            &[(
                "+----+-------+\n| ⚡ | >>> 1 |\n|    | 1     |\n+----+-------+",
                &["2:7 Doctest: >>> 1|1"],
            )],
        );
    }
}
