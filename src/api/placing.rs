//! From a place in an example's source to a place in its file.

use crate::diagnostic::{Diagnostic, Fix, Message, Quote, Span};
use crate::plan::Example;
use crate::process::api::WrongUse;
use crate::text::FileLines;

pub fn finding(lines: &mut FileLines<'_>, example: &Example, wrong: WrongUse) -> Diagnostic {
    let mut place = example.place_of(wrong.line);
    let in_source = example.source.lines().nth(wrong.line).unwrap_or("");
    let in_file = lines.line(&place.path, place.line);
    let (excerpt, start) = match same_occurrence(in_source, wrong.offset, &wrong.word, in_file) {
        Some(start) => {
            place.column = in_file[..start].chars().count() as u32 + 1;
            (in_file, start)
        }
        // The file does not spell it out, as with a docstring that is made at run time.
        None => (in_source, wrong.offset),
    };
    let mut marked = start..start + wrong.word.len();
    if excerpt.get(marked.clone()).is_none() {
        marked = 0..excerpt.len();
    }
    let quote = Quote {
        before: excerpt[..marked.start].to_owned(),
        marked: excerpt[marked.clone()].to_owned(),
        after: excerpt[marked.end..].to_owned(),
    };
    let mut message = Message::from(wrong.message);
    if let Some(nearest) = &wrong.nearest {
        message = message.guessing(&wrong.word, nearest);
    }
    let mut fix = None;
    if excerpt == in_file && quote.marked == wrong.word {
        fix = message
            .suggestion
            .as_ref()
            .map(|it| Fix::at(place.clone(), it));
    }
    let span = Span::of_text(place, &quote.marked);
    Diagnostic {
        subject: Some(wrong.name),
        quote: Some(quote),
        fix,
        ..Diagnostic::new(wrong.code, span, message)
    }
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
