//! What came of one attempt at a document, or at a part of one.

use std::sync::Arc;

use super::near_misses;
use crate::compare::verdict::Verdict;
use crate::inputs::Inputs;
use crate::outcome::CheckedDocument;
use crate::paths;
use crate::plan::{Facts, Group};
use crate::process::launcher::Suspicion;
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
    pub suspicion: Option<Suspicion>,
    pub has_died: bool,
}

impl Ended {
    /// The parts of one module, in order.
    pub fn joined(facts: Facts, parts: Vec<Self>) -> Self {
        let inputs: Option<Vec<_>> = parts
            .iter()
            .map(|part| part.finished.inputs.as_deref())
            .collect();
        let mut whole = Self {
            facts,
            ..Self::default()
        };
        whole.finished.inputs = inputs.map(|inputs| Arc::new(Inputs::union(&inputs)));
        for part in parts {
            whole.verdicts.extend(part.verdicts);
            whole.failed_import = whole.failed_import.or(part.failed_import);
            whole.problems.extend(part.problems);
            whole.stderr_at_exit.push_str(&part.stderr_at_exit);
        }
        whole
    }

    pub fn is_clean(&self) -> bool {
        self.failed_import.is_none()
            && self.problems.is_empty()
            && !self.has_died
            && !self
                .verdicts
                .iter()
                .any(|verdict| verdict.status.is_wrong())
    }

    /// Why the imports that its parent made ahead may have changed its result.
    pub fn doubt_about_stash(&self) -> Option<String> {
        if self.finished.doubt.is_some() || !self.finished.used_stash {
            return self.finished.doubt.clone();
        }
        // A library may count on a submodule that it loads in a way which cannot be seen.
        let library_misses_module = |verdict: &Verdict| {
            let frames = verdict
                .failure
                .as_ref()
                .map_or("", |failure| &failure.traceback);
            verdict.message.contains("AttributeError: module ")
                && paths::with_slashes(frames).contains("-packages/")
                && !frames.contains("in __getattr__")
        };
        if self.verdicts.iter().any(library_misses_module) {
            return Some("a library misses a module".to_owned());
        }
        None
    }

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
