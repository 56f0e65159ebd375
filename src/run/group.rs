//! Follows one group through its process, step by step.

use super::halt::{Brake, Halt};
use super::verdicts;
use crate::compare::Judge;
use crate::compare::verdict::{Status, Verdict};
use crate::document::Document;
use crate::flags::Flags;
use crate::plan::{Example, Group, Kind};
use crate::process::protocol::Stop;
use crate::process::session::Session;
use crate::process::step::Step;
use crate::task::unrun_verdict;

#[derive(Clone, Copy)]
pub struct GroupRun<'g> {
    pub document: &'g Document,
    pub brake: &'g Brake<'g>,
    /// Even passing examples keep all their output.
    pub keeps_output: bool,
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
            .map(|example| Step::new(example, path, self.awaits_verdict(example)))
            .collect();
        if let Some(first) = steps.first_mut() {
            first.globals_of = group.globals_of.as_deref();
        }
        steps
    }

    /// A verdict for each example of a group whose steps have been sent, even if the process dies.
    pub fn follow(self, group: &Group, session: &mut Session<'_, '_>) -> Vec<Verdict> {
        let mut all = Vec::with_capacity(group.examples.len());
        let mut judge = Judge::default();
        let mut after_death = Halt::EarlierDeath.verdict();
        let mut is_stopped = false;
        for example in &group.examples {
            if example.is_skipped() || !session.is_open() {
                all.push(unrun_verdict(example, &after_death));
                continue;
            }
            let result = session.next_step(example.timeout);
            let output = session.take_output();
            let mut verdict = match result {
                Ok(result) => verdicts::of_step(&mut judge, example, result, output),
                Err(death) => {
                    if death.is_interruption() {
                        after_death = Halt::Interrupted.verdict();
                    }
                    verdicts::of_death(example, &death, &output)
                }
            };
            verdict.is_cut_short |= is_stopped && verdict.status == Status::Skipped;
            let is_wrong = verdict.status.is_wrong();
            if is_wrong && !session.suspects_parent() {
                self.brake.note_failure(self.document, example);
            }
            if !is_wrong && !self.keeps_output {
                verdicts::shorten_output(&mut verdict);
            }
            all.push(verdict);
            if self.awaits_verdict(example) {
                let stop = self.stop_after(example, is_wrong);
                is_stopped |= stop.is_some();
                session.reply(stop);
            }
        }
        all
    }

    /// The worker waits only where a verdict decides what runs next.
    fn awaits_verdict(self, example: &Example) -> bool {
        self.brake.fail_fast
            || example.kind == Kind::Setup
            || example.flags.contains(Flags::FAIL_FAST)
    }

    fn stop_after(self, example: &Example, is_wrong: bool) -> Option<Stop> {
        if is_wrong && example.kind == Kind::Setup {
            return Some(Stop {
                reason: Halt::SetupFailed.reason(),
                run_cleanup: false,
            });
        }
        let ends_its_group = is_wrong && example.flags.contains(Flags::FAIL_FAST);
        if ends_its_group || self.brake.is_pulled() {
            return Some(Stop {
                reason: Halt::EarlierFailure.reason(),
                run_cleanup: true,
            });
        }
        None
    }
}
