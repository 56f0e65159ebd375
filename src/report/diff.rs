//! The difference between expected and actual output, by line and by word.

use std::cmp::Ordering;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use serde::Serialize;
use similar::{ChangeTag, TextDiff};

use super::escape;
use crate::outcome::head_and_tail;

const CONTEXT: usize = 3;
const MOST_ROWS: usize = 120;
/// Lines of each side that are compared, from the first difference on.
const MOST_LINES: usize = 2000;
const LONGEST_LINE: usize = 1000;

#[derive(Debug, Serialize)]
pub struct Row {
    /// `-` for expected, `+` for actual, a blank for both, and `…` for lines left out.
    pub sign: char,
    /// Pieces of the line, and whether each is what differs.
    pub pieces: Vec<(bool, String)>,
}

fn gap() -> Row {
    Row {
        sign: '…',
        pieces: Vec::new(),
    }
}

/// The part of both texts that is worth comparing, and whether anything before and after it is cut.
fn window(want: &str, got: &str) -> ([String; 2], bool, bool) {
    let sides = [want, got].map(|text| text.split_terminator('\n'));
    let start = sides[0]
        .clone()
        .zip(sides[1].clone())
        .take_while(|(a, b)| a == b)
        .count()
        .saturating_sub(CONTEXT);
    let is_cut = sides
        .iter()
        .any(|side| side.clone().nth(start + MOST_LINES).is_some());
    let [want, got] = sides.map(|side| side.skip(start).take(MOST_LINES).collect::<Vec<_>>());
    let shortened = |own: &[&str], other: &[&str]| -> String {
        let lines = own.iter().enumerate().map(|(index, line)| {
            // A long line is shown from just before where it starts to differ.
            let shared = other.get(index).map_or(0, |other| {
                line.chars()
                    .zip(other.chars())
                    .take_while(|(a, b)| a == b)
                    .count()
            });
            match line
                .char_indices()
                .nth(shared.saturating_sub(40))
                .filter(|_| shared > LONGEST_LINE / 4)
            {
                Some((byte, _)) => format!("…{}\n", head_and_tail(&line[byte..], LONGEST_LINE)),
                None => format!("{}\n", head_and_tail(line, LONGEST_LINE)),
            }
        });
        // The diff would take a carriage return for a line's end.
        lines.collect::<String>().replace('\r', "\\r")
    };
    (
        [shortened(&want, &got), shortened(&got, &want)],
        start > 0,
        is_cut,
    )
}

pub fn rows(want: &str, got: &str) -> Vec<Row> {
    let ([want, got], is_cut_before, mut is_cut_after) = window(want, got);
    let diff = TextDiff::configure()
        .timeout(Duration::from_millis(500))
        .diff_lines(&want, &got);
    let mut rows = Vec::new();
    for (index, group) in diff.grouped_ops(CONTEXT).iter().enumerate() {
        rows.extend((index > 0 || is_cut_before).then(gap));
        let (mut last_sign, mut repeats) = (' ', 0);
        for change in group
            .iter()
            .flat_map(|operation| diff.iter_inline_changes(operation))
        {
            let sign = match change.tag() {
                ChangeTag::Equal => ' ',
                ChangeTag::Delete => '-',
                ChangeTag::Insert => '+',
            };
            (last_sign, repeats) = (sign, if sign == last_sign { repeats + 1 } else { 0 });
            // A long stretch of expected lines must leave room for the actual ones.
            match repeats.cmp(&(MOST_ROWS / 3)) {
                Ordering::Less => rows.push(row(sign, change.values())),
                Ordering::Equal => rows.push(gap()),
                Ordering::Greater => {}
            }
        }
        if rows.len() > MOST_ROWS {
            break;
        }
    }
    is_cut_after |= rows.len() > MOST_ROWS;
    rows.truncate(MOST_ROWS);
    rows.extend((is_cut_after && rows.last().is_some_and(|row| row.sign != '…')).then(gap));
    rows
}

fn row(sign: char, values: &[(bool, &str)]) -> Row {
    let shown = |text: &str| {
        if sign == ' ' {
            escape::harmless(text).into_owned()
        } else {
            escape::revealed(text)
        }
    };
    let mut pieces: Vec<_> = values
        .iter()
        .map(|(differs, text)| (*differs, shown(text.trim_end_matches('\n'))))
        .collect();
    for (_, text) in pieces.iter_mut().rev().filter(|_| sign != ' ') {
        let content = text.trim_end_matches(' ').len();
        text.replace_range(content.., &"·".repeat(text.len() - content));
        if content > 0 {
            break;
        }
    }
    Row { sign, pieces }
}

pub fn render(want: &str, got: &str, colored: bool) -> String {
    let lines = rows(want, got).into_iter().map(|Row { sign, pieces }| {
        let style = match sign {
            '-' if colored => AnsiColor::Red.on_default(),
            '+' if colored => AnsiColor::Green.on_default(),
            _ => Style::new(),
        };
        let pieces = pieces.into_iter().map(|(differs, text)| {
            let style = if differs && colored {
                style.bold().underline()
            } else {
                style
            };
            format!("{style}{text}{style:#}")
        });
        format!("{style}{sign}{style:#} {}", pieces.collect::<String>())
            .trim_end()
            .to_owned()
    });
    lines.collect::<Vec<_>>().join("\n")
}
