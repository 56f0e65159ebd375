//! Plans an edited text again, to see that it holds the same examples with the new output in place.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::Path;

use super::correction::{Correction, output_place};
use crate::compare::{self, exception};
use crate::edit::change::Shifts;
use crate::extract::Format;
use crate::outcome::CheckedDocument;
use crate::plan::{self, Document, Example, Facts, Kind, Plan, Style};
use crate::python::lexer::{self, Lexer};
use crate::text::Place;

/// What is wrong with an edited text. Corrections are given by their index.
#[derive(Default)]
pub struct Damage {
    /// Those whose own output is misread, or right after which something else is.
    pub culprits: BTreeSet<usize>,
    /// The first whose example was lost, so that it could not be judged.
    pub first_hidden: Option<usize>,
}

/// The documents that read a file, as they were planned before any edit.
pub struct Verifier<'r> {
    path: &'r Path,
    originals: Vec<(&'r CheckedDocument, Plan)>,
}

impl<'r> Verifier<'r> {
    pub fn new(path: &'r Path, text: &str, corrections: &[Correction<'r>]) -> Self {
        let mut documents = BTreeMap::new();
        for correction in corrections {
            documents.insert(&correction.checked.document.path, correction.checked);
        }
        let plan = |checked| (checked, plan_with(checked, path, text));
        Self {
            path,
            originals: documents.into_values().map(plan).collect(),
        }
    }

    /// The expected output that the text itself holds at each place. A docstring that is put
    /// together as the module runs may have other output there.
    pub fn written_output(&self) -> HashMap<Place, &str> {
        let mut written = HashMap::new();
        for example in self.originals.iter().flat_map(|(_, plan)| plan.examples()) {
            if let Some(expected) = &example.expected {
                written.insert(output_place(example), &*expected.text);
            }
        }
        written
    }

    /// `corrections` are in order, and `draft` is the text with all of them made.
    pub fn damage(&self, draft: &str, shifts: &Shifts, corrections: &[&Correction<'_>]) -> Damage {
        let moved = |place: &Place| {
            if *place.path == *self.path {
                place.on_line(shifts.moved(place.line))
            } else {
                place.clone()
            }
        };
        let index_at: HashMap<_, _> = corrections.iter().map(|own| own.place()).zip(0..).collect();
        let mut damage = Damage::default();
        // The corrections whose examples are still there, by their lines in the draft.
        let mut reached: BTreeMap<u32, usize> = BTreeMap::new();
        let mut hidden = BTreeSet::new();
        let mut misread: Vec<Place> = Vec::new();

        for (checked, original) in &self.originals {
            let edited = plan_with(checked, self.path, draft);
            let mut unmatched = examples_by_place(&edited);
            for before in original.examples() {
                let place = moved(&before.place);
                let after = unmatched.get_mut(&place).and_then(Vec::pop);
                let index = index_at.get(&output_place(before)).copied();
                match (after, index) {
                    (Some(after), Some(index)) if runs_alike(before, after) => {
                        reached.insert(place.line, index);
                        if !fulfils(after, corrections[index]) {
                            damage.culprits.insert(index);
                        }
                    }
                    (Some(after), None) if is_same(before, after) => {}
                    _ => {
                        hidden.extend(index);
                        misread.push(place);
                    }
                }
            }
            misread.extend(
                unmatched
                    .into_values()
                    .flatten()
                    .map(|extra| extra.place.clone()),
            );
            let known: HashSet<_> = original.problems().map(|old| moved(old.place())).collect();
            let problems = edited.problems().map(|problem| problem.place().clone());
            misread.extend(problems.filter(|place| !known.contains(place)));
        }

        for place in misread {
            let line = if *place.path == *self.path {
                place.line
            } else {
                u32::MAX
            };
            let nearest_above = reached.range(..=line).next_back();
            let culprit = nearest_above.map_or(0, |(_, index)| *index);
            damage.culprits.insert(culprit);
        }
        damage.first_hidden = hidden.first().copied();
        damage
    }
}

/// The whole document, with `text` standing in for the file at `path`.
fn plan_with(checked: &CheckedDocument, path: &Path, text: &str) -> Plan {
    let mut document = Document {
        lines: Vec::new(),
        filter: None,
        drafts: checked.document.drafts.with(path, text),
        ..checked.document.clone()
    };
    // A module's docstring may be spelt out in another Python file, which is then the one to read.
    if document.module.is_some() && Format::of(path) == Format::Python {
        document.path = path.into();
    }
    let facts = Facts {
        docstrings: None,
        items: None,
        ..checked.facts.clone()
    };
    plan::plan(&document, &checked.rules, &facts)
}

/// Each list is in reverse order, to be popped.
fn examples_by_place(plan: &Plan) -> HashMap<Place, Vec<&Example>> {
    let mut by_place: HashMap<_, Vec<_>> = HashMap::new();
    for example in plan.examples() {
        by_place
            .entry(example.place.clone())
            .or_default()
            .push(example);
    }
    for examples in by_place.values_mut() {
        examples.reverse();
    }
    by_place
}

/// The source without its `#>` comments, which are output.
fn code(example: &Example) -> String {
    if example.style() == Some(Style::Commented) {
        let tokens = Lexer::new(&example.source).filter(|it| it.kind != lexer::Kind::Comment);
        return tokens.map(|token| token.text).collect();
    }
    example
        .source
        .lines()
        .filter_map(|line| line.split("#>").next())
        .collect()
}

fn runs_alike(before: &Example, after: &Example) -> bool {
    code(before) == code(after) && before.is_skipped() == after.is_skipped()
}

fn is_same(before: &Example, after: &Example) -> bool {
    fn stated(example: &Example) -> Option<&str> {
        Some(&example.expected.as_ref()?.text)
    }
    runs_alike(before, after) && stated(before) == stated(after)
}

fn fulfils(example: &Example, correction: &Correction<'_>) -> bool {
    let Some(expected) = &example.expected else {
        return false;
    };
    let is_plain_output = example.kind != Kind::Shell
        && !matches!(expected.style, Style::Loose | Style::Commented)
        && example.shown_target().is_none()
        && exception::shown_in(correction.new).is_none();
    if is_plain_output {
        let actual = correction.outcome.verdict.actual.to_string();
        return compare::output_matches(expected, &expected.text, actual, example.flags);
    }
    // The others are compared with more than the output, so reading back must do.
    let read_back = expected.text.lines().map(str::trim_end);
    read_back.eq(correction.new.lines().map(str::trim_end))
}
