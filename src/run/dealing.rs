//! Deals the docstrings of a long module out among jobs whose processes are shared.
//!
//! Only a module that dominates the run is dealt out. A failure in any part costs a second run of
//! the whole module in order, which is not worth risking while other documents keep the jobs busy.

use std::sync::{Mutex, PoisonError};

use super::results::DocumentResults;
use crate::schedule::task::Task;

/// In `Task::weight`'s unit: about 250 examples.
const LEAST_WEIGHT: usize = 6000;
const LEAST_GROUPS_IN_PART: usize = 2;
/// Docstrings differ much in time, and small parts let the jobs end together.
const PARTS_FOR_EACH_JOB: usize = 6;

/// The task's parts, in order. Empty if the task is not worth dealing out.
pub fn split_into_parts(task: &Task, jobs: usize, weight_of_others: usize) -> Vec<Task> {
    let groups = &task.plan.groups;
    let count = (groups.len() / LEAST_GROUPS_IN_PART).min(PARTS_FOR_EACH_JOB * jobs);
    let weight = task.weight_of_plan();
    let exceeds_one_jobs_share = weight * jobs > weight + weight_of_others;
    let is_long = weight >= LEAST_WEIGHT && exceeds_one_jobs_share;
    if task.document.module.is_none() || task.plan.serial || count < 2 || !is_long {
        return Vec::new();
    }
    let start_of = |part: usize| part * groups.len() / count;
    (0..count)
        .map(|part| task.with_only(&groups[start_of(part)..start_of(part + 1)]))
        .collect()
}

/// Gathers the results of a module's parts from the jobs that run them.
pub struct DealtModule(Mutex<State>);

struct State {
    /// The whole module's task, and the results of loading it.
    whole: Option<(Task, DocumentResults)>,
    parts: Vec<Option<DocumentResults>>,
}

impl DealtModule {
    pub fn new(task: Task, loaded: DocumentResults, parts: usize) -> Self {
        Self(Mutex::new(State {
            whole: Some((task, loaded)),
            parts: (0..parts).map(|_| None).collect(),
        }))
    }

    /// Records a part's results. For the last part to end, returns the whole module's results.
    pub fn end_part(
        &self,
        number: usize,
        part: DocumentResults,
    ) -> Option<(Task, DocumentResults)> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        state.parts[number] = Some(part);
        if state.parts.iter().any(Option::is_none) {
            return None;
        }
        let (task, mut whole) = state.whole.take()?;
        for part in state.parts.drain(..).flatten() {
            whole.join(part);
        }
        Some((task, whole))
    }
}
