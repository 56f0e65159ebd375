//! From a place in an example's source, or in a reference's text, to a place in its file.

use crate::diagnostic::{Code, Diagnostic, Edit, Fix, Message, Quote, Span};
use crate::plan::Example;
use crate::process::api::{StaleReference, WrongUse};
use crate::references::Claim;
use crate::text::{FileLines, Place};

/// A word, and the line that it stands in.
struct Spot {
    place: Place,
    quote: Quote,
    /// Otherwise the file does not spell it out, as with a docstring that is made at run time.
    is_in_file: bool,
}

impl Spot {
    fn in_file(place: Place, line: &str, start: usize, word: &str) -> Self {
        let column = line[..start].chars().count() as u32 + 1;
        Self {
            is_in_file: true,
            ..Self::elsewhere(Place { column, ..place }, line, start, word)
        }
    }

    fn elsewhere(place: Place, text: &str, start: usize, word: &str) -> Self {
        let mut marked = start..start + word.len();
        if text.get(marked.clone()).is_none() {
            marked = 0..text.len();
        }
        let quote = Quote {
            before: text[..marked.start].to_owned(),
            marked: text[marked.clone()].to_owned(),
            after: text[marked.end..].to_owned(),
        };
        Self {
            place,
            quote,
            is_in_file: false,
        }
    }

    /// `line` counts from 0, and `offset` is in bytes.
    fn in_example(
        lines: &mut FileLines<'_>,
        example: &Example,
        (line, offset): (usize, usize),
        word: &str,
    ) -> Self {
        let place = example.place_of(line);
        let in_source = example.source.lines().nth(line).unwrap_or("");
        let in_file = lines.line(&place.path, place.line);
        match same_occurrence(in_source, offset, word, in_file) {
            Some(start) => Self::in_file(place, in_file, start, word),
            None => Self::elsewhere(place, in_source, offset, word),
        }
    }

    fn in_claim(lines: &mut FileLines<'_>, claim: &Claim, offset: usize, word: &str) -> Self {
        let place = claim.place_of(offset);
        let in_file = lines.line(&place.path, place.line);
        // An escape in a docstring takes more room in the file than in the text.
        let mut characters = in_file.char_indices().skip(place.column as usize - 1);
        match characters.find(|(start, _)| in_file[*start..].starts_with(word)) {
            Some((start, _)) => Self::in_file(place, in_file, start, word),
            None => Self::elsewhere(place, &claim.reference.text, offset, word),
        }
    }

    fn certain_fix(self, new: &str) -> Option<Fix> {
        self.is_in_file.then(|| Fix {
            edits: vec![Edit::new(self.place, &self.quote.marked, new)],
            is_certain: true,
        })
    }

    fn finding(self, code: Code, name: String, text: String, nearest: Option<&str>) -> Diagnostic {
        let mut message = Message::from(text);
        if let Some(nearest) = nearest {
            message = message.guessing(&self.quote.marked, nearest);
        }
        let suggestion = message.suggestion.as_ref().filter(|_| self.is_in_file);
        let fix = suggestion.map(|it| Fix::at(self.place.clone(), it));
        let span = Span::of_text(self.place, &self.quote.marked);
        Diagnostic {
            subject: Some(name),
            quote: Some(self.quote),
            fix,
            ..Diagnostic::new(code, span, message)
        }
    }
}

pub fn finding(lines: &mut FileLines<'_>, example: &Example, wrong: WrongUse) -> Diagnostic {
    let spot = Spot::in_example(lines, example, (wrong.line, wrong.offset), &wrong.word);
    let mut finding = spot.finding(
        wrong.code,
        wrong.name,
        wrong.message,
        wrong.nearest.as_deref(),
    );
    if let Some(moved) = wrong.moved {
        let module = Spot::in_example(lines, example, (moved.line, moved.offset), &moved.old);
        finding.fix = module.certain_fix(&moved.new);
    }
    finding
}

pub fn stale_reference(
    lines: &mut FileLines<'_>,
    claim: &Claim,
    stale: StaleReference,
) -> Diagnostic {
    let before_word = claim.reference.text.get(..stale.offset).unwrap_or_default();
    let is_spelt_in_full = stale.name.strip_prefix(before_word) == Some(&stale.word);
    let spot = Spot::in_claim(lines, claim, stale.offset, &stale.word);
    let mut finding = spot.finding(
        stale.code,
        stale.name,
        stale.message,
        stale.nearest.as_deref(),
    );
    if let Some(home) = stale.home.filter(|_| is_spelt_in_full) {
        let module = Spot::in_claim(lines, claim, 0, before_word.trim_end_matches('.'));
        finding.fix = module.certain_fix(&home);
    }
    finding
}

/// The few lines before the example's block, nearest last.
pub fn lines_above<'t>(file_lines: &mut FileLines<'t>, example: &Example) -> Vec<&'t str> {
    const COUNT: u32 = 8;
    let start = &example.block.place;
    let numbers = start.line.saturating_sub(COUNT).max(1)..start.line;
    let mut lines: Vec<_> = numbers
        .map(|number| file_lines.line(&start.path, number))
        .collect();
    // The sentence before a literal block is also its opening.
    let opening = file_lines.line(&start.path, start.line);
    if opening.trim_end().ends_with("::") && !opening.trim_start().starts_with("..") {
        lines.push(opening);
    }
    lines
}

/// It counts from the right, since the file's line may start with a prompt or a container's marks.
fn same_occurrence(in_source: &str, offset: usize, word: &str, in_file: &str) -> Option<usize> {
    let later = in_source
        .get(offset..)?
        .matches(word)
        .count()
        .checked_sub(1)?;
    let (start, _) = in_file.rmatch_indices(word).nth(later)?;
    Some(start)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_found_again_whatever_stands_before_the_code() {
        for (in_file, start) in [
            ("a.In(In)", Some(2)),
            ("> >>> a.In(In)", Some(8)),
            ("In [1]: a.In(In)", Some(10)),
            ("\"\"\"", None),
        ] {
            assert_eq!(
                same_occurrence("a.In(In)", 2, "In", in_file),
                start,
                "{in_file}"
            );
        }
    }
}
