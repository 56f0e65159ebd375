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
/// A long run of expected lines must leave room for the actual ones.
const LONGEST_RUN: usize = MOST_ROWS / 3;
/// Lines of each side that are compared, from the first difference on.
const MOST_LINES: usize = 2000;
const LONGEST_LINE: usize = 1000;
/// Characters that are shown before the first difference in a long line.
const LEAD_IN: usize = 40;

const EXPECTED: char = '-';
const ACTUAL: char = '+';
const BOTH: char = ' ';
const LEFT_OUT: char = '…';

#[derive(Debug, Serialize)]
pub struct Row {
    /// One of the four signs above.
    pub sign: char,
    /// Pieces of the line, and whether each is what differs.
    pub pieces: Vec<(bool, String)>,
}

impl Row {
    fn new(sign: char, values: &[(bool, &str)]) -> Self {
        let mut pieces = Vec::new();
        for (differs, text) in values {
            let text = text.trim_end_matches('\n');
            let shown = match sign {
                BOTH => escape::harmless(text).into_owned(),
                _ => escape::revealed(text),
            };
            pieces.push((*differs, shown));
        }
        let mut row = Self { sign, pieces };
        if sign != BOTH {
            row.reveal_trailing_spaces();
        }
        row
    }

    fn gap() -> Self {
        Self {
            sign: LEFT_OUT,
            pieces: Vec::new(),
        }
    }

    fn reveal_trailing_spaces(&mut self) {
        for (_, text) in self.pieces.iter_mut().rev() {
            let end = text.trim_end_matches(' ').len();
            text.replace_range(end.., &"·".repeat(text.len() - end));
            if end > 0 {
                break;
            }
        }
    }

    fn render(&self, colored: bool) -> String {
        let plain = match self.sign {
            EXPECTED if colored => AnsiColor::Red.on_default(),
            ACTUAL if colored => AnsiColor::Green.on_default(),
            _ => Style::new(),
        };
        let mut line = format!("{plain}{}{plain:#} ", self.sign);
        for (differs, text) in &self.pieces {
            let style = if *differs && colored {
                plain.bold().underline()
            } else {
                plain
            };
            line += &format!("{style}{text}{style:#}");
        }
        line.trim_end().to_owned()
    }
}

/// The part of both texts that is worth comparing.
struct Window {
    want: String,
    got: String,
    is_cut_before: bool,
    is_cut_after: bool,
}

impl Window {
    fn of(want: &str, got: &str) -> Self {
        let want = want.split_terminator('\n');
        let got = got.split_terminator('\n');
        let start = shared_count(want.clone(), got.clone()).saturating_sub(CONTEXT);
        let mut want = want.skip(start);
        let mut got = got.skip(start);
        let want_lines: Vec<_> = want.by_ref().take(MOST_LINES).collect();
        let got_lines: Vec<_> = got.by_ref().take(MOST_LINES).collect();
        Self {
            want: with_short_lines(&want_lines, &got_lines),
            got: with_short_lines(&got_lines, &want_lines),
            is_cut_before: start > 0,
            is_cut_after: want.next().is_some() || got.next().is_some(),
        }
    }
}

/// How many items both start with.
fn shared_count<T: PartialEq>(a: impl Iterator<Item = T>, b: impl Iterator<Item = T>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).count()
}

/// A long line is shown from just before where it starts to differ from the other side's.
fn with_short_lines(lines: &[&str], other_side: &[&str]) -> String {
    let mut text = String::new();
    for (index, line) in lines.iter().enumerate() {
        let other = other_side.get(index).unwrap_or(&"");
        let shared = shared_count(line.chars(), other.chars());
        let mut shown = *line;
        if shared > LONGEST_LINE / 4
            && let Some((start, _)) = line.char_indices().nth(shared - LEAD_IN)
        {
            text.push(LEFT_OUT);
            shown = &line[start..];
        }
        text.extend([&*head_and_tail(shown, LONGEST_LINE), "\n"]);
    }
    // The diff would take a carriage return for a line's end.
    text.replace('\r', "\\r")
}

pub fn rows(want: &str, got: &str) -> Vec<Row> {
    let window = Window::of(want, got);
    let diff = TextDiff::configure()
        .timeout(Duration::from_millis(500))
        .diff_lines(&window.want, &window.got);
    let mut rows = Vec::new();
    for (index, hunk) in diff.grouped_ops(CONTEXT).iter().enumerate() {
        if index > 0 || window.is_cut_before {
            rows.push(Row::gap());
        }
        let mut last_sign = BOTH;
        let mut run_length = 0;
        for change in hunk
            .iter()
            .flat_map(|operation| diff.iter_inline_changes(operation))
        {
            let sign = match change.tag() {
                ChangeTag::Equal => BOTH,
                ChangeTag::Delete => EXPECTED,
                ChangeTag::Insert => ACTUAL,
            };
            run_length = if sign == last_sign { run_length + 1 } else { 0 };
            last_sign = sign;
            match run_length.cmp(&LONGEST_RUN) {
                Ordering::Less => rows.push(Row::new(sign, change.values())),
                Ordering::Equal => rows.push(Row::gap()),
                Ordering::Greater => {}
            }
        }
        if rows.len() > MOST_ROWS {
            break;
        }
    }
    let is_cut = window.is_cut_after || rows.len() > MOST_ROWS;
    rows.truncate(MOST_ROWS);
    if is_cut && rows.last().is_some_and(|row| row.sign != LEFT_OUT) {
        rows.push(Row::gap());
    }
    rows
}

pub fn render(want: &str, got: &str, colored: bool) -> String {
    let lines: Vec<_> = rows(want, got)
        .iter()
        .map(|row| row.render(colored))
        .collect();
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_are_visible_and_the_rest_is_brief() {
        for (want, got, shown) in [
            ("a\nb\n", "a\nc\n", "  a\n- b\n+ c"),
            ("a\n", "a  \n", "- a\n+ a··"),
            ("a b\n", "a\u{a0}b\n", "- a b\n+ a\\xa0b"),
            ("b\n", "a\rb\n", "- b\n+ a\\rb"),
            (
                "1\n2\n3\n4\n5\n",
                "1\n2\n3\n4\n6\n",
                "…\n  2\n  3\n  4\n- 5\n+ 6",
            ),
        ] {
            assert_eq!(render(want, got, false), shown);
        }
    }

    #[test]
    fn many_expected_lines_leave_room_for_the_actual_one() {
        let shown = render(&"old\n".repeat(500), "new\n", false);
        assert_eq!(shown, "- old\n".repeat(LONGEST_RUN) + "…\n+ new");
    }

    #[test]
    fn a_long_line_is_shown_where_it_differs() {
        let start = "x".repeat(5000);
        let shown = render(&format!("{start}a\n"), &format!("{start}b\n"), false);
        assert_eq!(shown, format!("- …{0}a\n+ …{0}b", &start[..LEAD_IN]));
    }
}
