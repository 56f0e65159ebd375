//! Finds the expected output that a run showed to be wrong.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use super::refusal::Refusal;
use crate::compare::verdict::Status;
use crate::outcome::{CheckedDocument, Outcome, Report};
use crate::plan::{Example, Expected, Kind};
use crate::text::Place;

/// An example's new expected output.
pub struct Correction<'r> {
    pub checked: &'r CheckedDocument,
    pub outcome: &'r Outcome,
    pub old: &'r Expected,
    pub new: &'r str,
}

impl Correction<'_> {
    pub fn place(&self) -> Place {
        output_place(&self.outcome.example)
    }
}

#[derive(Default)]
pub struct Corrections<'r> {
    /// In order of line.
    pub by_file: BTreeMap<Arc<Path>, Vec<Correction<'r>>>,
    pub refused: Vec<(Place, Refusal)>,
}

/// Where an example's expected output stands, which tells it from all other output.
pub fn output_place(example: &Example) -> Place {
    match example
        .expected
        .as_ref()
        .and_then(|expected| expected.span.as_ref())
    {
        Some(span) => span.margin.on_line(span.first_line),
        None => example.place.clone(),
    }
}

/// One run of an example. A block that is included twice, or is in two groups, has two.
struct Run<'r> {
    checked: &'r CheckedDocument,
    outcome: &'r Outcome,
    /// The first example before it in its group that raised what the docs do not show.
    earlier_exception: Option<&'r Place>,
}

impl<'r> Run<'r> {
    fn correction(&self) -> Option<Correction<'r>> {
        if self.outcome.verdict.status != Status::Failed {
            return None;
        }
        Some(Correction {
            checked: self.checked,
            outcome: self.outcome,
            old: self.outcome.example.expected.as_ref()?,
            new: self.outcome.failure()?.replacement.as_deref()?,
        })
    }
}

pub fn corrections(report: &Report) -> Corrections<'_> {
    let mut found = Corrections::default();
    for (place, runs) in runs_by_output(report) {
        let Some(correction) = runs.iter().find_map(Run::correction) else {
            continue;
        };
        let source = &correction.outcome.example.source;
        let agrees = |run: &Run<'_>| {
            run.correction()
                .is_some_and(|own| own.new == correction.new)
        };
        if is_from_ipython(&correction) {
            found.refused.push((place, Refusal::FromIpython));
        } else if let Some(cause) = runs.iter().find_map(|run| run.earlier_exception) {
            found
                .refused
                .push((place, Refusal::AfterException(cause.clone())));
        } else if runs.iter().any(|run| run.outcome.example.source != *source) {
            // Docstrings that are borrowed from another file all get some line of this one.
            found.refused.push((place, Refusal::NotInFile));
        } else if !runs.iter().all(agrees) {
            found.refused.push((place, Refusal::RunsDisagree));
        } else {
            found
                .by_file
                .entry(place.path)
                .or_default()
                .push(correction);
        }
    }
    found
}

fn is_from_ipython(correction: &Correction<'_>) -> bool {
    let example = &correction.outcome.example;
    let is_transcript = example.cell.is_some() && example.kind == Kind::Prompt;
    is_transcript || correction.checked.document.format.is_notebook()
}

fn runs_by_output(report: &Report) -> BTreeMap<Place, Vec<Run<'_>>> {
    let mut runs: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for checked in &report.documents {
        let mut first_exceptions = HashMap::new();
        for outcome in &checked.outcomes {
            let example = &outcome.example;
            if example.expected.is_some() && outcome.verdict.status != Status::Skipped {
                let earlier_exception = first_exceptions.get(&outcome.group).copied();
                let run = Run {
                    checked,
                    outcome,
                    earlier_exception,
                };
                runs.entry(output_place(example)).or_default().push(run);
            }
            if outcome
                .failure()
                .is_some_and(|failure| failure.raised.is_some())
            {
                first_exceptions
                    .entry(&outcome.group)
                    .or_insert(outcome.at());
            }
        }
    }
    runs
}
