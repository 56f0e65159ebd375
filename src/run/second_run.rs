//! Confirms a failure by a second run in a fresh process. An example has failed only if it fails
//! both times.
//!
//! A failure in a process that other examples have used is confirmed because timing decides which
//! examples share a process, and must not decide whether the run fails.
//!
//! A death under a warm parent is confirmed without that parent, because no list of what a fork
//! breaks is complete.

use std::ops::Range;

use super::document::DocumentRun;
use super::results::DocumentResults;
use super::stopping::RunControl;
use crate::compare::verdict::{Status, Verdict};
use crate::diagnostic::{Code, Diagnostic};
use crate::error::Result;
use crate::paths;
use crate::plan::{Example, Facts};
use crate::process::pool::SupervisorPool;
use crate::process::reason_to_confirm::ReasonToConfirm;
use crate::schedule::task::Task;
use crate::text::Place;

/// The second run of one document, or of some of its groups.
pub struct SecondRun<'c, 'r> {
    /// An isolated pool, so that the process is fresh.
    pub pool: &'c mut SupervisorPool<'r>,
    pub control: &'c RunControl<'c>,
    pub reason: ReasonToConfirm,
}

impl SecondRun<'_, '_> {
    /// Settles the verdicts of one group.
    pub fn confirm_group(
        self,
        task: &Task,
        index: usize,
        results: &mut DocumentResults,
    ) -> Result<()> {
        self.run_and_merge(task, index..index + 1, results)?;
        Ok(())
    }

    /// Settles all the verdicts, and what went wrong before or after the examples.
    pub fn confirm_document(self, task: &Task, results: &mut DocumentResults) -> Result<()> {
        let reason = self.reason;
        let second = self.run_and_merge(task, 0..task.plan.groups.len(), results)?;
        if let Some((group, first)) = results.failed_import.take() {
            results.failed_import = second.failed_import;
            if results.failed_import.is_none() {
                results.warn_of_first_run(warning(
                    &group.examples[0].place,
                    reason,
                    &first.message,
                ));
            }
        }
        let first_problems = std::mem::take(&mut results.problems);
        if second.problems.is_empty() {
            for problem in first_problems {
                results.warn_of_first_run(warning(
                    problem.place(),
                    reason,
                    &problem.message.to_string(),
                ));
            }
        } else if !first_problems.is_empty() {
            results.problems = second.problems;
        }
        Ok(())
    }

    /// Plans and runs the document again, when it went wrong before any of its examples ran.
    pub fn start_over(
        self,
        mut task: Task,
        first: DocumentResults,
    ) -> Result<(Task, DocumentResults)> {
        self.announce(&Place::start_of(&task.document.path));
        task.plan_again(&Facts::default());
        let mut run = DocumentRun::new(task, &[], self.pool, self.control)?;
        if self.reason.is_death() {
            run.session.disable_warm_parent();
        }
        run.learn_facts()?;
        run.run_groups()?;
        let (task, mut second) = run.end();
        if let (Some((group, verdict)), None) = (first.failed_import, &second.failed_import) {
            let place = &group.examples[0].place;
            second.warn_of_first_run(warning(place, self.reason, &verdict.message));
        }
        Ok((task, second))
    }

    /// Runs the groups in `range` and merges their verdicts into `results`. Returns the rest of the
    /// second run's results.
    fn run_and_merge(
        self,
        task: &Task,
        range: Range<usize>,
        results: &mut DocumentResults,
    ) -> Result<DocumentResults> {
        let groups = &task.plan.groups[range.clone()];
        let mut examples = groups.iter().flat_map(|group| &group.examples);
        if let Some(example) = examples.find(|example| !example.kind.is_hidden()) {
            self.announce(&example.place);
        }
        // Under `--fail-fast`, a failure in another job must not cut this second run short.
        let control = self.control.independent_copy();
        let mut run = DocumentRun::new(task.with_only(groups), &[], self.pool, &control)?;
        run.first_run = &results.verdicts[range.clone()];
        if self.reason.is_death() {
            // The fork from a warm parent may itself have caused the death.
            run.session.disable_warm_parent();
        }
        run.run_groups()?;
        let (_, mut second) = run.end();

        for (index, fresh) in range.zip(second.verdicts.drain(..)) {
            let examples = &task.plan.groups[index].examples;
            for warning in merge(examples, &mut results.verdicts[index], fresh, self.reason) {
                results.warn_of_first_run(warning);
            }
        }
        Ok(second)
    }

    fn announce(&self, place: &Place) {
        let (path, line) = (paths::shown(&place.path), place.line);
        self.pool.launcher.observer.note(&format!(
            "{path}:{line} runs again in a fresh process, since it went wrong {}",
            self.reason
        ));
    }
}

fn warning(place: &Place, reason: ReasonToConfirm, first_message: &str) -> Diagnostic {
    let message = format!("passes in a fresh process, but first failed {reason}: {first_message}");
    Diagnostic::at(Code::Flaky, place, message)
}

/// Replaces a group's first verdicts by the final ones. Returns a warning for each failure that
/// did not happen again.
fn merge(
    examples: &[Example],
    verdicts: &mut [Verdict],
    fresh: Vec<Verdict>,
    reason: ReasonToConfirm,
) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut first_went_wrong = false;
    // An example that passed may fail the second time over what the first run left behind, such as
    // a folder. The output of later examples is then no basis for `--update`.
    let mut second_has_new_failure = false;
    for ((example, first), mut second) in examples.iter().zip(verdicts).zip(fresh) {
        if !first.status.is_wrong() {
            let was_kept_from_running =
                first.is_cut_short || (first_went_wrong && first.status == Status::Skipped);
            if was_kept_from_running {
                *first = second;
            } else {
                second_has_new_failure |= second.status.is_wrong();
            }
            continue;
        }
        first_went_wrong = true;
        if second.status == Status::Skipped {
            continue;
        }
        if !second.status.is_wrong() {
            warnings.push(warning(&example.place, reason, &first.message));
        } else if second.message != first.message || second.actual != first.actual {
            note_difference(first, &mut second, reason, second_has_new_failure);
        }
        *first = second;
    }
    warnings
}

fn note_difference(
    first: &Verdict,
    second: &mut Verdict,
    reason: ReasonToConfirm,
    follows_new_failure: bool,
) {
    let has_other_message = second.message != first.message;
    let Some(failure) = second.failure_mut() else {
        return;
    };
    if follows_new_failure {
        failure.replacement = None;
    }
    if has_other_message && failure.hint.is_none() {
        failure.hint = Some(format!(
            "this is its run in a fresh process; it first failed {reason}: {}",
            first.message
        ));
    }
}
