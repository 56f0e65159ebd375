//! The lines of a file that is to be edited.

use super::change::Change;
use crate::plan::OutputSpan;
use crate::python::literal::Literal;
use crate::python::outline::Outline;
use crate::text::split_lines;

pub struct Page<'t> {
    /// Each line with its ending.
    lines: Vec<(&'t str, &'t str)>,
    /// For a Python file.
    outline: Option<Outline>,
}

/// The text before and after its first `count` characters.
pub fn split_at_character(text: &str, count: usize) -> (&str, &str) {
    match text.char_indices().nth(count) {
        Some((byte, _)) => text.split_at(byte),
        None => (text, ""),
    }
}

impl<'t> Page<'t> {
    pub fn new(text: &'t str, is_python: bool) -> Self {
        let lines: Vec<_> = split_lines(text).collect();
        let mut outline = None;
        if is_python {
            let with_newlines: String = lines.iter().flat_map(|(line, _)| [line, "\n"]).collect();
            outline = Some(Outline::of(&with_newlines));
        }
        Self { lines, outline }
    }

    pub fn line(&self, number: u32) -> Option<&'t str> {
        let (line, _) = self.lines.get(number.checked_sub(1)? as usize)?;
        Some(line)
    }

    pub fn numbered_lines(&self) -> impl Iterator<Item = (u32, &'t str)> {
        (1..).zip(self.lines.iter().map(|(line, _)| *line))
    }

    /// In a Python file, the string that holds a line of an example.
    pub fn literal_at(&self, line: u32) -> Option<&Literal> {
        let literals = &self.outline.as_ref()?.literals;
        literals.get(literals.partition_point(|literal| literal.last_line < line))
    }

    /// Text as it must be written on a line to keep its value.
    pub fn escaped_for(&self, line: u32, text: &str) -> String {
        let Some(literal) = self.literal_at(line) else {
            return text.to_owned();
        };
        if literal.is_raw || literal.is_comment() {
            return text.to_owned();
        }
        let escaped_quote: String = literal
            .quote
            .chars()
            .flat_map(|mark| ['\\', mark])
            .collect();
        text.replace('\\', "\\\\")
            .replace(&literal.quote, &escaped_quote)
    }

    /// What stands before the text on a new line: indentation and quote marks, but no list mark.
    pub fn margin(&self, span: &OutputSpan) -> Option<String> {
        let line = self.line(span.margin.line)?;
        let (before, _) = split_at_character(line, span.margin.column as usize - 1);
        if self
            .literal_at(span.margin.line)
            .is_some_and(Literal::is_comment)
        {
            return Some(before.to_owned());
        }
        if self.outline.is_some() {
            return Some(before[..before.len() - before.trim_start().len()].to_owned());
        }
        Some(before.replace(|mark: char| !"\t>%".contains(mark), " "))
    }

    /// The whole text after `changes`, which must be in order and must not overlap.
    pub fn with(&self, changes: &[Change]) -> String {
        let mut lines: Vec<(&str, &str)> = Vec::new();
        let mut copied = 0;
        for change in changes {
            let first = change.first_line as usize - 1;
            lines.extend(&self.lines[copied..first]);
            // New lines end like the first that they replace, or else like the one above.
            let (_, ending) = self.lines[if change.count > 0 { first } else { first - 1 }];
            lines.extend(change.lines.iter().map(|line| (line.as_str(), ending)));
            copied = first + change.count as usize;
        }
        lines.extend(&self.lines[copied..]);

        // Only the last line may lack an ending, and it does if the old last line did.
        let usual_ending = match self.lines.first() {
            Some((_, "")) | None => "\n",
            Some((_, ending)) => ending,
        };
        for (_, ending) in &mut lines {
            if ending.is_empty() {
                *ending = usual_ending;
            }
        }
        if let Some((_, "")) = self.lines.last()
            && let Some((_, ending)) = lines.last_mut()
        {
            *ending = "";
        }
        lines
            .into_iter()
            .flat_map(|(line, ending)| [line, ending])
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn new_lines_end_like_their_neighbours() {
        for (old, first_line, count, new) in [
            ("a\nb\r\nc\n", 2, 1, "a\nx\r\ny\r\nc\n"),
            ("a\r\nb\n", 2, 0, "a\r\nx\r\ny\r\nb\n"),
            ("a\r\nb", 3, 0, "a\r\nb\r\nx\r\ny"),
            ("a", 1, 1, "x\ny"),
        ] {
            let lines = vec!["x".to_owned(), "y".to_owned()];
            assert_eq!(
                Page::new(old, false).with(&[Change {
                    first_line,
                    count,
                    lines
                }]),
                new
            );
        }
    }
}
