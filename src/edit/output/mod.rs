//! `--update`: rewrites wrong expected output, and nothing else.
//!
//! Each failure that has a replacement becomes a `Correction`. It is refused if a second run does
//! not repeat it (`correction`), if it could lose something (`vet`), cannot be written in its place
//! (`layout`), or would not be read back as meant (`verify`). The rest are saved, a file at a time.

mod correction;
mod fences;
mod kinds;
mod layout;
mod proof;
mod prose;
mod refusal;
mod revise;
mod tail;
mod verify;
mod vet;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Wanted;
use super::change::Shifts;
use super::file::{Original, left_alone};
use crate::compare::verdict::Status;
use crate::outcome::{Outcome, Report};
use crate::paths;
use crate::text::Place;
use correction::{Correction, corrections, output_place};
use refusal::Refusal;
use revise::Revision;

/// Rewrites the files, and makes the report describe them as they then are.
pub fn update(report: &mut Report, wanted: Wanted) {
    let mut decisions: HashMap<Place, Result<(), Refusal>> = HashMap::new();
    let mut shifts = FileShifts::default();
    let mut warnings = Vec::new();
    let mut diff = String::new();
    let found = corrections(report, wanted.force);
    for (place, refusal) in found.refused {
        decisions.insert(without_links(&place), Err(refusal));
    }
    for (path, corrections) in found.by_file {
        match update_file(&path, &corrections, wanted, &mut diff) {
            Ok(revision) => {
                for (place, decision) in revision.decisions {
                    decisions.insert(without_links(&place), decision);
                }
                if !wanted.diff {
                    shifts.add(&path, Shifts::of(&revision.changes));
                }
            }
            Err(cause) => warnings.push(left_alone(&path, &cause)),
        }
    }
    report.warnings.extend(warnings);
    if wanted.diff {
        report.diff.get_or_insert_default().push_str(&diff);
    }

    for checked in &mut report.documents {
        for outcome in &mut checked.outcomes {
            if outcome.verdict.status != Status::Failed {
                continue;
            }
            match decisions.get(&without_links(&output_place(&outcome.example))) {
                Some(Ok(())) if wanted.diff => {}
                Some(Ok(())) => {
                    mark_updated(outcome);
                    report.updated += 1;
                }
                Some(Err(refusal)) => explain_refusal(outcome, refusal, &mut shifts),
                None => {}
            }
        }
    }
    move_places(report, &mut shifts);
}

/// There is at least one correction. An error says why the file as a whole was left alone.
fn update_file(
    path: &Path,
    corrections: &[Correction<'_>],
    wanted: Wanted,
    diff: &mut String,
) -> Result<Revision, String> {
    let original = Original::open(path, corrections[0].checked)?;
    let revision = revise::revise(path, &original.text, corrections, |new| {
        original.can_hold(new)
    });
    original.replace(&revision.text, wanted, diff)?;
    Ok(revision)
}

/// Two pages may reach one file by different names.
fn without_links(place: &Place) -> Place {
    Place {
        path: paths::real(&place.path).into(),
        ..place.clone()
    }
}

/// How the lines of each file have moved.
#[derive(Default)]
struct FileShifts {
    by_real_path: HashMap<PathBuf, Shifts>,
    real_paths: HashMap<Arc<Path>, PathBuf>,
}

impl FileShifts {
    fn add(&mut self, path: &Path, shifts: Shifts) {
        self.by_real_path.insert(paths::real(path), shifts);
    }

    fn moved(&mut self, place: &Place) -> u32 {
        let real = self.real_paths.entry(place.path.clone());
        let real = real.or_insert_with(|| paths::real(&place.path));
        match self.by_real_path.get(real) {
            Some(shifts) => shifts.moved(place.line),
            None => place.line,
        }
    }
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

fn explain_refusal(outcome: &mut Outcome, refusal: &Refusal, shifts: &mut FileShifts) {
    let Some(failure) = &mut outcome.verdict.failure else {
        return;
    };
    let mut refusal = refusal.clone();
    if let Some(place) = refusal.place_mut() {
        place.line = shifts.moved(place);
    }
    let reason = format!("--update left it alone: {refusal}");
    failure.hint = Some(match &failure.hint {
        Some(hint) => format!("{hint}\n{reason}"),
        None => reason.clone(),
    });
    failure.refusal = Some(reason);
}

/// Output that grew or shrank has moved what stands below it.
fn move_places(report: &mut Report, shifts: &mut FileShifts) {
    for diagnostic in &mut report.warnings {
        diagnostic.move_lines(|place| shifts.moved(place));
    }
    for checked in &mut report.documents {
        for diagnostic in &mut checked.diagnostics {
            diagnostic.move_lines(|place| shifts.moved(place));
        }
        for outcome in &mut checked.outcomes {
            outcome.example.place.line = shifts.moved(&outcome.example.place);
            let Some(failure) = outcome.verdict.failure_mut() else {
                continue;
            };
            let edits = failure.fix.iter_mut().flat_map(|fix| &mut fix.edits);
            let starts = edits.map(|edit| &mut edit.span.start);
            for place in starts.chain(&mut failure.at).chain(&mut failure.follows) {
                place.line = shifts.moved(place);
            }
        }
    }
}
