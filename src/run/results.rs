//! The results of one run of a document, or of some of its groups.

use std::sync::Arc;

use super::unraised::warnings;
use crate::compare::verdict::Verdict;
use crate::diagnostic::Diagnostic;
use crate::inputs::Inputs;
use crate::outcome::CheckedDocument;
use crate::plan::{Example, Facts, Group};
use crate::process::reason_to_confirm::ReasonToConfirm;
use crate::schedule::task::Task;

#[derive(Default)]
pub struct DocumentResults {
    pub facts: Facts,
    /// A list for each group that has ended, with a verdict for each example.
    pub verdicts: Vec<Vec<Verdict>>,
    /// A failed import of the document's module, reported as a group with one example.
    pub failed_import: Option<(Group, Verdict)>,
    pub problems: Vec<Diagnostic>,
    /// Why the document's last process may be to blame for `failed_import` or `problems`.
    pub reason_to_confirm: Option<ReasonToConfirm>,
    pub has_died: bool,
    pub inputs: Option<Arc<Inputs>>,
    pub stderr_at_exit: String,
    /// Warnings about failures that the second run did not repeat.
    first_run_warnings: Vec<Diagnostic>,
}

impl DocumentResults {
    /// Adds the next part of a module that was dealt out.
    pub fn join(&mut self, part: Self) {
        self.facts.pytest_warnings += part.facts.pytest_warnings;
        self.verdicts.extend(part.verdicts);
        self.failed_import = self.failed_import.take().or(part.failed_import);
        self.problems.extend(part.problems);
        self.has_died |= part.has_died;
        self.inputs = match (&self.inputs, &part.inputs) {
            (Some(own), Some(other)) => Some(Arc::new(Inputs::union(&[own, other]))),
            _ => None,
        };
        self.stderr_at_exit.push_str(&part.stderr_at_exit);
    }

    pub fn warn_of_first_run(&mut self, warning: Diagnostic) {
        self.first_run_warnings.push(warning);
    }

    pub fn import_failure(&self) -> Option<(&Example, &Verdict)> {
        let (group, verdict) = self.failed_import.as_ref()?;
        Some((group.examples.first()?, verdict))
    }

    /// Pairs the examples of `task` with the verdicts that they have so far.
    pub fn outcomes<'e>(
        &'e self,
        task: &'e Task,
    ) -> impl Iterator<Item = (&'e Example, &'e Verdict)> {
        let examples = task.plan.examples().zip(self.verdicts.iter().flatten());
        examples.chain(self.import_failure())
    }

    pub fn into_checked(self, mut task: Task) -> CheckedDocument {
        let mut verdicts: Vec<_> = self.verdicts.into_iter().flatten().collect();
        if let Some((group, verdict)) = self.failed_import {
            task.plan.groups.push(group);
            verdicts.push(verdict);
        }
        task.plan.diagnostics.extend(self.problems);
        let mut checked = task.into_checked(self.facts, verdicts);
        // Leaving out the inputs keeps a flaky result out of the cache.
        if self.first_run_warnings.is_empty() {
            checked.inputs = self.inputs;
        }
        checked.diagnostics.extend(self.first_run_warnings);
        warnings::add_hints(&mut checked.outcomes);
        let warnings = warnings::find(&checked.outcomes, &self.stderr_at_exit);
        checked.diagnostics.extend(warnings);
        checked
    }
}
