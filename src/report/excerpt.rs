//! The source that a diagnostic quotes.

use std::ops::Range;

use super::escape;
use crate::diagnostic::Quote;
use crate::plan::Example;
use crate::text::{Place, expand_tabs};

const LINES_BEFORE: usize = 6;
const LINES_AFTER: usize = 2;
const LAST_COLUMN: u32 = 200;

/// Consecutive lines, indented as in the file.
pub struct Excerpt {
    pub text: String,
    pub first_line: usize,
    /// The bytes of `text` to underline.
    pub marked: Range<usize>,
}

fn margin(place: &Place) -> String {
    " ".repeat(place.column.min(LAST_COLUMN) as usize - 1)
}

impl Excerpt {
    pub fn of_quote(quote: &Quote, place: &Place) -> Self {
        let mut text = if quote.before.is_empty() {
            margin(place)
        } else {
            escape::one_line(&quote.before)
        };
        let start = text.len();
        text += &escape::one_line(&quote.marked);
        let marked = start..text.len();
        text += &escape::one_line(&quote.after);
        Self {
            text,
            first_line: place.line as usize,
            marked,
        }
    }

    /// The example's line that stands `at` a place, or else its first, with those around it.
    pub fn of_example(example: &Example, at: &Place) -> Self {
        let count = example.source.lines().count();
        let index = (0..count)
            .find(|index| example.place_of(*index) == *at)
            .unwrap_or(0);
        let place = example.place_of(index);
        // An include may have taken the other lines from elsewhere.
        let is_in_sequence = |other: usize| {
            let other_place = example.place_of(other);
            other_place.path == place.path
                && other_place.line as usize + index == place.line as usize + other
        };
        let mut first = index;
        while first > index.saturating_sub(LINES_BEFORE) && is_in_sequence(first - 1) {
            first -= 1;
        }

        let margin = margin(&place);
        let mut text = String::new();
        let mut marked = 0..0;
        for (other, line) in example.shown_lines().enumerate().skip(first) {
            if other > index + LINES_AFTER || !is_in_sequence(other) {
                break;
            }
            let line = escape::one_line(&expand_tabs(line.trim_end(), 0));
            if !line.is_empty() {
                text.extend([&*margin, &line]);
            }
            if other == index {
                marked = text.len() - line.trim_start().len()..text.len();
            }
            text.push('\n');
        }
        Self {
            text,
            first_line: place.line as usize + first - index,
            marked,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{checked, prints};

    #[test]
    fn a_long_example_is_quoted_around_the_line_that_failed() {
        let code: String = (2..20).map(|line| format!("  n{line}\n")).collect();
        let checked = checked("a.md", &format!("- ```python\n{code}  ```\n"), [prints("")]);
        let example = &checked.outcomes[0].example;
        let excerpt = Excerpt::of_example(example, &example.place.on_line(12));
        assert_eq!(excerpt.first_line, 6);
        assert_eq!(
            excerpt.text,
            (6..=14)
                .map(|line| format!("  n{line}\n"))
                .collect::<String>()
        );
        assert_eq!(&excerpt.text[excerpt.marked], "n12");
    }
}
