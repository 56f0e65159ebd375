//! Runs again, in a fresh process, what went wrong in one that may be to blame.
//!
//! An example has failed only if it fails both times.

use std::ops::Range;

use super::document::DocumentRun;
use super::ended::Ended;
use super::halt::Brake;
use crate::compare::verdict::{Status, Verdict};
use crate::diagnostic::{Code, Diagnostic};
use crate::error::Result;
use crate::paths;
use crate::plan::{Example, Facts};
use crate::process::doubt::Doubt;
use crate::process::slot::Slot;
use crate::schedule::task::Task;
use crate::text::Place;

/// The second run of one document, or of some of its groups.
pub struct Confirming<'c, 'r> {
    /// It must not be shared.
    pub slot: &'c mut Slot<'r>,
    pub brake: &'c Brake<'c>,
    pub doubt: Doubt,
}

impl Confirming<'_, '_> {
    /// Settles the verdicts of one group.
    pub fn group(self, task: &Task, index: usize, ended: &mut Ended) -> Result<()> {
        self.groups(task, index..index + 1, ended)?;
        Ok(())
    }

    /// Settles all the verdicts, and what went wrong before or after the examples.
    pub fn document(self, task: &Task, ended: &mut Ended) -> Result<()> {
        let doubt = self.doubt;
        let second = self.groups(task, 0..task.plan.groups.len(), ended)?;
        if let Some((group, first)) = ended.failed_import.take() {
            ended.failed_import = second.failed_import;
            if ended.failed_import.is_none() {
                ended.warn_of_first_run(warning(&group.examples[0].place, doubt, &first.message));
            }
        }
        let first_problems = std::mem::take(&mut ended.problems);
        if second.problems.is_empty() {
            for problem in first_problems {
                ended.warn_of_first_run(warning(
                    problem.place(),
                    doubt,
                    &problem.message.to_string(),
                ));
            }
        } else if !first_problems.is_empty() {
            ended.problems = second.problems;
        }
        Ok(())
    }

    /// For a document that went wrong before any of its examples ran.
    pub fn start_over(self, mut task: Task, first: Ended) -> Result<(Task, Ended)> {
        self.announce(&Place::start_of(&task.document.path));
        task.plan_again(&Facts::default());
        let mut run = DocumentRun::new(task, &[], self.slot, self.brake)?;
        if self.doubt.is_death() {
            run.session.stay_cold();
        }
        run.learn_facts()?;
        run.run_groups()?;
        let (task, mut second) = run.end();
        if let (Some((group, verdict)), None) = (first.failed_import, &second.failed_import) {
            let place = &group.examples[0].place;
            second.warn_of_first_run(warning(place, self.doubt, &verdict.message));
        }
        Ok((task, second))
    }

    /// Merges the second run's verdicts into `ended`, and returns the rest of that run.
    fn groups(self, task: &Task, range: Range<usize>, ended: &mut Ended) -> Result<Ended> {
        let groups = &task.plan.groups[range.clone()];
        let mut examples = groups.iter().flat_map(|group| &group.examples);
        if let Some(example) = examples.find(|example| !example.kind.is_hidden()) {
            self.announce(&example.place);
        }
        // Another job's failure under `--fail-fast` must not leave this one unconfirmed.
        let brake = self.brake.released();
        let mut run = DocumentRun::new(task.with_only(groups), &[], self.slot, &brake)?;
        run.first_run = &ended.verdicts[range.clone()];
        if self.doubt.is_death() {
            // No list of what a fork breaks is complete.
            run.session.stay_cold();
        }
        run.run_groups()?;
        let (_, mut second) = run.end();

        for (index, fresh) in range.zip(second.verdicts.drain(..)) {
            let examples = &task.plan.groups[index].examples;
            for warning in merge(examples, &mut ended.verdicts[index], fresh, self.doubt) {
                ended.warn_of_first_run(warning);
            }
        }
        Ok(second)
    }

    fn announce(&self, place: &Place) {
        let (path, line) = (paths::shown(&place.path), place.line);
        self.slot.launcher.observer.note(&format!(
            "{path}:{line} runs again in a fresh process, since it went wrong {}",
            self.doubt
        ));
    }
}

fn warning(place: &Place, doubt: Doubt, first_message: &str) -> Diagnostic {
    let message = format!("passes in a fresh process, but first failed {doubt}: {first_message}");
    Diagnostic::at(Code::Flaky, place, message)
}

/// Replaces a group's first verdicts by the final ones. Returns a warning for each failure that
/// did not happen again.
fn merge(
    examples: &[Example],
    verdicts: &mut [Verdict],
    fresh: Vec<Verdict>,
    doubt: Doubt,
) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut first_went_wrong = false;
    // A second run may trip over what the first has left, such as a folder.
    let mut second_went_astray = false;
    for ((example, first), mut second) in examples.iter().zip(verdicts).zip(fresh) {
        if !first.status.is_wrong() {
            let was_kept_from_running =
                first.is_cut_short || (first_went_wrong && first.status == Status::Skipped);
            if was_kept_from_running {
                *first = second;
            } else {
                second_went_astray |= second.status.is_wrong();
            }
            continue;
        }
        first_went_wrong = true;
        if second.status == Status::Skipped {
            continue;
        }
        if !second.status.is_wrong() {
            warnings.push(warning(&example.place, doubt, &first.message));
        } else if second.message != first.message || second.actual != first.actual {
            note_difference(first, &mut second, doubt, second_went_astray);
        }
        *first = second;
    }
    warnings
}

fn note_difference(first: &Verdict, second: &mut Verdict, doubt: Doubt, went_astray: bool) {
    let has_other_message = second.message != first.message;
    let Some(failure) = second.failure_mut() else {
        return;
    };
    if went_astray {
        failure.replacement = None;
    }
    if has_other_message && failure.hint.is_none() {
        failure.hint = Some(format!(
            "this is its run in a fresh process; it first failed {doubt}: {}",
            first.message
        ));
    }
}
