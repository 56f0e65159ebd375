//! RST's grid and simple tables, whose cells hold bodies of their own.

use super::{Scanner, end_of};
use crate::text::{Line, dedent};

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

/// Tables are drawn for the eye: an accent takes no column, and an East Asian character or an emoji two.
fn width(character: char) -> usize {
    match u32::from(character) {
        0x300..=0x36f => 0,
        0x1100..=0x115f | 0x2705 | 0x2728 | 0x274c | 0x2b50 | 0x2e80..=0xa4cf | 0xac00..=0xd7a3 => {
            2
        }
        0xf900..=0xfaff
        | 0xfe30..=0xfe6f
        | 0xff01..=0xff60
        | 0xffe0..=0xffe6
        | 0x1f300..=0x3fffd => 2,
        _ => 1,
    }
}

/// Each character that takes room, with its column and its byte.
fn columns(text: &str) -> impl Iterator<Item = (usize, usize, char)> {
    text.char_indices()
        .filter(|(_, character)| width(*character) > 0)
        .scan(0, |next, (byte, character)| {
            let column = std::mem::replace(next, *next + width(character));
            Some((column, byte, character))
        })
}

fn columns_of(line: &Line<'_>, marks: &str) -> Vec<usize> {
    columns(line.text)
        .filter(|(.., mark)| marks.contains(*mark))
        .map(|(column, ..)| column)
        .collect()
}

/// The parts of `line` between the `edges`, as far as the line goes.
fn cut<'a>(line: Line<'a>, edges: &[usize]) -> impl Iterator<Item = Line<'a>> {
    let mut places = columns(line.text).peekable();
    let mut rest = line;
    edges.iter().map_while(move |edge| {
        while places.next_if(|(column, ..)| column < edge).is_some() {}
        let length = places.peek().map_or(line.text.len(), |(_, byte, _)| *byte)
            - (line.text.len() - rest.text.len());
        let part = (!rest.text.is_empty()).then(|| rest.with_text(rest.text[..length].trim_end()));
        rest = rest.skip(length);
        part
    })
}

impl<'a> Scanner<'a> {
    pub(super) fn table(&mut self, lines: &[Line<'a>]) -> Option<usize> {
        if is_grid_border(lines[0].text) {
            let end = end_of(lines, 1, |line| !line.text.starts_with(['+', '|']));
            self.grid_table(&lines[..end]);
            return Some(end);
        }
        is_simple_border(lines[0].text).then(|| self.simple_table(lines))?
    }

    fn grid_table(&mut self, lines: &[Line<'a>]) {
        for row in lines
            .chunk_by(|_, next| !next.text.starts_with('+'))
            .filter(|row| may_hold_example(row))
        {
            let mut walls = columns_of(&row[0], "+|");
            for line in &row[1..] {
                let own = columns_of(line, "+|");
                walls.retain(|wall| own.binary_search(wall).is_ok());
            }
            let edges: Vec<_> = walls
                .iter()
                .flat_map(|wall| [*wall, wall + 1])
                .skip(1)
                .collect();
            // Every other part is a wall.
            self.cells(&row[1..], |line| cut(line, &edges).skip(1).step_by(2));
        }
    }

    fn simple_table(&mut self, lines: &[Line<'a>]) -> Option<usize> {
        let border = lines[0].text.trim_end();
        let mut edges: Vec<_> = border.match_indices(" =").map(|(at, _)| at + 1).collect();
        let second_column = *edges.first()?;
        edges.push(usize::MAX);
        // As in docutils, the third border ends a table, and so does the second before a blank line.
        let mut borders = (1..lines.len()).filter(|index| is_simple_border(lines[*index].text));
        let second = borders.next()?;
        let last = if lines.get(second + 1).is_none_or(Line::is_blank) {
            second
        } else {
            borders.next()?
        };
        let is_blank_in = |line: &Line<'a>, edges: &[usize]| {
            cut(*line, edges).nth(1).is_none_or(|it| it.is_blank())
        };
        let body = &lines[1..last];
        let is_rule = |line: &Line<'a>| line.text.starts_with(['-', '=']);
        let fits = |line: &Line<'a>| {
            is_rule(line) || is_blank_in(line, &[second_column - 1, second_column])
        };
        if lines[last].text.trim_end().len() != border.len() || !body.iter().all(fits) {
            return None;
        }
        for row in body
            .chunk_by(|_, next| is_blank_in(next, &[0, second_column]))
            .filter(|row| may_hold_example(row))
        {
            self.cells(row, |line| cut(line, &edges));
        }
        Some(last + 1)
    }

    fn cells<Parts: Iterator<Item = Line<'a>>>(
        &mut self,
        row: &[Line<'a>],
        parts: impl Fn(Line<'a>) -> Parts,
    ) {
        let mut cells: Vec<Vec<Line<'a>>> = Vec::new();
        let mut reached = 0;
        for &line in row {
            // One blank line stands for all that a cell lacks, or a wide row would cost its whole area.
            let blanks = std::iter::repeat(line.with_text(""));
            let own: Vec<_> = parts(line).collect();
            let count = own.len().max(std::mem::replace(&mut reached, own.len()));
            cells.resize_with(count.max(cells.len()), Vec::new);
            cells
                .iter_mut()
                .zip(own.into_iter().chain(blanks).take(count))
                .for_each(|(cell, part)| cell.push(part));
        }
        for mut cell in cells {
            dedent(&mut cell);
            self.rst_nested(&mut cell);
        }
    }
}
