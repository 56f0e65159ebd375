//! Refuses a correction that would lose something true, or write something that is no text.

use std::collections::HashSet;

use super::correction::Correction;
use super::proof::{Setting, Surroundings, unproven_line};
use super::prose::words;
use super::refusal::Refusal;
use crate::compare::hints::holds_address;
use crate::compare::text::ANY_ADDRESS;
use crate::plan::markers::inline::printed_lines;
use crate::plan::{Expected, Kind, Style};
use crate::python::likeness;
use crate::text::Place;

pub fn vet(correction: &Correction<'_>) -> Result<(), Refusal> {
    let Correction {
        old, new, outcome, ..
    } = correction;
    let mut added = lines_not_in(new, &old.text).flat_map(str::chars);
    if let Some(character) = added.find(|character| is_control(*character)) {
        return Err(Refusal::ControlCharacter(character));
    }
    // A `#>` comment that still matches is kept as it is.
    let matches_addresses = old.style == Style::Printed && old.text.contains(ANY_ADDRESS);
    if !matches_addresses && lines_not_in(new, &old.text).any(holds_address) {
        return Err(Refusal::Address);
    }
    let uncompared = format!(
        "{}\n{}",
        outcome.verdict.stderr, outcome.verdict.other_output
    );
    if drops_true_output(&old.text, new, &uncompared) {
        return Err(Refusal::OtherStream);
    }
    if !outcome.failure().is_some_and(|failure| failure.is_steady) {
        return Err(Refusal::Unsteady);
    }
    if correction.is_forced {
        return Ok(());
    }
    let example = &outcome.example;
    let setting = Setting {
        surroundings: surroundings(old),
        is_under_expression: example.kind == Kind::Prompt
            && likeness::is_expression(&example.source),
        is_under_command: example.kind == Kind::Shell,
    };
    match unproven_line(&old.text, new, setting) {
        Some((index, writing)) => Err(Refusal::Unproven(place_of(correction, index), writing)),
        None => Ok(()),
    }
}

fn lines_not_in<'t>(text: &'t str, other: &'t str) -> impl Iterator<Item = &'t str> {
    let others: HashSet<_> = other.split('\n').collect();
    text.split('\n').filter(move |line| !others.contains(line))
}

fn is_control(character: char) -> bool {
    match character {
        '\t' => false,
        // Line separators, and the marks that reorder text.
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => true,
        _ => character.is_control(),
    }
}

/// Whether an old line that would go was printed after all. Half of its words are enough, since
/// logs and warnings hold times and paths.
fn drops_true_output(old: &str, new: &str, uncompared: &str) -> bool {
    let printed_lines: HashSet<_> = uncompared.lines().map(str::trim).collect();
    let new_words: HashSet<_> = words(new).collect();
    let mut printed_words: HashSet<_> = words(uncompared).collect();
    printed_words.retain(|word| !new_words.contains(word));
    lines_not_in(old, new).map(str::trim).any(|line| {
        let mut own: Vec<_> = words(line).collect();
        own.retain(|word| word.len() > 1 && word.starts_with(char::is_alphabetic));
        let shared = own
            .iter()
            .filter(|word| printed_words.contains(*word))
            .count();
        let is_verbatim = !line.is_empty() && printed_lines.contains(line);
        is_verbatim || (shared > 0 && shared * 2 >= own.len())
    })
}

fn surroundings(expected: &Expected) -> Surroundings {
    let is_fenced = expected
        .span
        .as_ref()
        .is_some_and(|span| span.fence.is_some());
    match expected.style {
        Style::Block | Style::ExactBlock | Style::Stored | Style::Printed | Style::Commented => {
            Surroundings::Output
        }
        Style::Prompt | Style::Loose if !is_fenced => Surroundings::Prose,
        Style::Prompt | Style::Loose | Style::Shell => Surroundings::Code,
    }
}

/// The place of the old output's line `index`.
fn place_of(correction: &Correction<'_>, index: usize) -> Place {
    let example = &correction.outcome.example;
    if let Some(span) = &correction.old.span {
        return span.margin.on_line(span.first_line + index as u32);
    }
    match printed_lines(&example.source).get(index) {
        Some((line, _)) => example.place_of(*line),
        None => example.place.clone(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_true_if_most_of_it_went_to_another_stream() {
        for (old, new, uncompared, is_true) in [
            ("7\n1\n", "1\n", "7\n", true),
            (
                "09:30 WARNING low on figs\n",
                "",
                "17:02 WARNING low on figs\n",
                true,
            ),
            ("3 figs\n", "4 figs\n", "counting figs\n", false),
            ("3\n", "4\n", "a.py:3: UserWarning: old\n", false),
        ] {
            assert_eq!(drops_true_output(old, new, uncompared), is_true, "{old:?}");
        }
    }
}
