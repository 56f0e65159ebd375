//! What came of one attempt at a document, or at a part of one.

use super::near_misses;
use crate::compare::verdict::Verdict;
use crate::outcome::CheckedDocument;
use crate::plan::{Facts, Group};
use crate::process::silence::Silence;
use crate::process::protocol::Finished;
use crate::task::Task;
use crate::text::Problem;

#[derive(Default)]
pub struct Ended {
    pub facts: Facts,
    /// One for each example of the plan.
    pub verdicts: Vec<Verdict>,
    /// As a group with one example.
    pub failed_import: Option<(Group, Verdict)>,
    pub problems: Vec<Problem>,
    pub finished: Finished,
    pub stderr_at_exit: String,
    pub suspicion: Option<Silence>,
}

impl Ended {
    pub fn into_checked(mut self, mut task: Task) -> CheckedDocument {
        if let Some((group, verdict)) = self.failed_import {
            task.plan.groups.push(group);
            self.verdicts.push(verdict);
        }
        task.plan.problems.extend(self.problems);
        let mut checked = task.into_checked(self.facts, self.verdicts);
        checked.inputs = self.finished.inputs;
        near_misses::add_hints(&mut checked.outcomes);
        let warnings = near_misses::find(&checked.outcomes, &self.stderr_at_exit);
        checked.warnings.extend(warnings);
        checked
    }
}
