//! RST's grid and simple tables, whose cells hold bodies of their own.

use std::ops::Range;

use super::{Scanner, end_of};
use crate::source::{Line, dedent};

fn is_grid_border(text: &str) -> bool {
    let text = text.trim_end();
    text.len() > 3 && text.starts_with('+') && text.ends_with('+') && text.chars().all(|mark| "+-=".contains(mark))
}

fn is_simple_border(text: &str) -> bool {
    text.starts_with('=') && text.trim_end().contains(' ') && text.chars().all(|mark| "= ".contains(mark))
}

fn may_hold_example(lines: &[Line<'_>]) -> bool {
    lines.iter().any(|line| line.text.contains(">>> ") || line.text.contains("::"))
}

/// The characters of `line` in `columns`.
fn cut<'a>(line: Line<'a>, columns: &Range<usize>) -> Line<'a> {
    let byte = |column| line.text.char_indices().nth(column).map_or(line.text.len(), |(byte, _)| byte);
    let (start, end) = (byte(columns.start), byte(columns.end));
    line.skip(start).with_text(line.text[start..end].trim_end())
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
        for row in lines.split(|line| line.text.starts_with('+')).filter(|row| may_hold_example(row)) {
            let bars = |line: &Line<'a>| -> Vec<usize> {
                line.text.chars().enumerate().filter(|(_, mark)| "|+".contains(*mark)).map(|(at, _)| at).collect()
            };
            let mut walls = bars(&row[0]);
            for line in &row[1..] {
                let own = bars(line);
                walls.retain(|wall| own.binary_search(wall).is_ok());
            }
            self.cells(row, walls.windows(2).map(|pair| pair[0] + 1..pair[1]));
        }
    }

    fn simple_table(&mut self, lines: &[Line<'a>]) -> Option<usize> {
        let border = lines[0].text.trim_end();
        let mut starts = vec![0];
        starts.extend(border.match_indices(" =").map(|(at, _)| at + 1));
        let first_column = 0..starts[1];
        let fits = |line: &Line<'a>| cut(*line, &(starts[1] - 1..starts[1])).is_blank();
        let mut last = None;
        for (index, line) in lines.iter().enumerate().skip(1).take_while(|(_, line)| fits(line)) {
            if line.text.trim_end() == border && lines.get(index + 1).is_none_or(Line::is_blank) {
                last = Some(index);
                break;
            }
        }
        let body = &lines[1..last?];
        starts.push(usize::MAX);
        let same_row = |_: &Line<'a>, next: &Line<'a>| cut(*next, &first_column).is_blank();
        for row in body.chunk_by(same_row).filter(|row| may_hold_example(row)) {
            self.cells(row, starts.windows(2).map(|pair| pair[0]..pair[1]));
        }
        Some(body.len() + 2)
    }

    fn cells(&mut self, row: &[Line<'a>], columns: impl Iterator<Item = Range<usize>>) {
        for columns in columns {
            let mut cell: Vec<_> = row.iter().map(|line| cut(*line, &columns)).collect();
            dedent(&mut cell);
            self.rst_nested(&mut cell);
        }
    }
}
