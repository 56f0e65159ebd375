//! Runs one group: builds its steps, and turns each step's result into a verdict as it arrives.

use super::stopping::{RunControl, StopReason};
use super::verdicts;
use crate::compare::Judge;
use crate::compare::verdict::{Status, Verdict};
use crate::document::Document;
use crate::flags::Flags;
use crate::plan::{Example, Group, Hosted, Kind};
use crate::process::protocol::{ItemFailure, Stop};
use crate::process::session::Session;
use crate::process::step::Step;
use crate::schedule::task::unrun_verdict;
use crate::settings::rules::Rules;

#[derive(Clone, Copy)]
pub struct GroupRun<'g> {
    pub document: &'g Document,
    pub rules: &'g Rules,
    pub control: &'g RunControl<'g>,
    pub pdb: bool,
    /// Even passing examples keep all their output.
    pub keeps_output: bool,
    /// The group's verdicts from its first run, if this is the second.
    pub first_run: &'g [Verdict],
}

impl GroupRun<'_> {
    /// What the worker is sent: all but the skipped examples.
    pub fn steps<'e>(self, group: &'e Group) -> Vec<Step<'e>> {
        let sent = group
            .examples
            .iter()
            .filter(|example| !example.is_skipped());
        let path = &self.document.path;
        let mut steps: Vec<_> = sent
            .map(|example| Step::new(example, path, self.rules, self.awaits_verdict(example)))
            .collect();
        if let Some(first) = steps.first_mut() {
            first.globals_of = group.globals_of.as_deref();
        }
        steps
    }

    /// A verdict for each example of a group whose steps have been sent, even if the process dies.
    pub fn follow(self, group: &Group, session: &mut Session<'_, '_>) -> Vec<Verdict> {
        let mut all: Vec<Verdict> = Vec::with_capacity(group.examples.len());
        let mut judge = Judge::new(&self.rules.replacements);
        let mut after_death = StopReason::EarlierDeath.verdict();
        let mut is_stopped = false;
        let may_fail = matches!(group.item, Some(Hosted::Enter { may_fail: true, .. }));
        let is_provisional = session.reason_to_confirm().is_some();
        for (index, example) in group.examples.iter().enumerate() {
            if example.is_skipped() || !session.is_open() {
                all.push(unrun_verdict(example, &after_death));
                continue;
            }
            if may_fail && example.hosted == Some(Hosted::Leave) {
                session.tell_failure(first_failure(&all));
            }
            let result = session.next_step(example.timeout);
            let output = session.take_output();
            let mut verdict = match result {
                Ok(result) => {
                    if let Some(reason) = &result.excused {
                        excuse_failures(&mut all, reason);
                    }
                    verdicts::of_step(&mut judge, example, result, output)
                }
                Err(death) => {
                    if death.is_interruption() {
                        after_death = StopReason::Interrupted.verdict();
                    }
                    verdicts::of_death(example, &death, &output)
                }
            };
            verdict.is_cut_short |= is_stopped && verdict.status == Status::Skipped;
            let is_wrong = verdict.status.is_wrong();
            let counts = is_wrong && !has_passed(self.first_run, index);
            let stops_run =
                counts && !may_fail && self.control.stops_at(self.document, example, &verdict);
            if !is_wrong && !self.keeps_output {
                verdicts::shorten_output(&mut verdict);
            }
            if self.pdb {
                let failure = format!("{}: {}", example.place, verdict.message);
                session.offer_post_mortem((counts && !is_provisional).then_some(&failure));
            }
            all.push(verdict);
            if self.awaits_verdict(example) {
                let stops_group = counts && example.flags.contains(Flags::FAIL_FAST);
                let stop = self.stop_after(example, is_wrong, stops_run || stops_group);
                is_stopped |= stop.is_some();
                session.reply(stop);
            }
        }
        all
    }

    /// The worker waits only where a verdict decides what runs next.
    fn awaits_verdict(self, example: &Example) -> bool {
        // pytest itself knows that a fixture has failed.
        if matches!(example.hosted, Some(Hosted::Enter { .. })) {
            return false;
        }
        self.control.fail_fast
            || example.kind == Kind::Setup
            || example.flags.contains(Flags::FAIL_FAST)
    }

    fn stop_after(self, example: &Example, is_wrong: bool, is_last_to_run: bool) -> Option<Stop> {
        if is_wrong && example.kind == Kind::Setup {
            return Some(Stop {
                reason: StopReason::SetupFailed.message(),
                run_cleanup: false,
            });
        }
        if is_last_to_run || self.control.is_stopped() {
            return Some(Stop {
                reason: StopReason::EarlierFailure.message(),
                run_cleanup: true,
            });
        }
        None
    }
}

/// An example that passed in the first run has passed, whatever it does in the second.
pub fn has_passed(first_run: &[Verdict], index: usize) -> bool {
    let verdict = first_run.get(index);
    verdict.is_some_and(|verdict| matches!(verdict.status, Status::Passed | Status::Compiled))
}

fn first_failure(verdicts: &[Verdict]) -> Option<ItemFailure> {
    let wrong = verdicts.iter().find(|verdict| verdict.status.is_wrong())?;
    match &wrong.failure {
        Some(failure) if failure.raised.is_none() => Some(ItemFailure::Output),
        _ => Some(ItemFailure::Exception),
    }
}

/// Turns failures into skips, as pytest's `xfail` does.
fn excuse_failures(verdicts: &mut [Verdict], reason: &str) {
    for verdict in verdicts
        .iter_mut()
        .filter(|verdict| verdict.status.is_wrong())
    {
        *verdict = Verdict::new(Status::Skipped, reason);
    }
}
