//! Replacements of a file's lines, and how they move the lines below them.

use std::cmp::Reverse;

/// Lines of a file, counted from 1, and what replaces them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Change {
    pub first_line: u32,
    pub count: u32,
    pub lines: Vec<String>,
}

impl Change {
    pub fn of_line(number: u32, text: String) -> Self {
        Self {
            first_line: number,
            count: 1,
            lines: vec![text],
        }
    }

    /// The first line after those that it replaces.
    pub fn end(&self) -> u32 {
        self.first_line + self.count
    }
}

/// In order, and without any that overlaps the one before it. Two examples may each have grown
/// the same fence, and then the longer fence stays.
pub fn in_order(mut changes: Vec<Change>) -> Vec<Change> {
    changes.sort_by_key(|change| {
        let size: usize = change.lines.iter().map(String::len).sum();
        (change.first_line, change.count, Reverse(size))
    });
    changes.dedup_by(|later, earlier| later.first_line < earlier.end() || later == earlier);
    changes
}

pub struct Shifts {
    /// From each of these lines on, how far lines have moved.
    distances: Vec<(u32, i32)>,
}

impl Shifts {
    /// `changes` must be in order.
    pub fn of(changes: &[Change]) -> Self {
        let mut distances = Vec::new();
        let mut distance = 0;
        for change in changes {
            distance += change.lines.len() as i32 - change.count as i32;
            distances.push((change.end(), distance));
        }
        Self { distances }
    }

    /// The number that a line has after the changes.
    pub fn moved(&self, line: u32) -> u32 {
        let above = self.distances.partition_point(|(from, _)| *from <= line);
        match self.distances[..above].last() {
            Some((_, distance)) => line.saturating_add_signed(*distance),
            None => line,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn change(first_line: u32, count: u32, lines: &[&str]) -> Change {
        Change {
            first_line,
            count,
            lines: lines.iter().map(ToString::to_string).collect(),
        }
    }

    #[test]
    fn of_two_changes_to_a_line_the_longer_stays() {
        let changes = vec![
            change(3, 0, &["a"]),
            change(1, 1, &["```"]),
            change(1, 1, &["````"]),
        ];
        assert_eq!(
            in_order(changes),
            [change(1, 1, &["````"]), change(3, 0, &["a"])]
        );
    }

    #[test]
    fn lines_move_by_what_was_added_and_removed_above_them() {
        let shifts = Shifts::of(&[change(2, 0, &["a", "b"]), change(4, 3, &[])]);
        assert_eq!([1, 2, 3, 7].map(|line| shifts.moved(line)), [1, 4, 5, 6]);
    }
}
