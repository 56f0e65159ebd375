//! Finds the expected output that a run showed to be wrong.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use super::refusal::Refusal;
use crate::compare::verdict::Status;
use crate::outcome::{CheckedDocument, Outcome, Report};
use crate::paths;
use crate::plan::{Action, Example, Expected, Kind, SkipReason};
use crate::text::Place;

/// An example's new expected output.
pub struct Correction<'r> {
    pub checked: &'r CheckedDocument,
    pub outcome: &'r Outcome,
    pub old: &'r Expected,
    pub new: &'r str,
    /// `--force`: old lines may go even if they cannot be shown to be output.
    pub is_forced: bool,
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
    /// The first before it in its group that was skipped.
    earlier_skip: Option<&'r Place>,
}

impl<'r> Run<'r> {
    fn correction(&self, is_forced: bool) -> Option<Correction<'r>> {
        if self.outcome.verdict.status != Status::Failed {
            return None;
        }
        Some(Correction {
            checked: self.checked,
            outcome: self.outcome,
            old: self.outcome.example.expected.as_ref()?,
            new: self.outcome.failure()?.replacement.as_deref()?,
            is_forced,
        })
    }
}

pub fn corrections(report: &Report, is_forced: bool) -> Corrections<'_> {
    let mut found = Corrections::default();
    for runs in runs_by_output(report).into_values() {
        let Some(correction) = runs.iter().find_map(|run| run.correction(is_forced)) else {
            continue;
        };
        let place = correction.place();
        match objection(&correction, &runs) {
            Some(refusal) => found.refused.push((place, refusal)),
            None => found
                .by_file
                .entry(place.path)
                .or_default()
                .push(correction),
        }
    }
    found
}

/// Why the runs of an example do not show what the docs should state.
fn objection(correction: &Correction<'_>, runs: &[Run<'_>]) -> Option<Refusal> {
    if is_from_ipython(correction) {
        return Some(Refusal::FromIpython);
    }
    if let Some(cause) = runs.iter().find_map(|run| run.earlier_exception) {
        return Some(Refusal::AfterException(cause.clone()));
    }
    if let Some(cause) = runs.iter().find_map(|run| run.earlier_skip)
        && !correction.is_forced
    {
        return Some(Refusal::AfterSkip(cause.clone()));
    }
    // Docstrings that are borrowed from another file all get some line of this one.
    let source = &correction.outcome.example.source;
    if runs.iter().any(|run| run.outcome.example.source != *source) {
        return Some(Refusal::NotInFile);
    }
    let agrees = |run: &Run<'_>| {
        run.correction(false)
            .is_some_and(|own| own.new == correction.new)
    };
    if !runs.iter().all(agrees) {
        return Some(Refusal::RunsDisagree);
    }
    None
}

/// Whether later examples may count on what this one, which did not run, would have done.
fn is_skipped_python(outcome: &Outcome) -> bool {
    let example = &outcome.example;
    if outcome.verdict.status != Status::Skipped || example.kind == Kind::Shell {
        return false;
    }
    match &example.action {
        // Any other skipped block is text that docheck only counts, such as a directive of autodoc's.
        Action::Skip(reason) => {
            example.kind == Kind::Prompt || matches!(**reason, SkipReason::Marked(_))
        }
        Action::Run | Action::Compile => true,
    }
}

fn is_from_ipython(correction: &Correction<'_>) -> bool {
    let example = &correction.outcome.example;
    let is_transcript = example.cell.is_some() && example.kind == Kind::Prompt;
    is_transcript || correction.checked.document.format.is_notebook()
}

fn runs_by_output(report: &Report) -> BTreeMap<Place, Vec<Run<'_>>> {
    let mut runs: BTreeMap<_, Vec<_>> = BTreeMap::new();
    let mut real_paths: HashMap<Arc<Path>, Arc<Path>> = HashMap::new();
    for checked in &report.documents {
        let mut first_exceptions = HashMap::new();
        let mut first_skips = HashMap::new();
        for outcome in &checked.outcomes {
            let example = &outcome.example;
            if example.expected.is_some() && outcome.verdict.status != Status::Skipped {
                let earlier_exception = first_exceptions.get(&outcome.group).copied();
                let run = Run {
                    checked,
                    outcome,
                    earlier_exception,
                    earlier_skip: first_skips.get(&outcome.group).copied(),
                };
                let mut place = output_place(example);
                // Two pages may reach one file by different names.
                let real = real_paths.entry(place.path.clone());
                place.path = real
                    .or_insert_with(|| paths::real(&place.path).into())
                    .clone();
                runs.entry(place).or_default().push(run);
            }
            if is_skipped_python(outcome) {
                first_skips.entry(&outcome.group).or_insert(&example.place);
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
