//! `--update`: rewrites wrong expected output, and nothing else.
//!
//! Each failure that has a replacement becomes a `Correction`. It is refused if it could lose
//! something (`vet`), cannot be written in its place (`edit`), or would not be read back as meant
//! (`verify`). The rest are saved, a file at a time.

mod authorship;
pub mod correction;
mod fences;
mod layout;
mod prose;
mod refusal;
pub mod revise;
mod tail;
mod verify;
mod vet;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use crate::compare::verdict::Status;
use crate::diagnostic::{Code, Diagnostic};
use crate::edit::change::Shifts;
use crate::outcome::{Outcome, Report};
use crate::text::Place;
use correction::{corrections, output_place};
use refusal::Refusal;

/// Rewrites the files, and makes the report describe them as they are now.
pub fn update(report: &mut Report) {
    let mut decisions: HashMap<Place, Result<(), Refusal>> = HashMap::new();
    let mut shifts: HashMap<Arc<Path>, Shifts> = HashMap::new();
    let mut warnings = Vec::new();
    let found = corrections(report);
    for (place, refusal) in found.refused {
        decisions.insert(place, Err(refusal));
    }
    for (path, corrections) in found.by_file {
        match file::update_file(&path, &corrections) {
            Ok(revision) => {
                decisions.extend(revision.decisions);
                shifts.insert(path, Shifts::of(&revision.changes));
            }
            Err(cause) => {
                warnings.push(Diagnostic::after_name_of(
                    Code::NotUpdated,
                    &path,
                    format!("was not updated: {cause}"),
                ));
            }
        }
    }
    report.warnings.extend(warnings);

    for checked in &mut report.documents {
        for outcome in &mut checked.outcomes {
            if outcome.verdict.status != Status::Failed {
                continue;
            }
            match decisions.get(&output_place(&outcome.example)) {
                Some(Ok(())) => {
                    mark_updated(outcome);
                    report.updated += 1;
                }
                Some(Err(refusal)) => explain_refusal(outcome, refusal, &shifts),
                None => {}
            }
        }
    }
    move_places(report, &shifts);
}

fn mark_updated(outcome: &mut Outcome) {
    if let Some(failure) = outcome.verdict.failure.take()
        && let Some(replacement) = failure.replacement
        && let Some(expected) = &mut outcome.example.expected
    {
        expected.text = replacement.into();
    }
    outcome.verdict.status = Status::Passed;
    outcome.verdict.message = "its expected output was updated".to_owned();
}

fn explain_refusal(outcome: &mut Outcome, refusal: &Refusal, shifts: &HashMap<Arc<Path>, Shifts>) {
    let Some(failure) = &mut outcome.verdict.failure else {
        return;
    };
    let mut refusal = refusal.clone();
    if let Some(place) = refusal.place_mut() {
        move_place(place, shifts);
    }
    let reason = format!("--update left it alone: {refusal}");
    failure.hint = Some(match &failure.hint {
        Some(hint) => format!("{hint}\n{reason}"),
        None => reason,
    });
}

fn move_place(place: &mut Place, shifts: &HashMap<Arc<Path>, Shifts>) {
    if let Some(shifts) = shifts.get(&place.path) {
        place.line = shifts.moved(place.line);
    }
}

/// Output that grew or shrank has moved what stands below it.
fn move_places(report: &mut Report, shifts: &HashMap<Arc<Path>, Shifts>) {
    let moved = |place: &Place| match shifts.get(&place.path) {
        Some(shifts) => shifts.moved(place.line),
        None => place.line,
    };
    for diagnostic in &mut report.warnings {
        diagnostic.move_lines(moved);
    }
    for checked in &mut report.documents {
        for diagnostic in &mut checked.diagnostics {
            diagnostic.move_lines(moved);
        }
        for outcome in &mut checked.outcomes {
            move_place(&mut outcome.example.place, shifts);
            if let Some(failure) = &mut outcome.verdict.failure {
                for place in failure.at.iter_mut().chain(&mut failure.follows) {
                    move_place(place, shifts);
                }
            }
        }
    }
}
