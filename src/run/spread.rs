//! Spreads the docstrings of a long module over several processes.
//!
//! Whether a module is spread, and where it is cut, depends on the documents alone. So `-j` and
//! timing change no verdict.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use crate::plan::{Facts, Group, Plan};
use crate::process::protocol::Origin;
use crate::settings::options::Isolation;
use crate::settings::run::RunSettings;
use crate::task::Task;

/// In `Task::weight`'s unit: about 250 examples.
const LEAST_WEIGHT: usize = 6000;
const LEAST_GROUPS_IN_PART: usize = 2;
const MOST_PARTS: usize = 12;

/// Whether the task could turn out to be long, once its module has been imported.
pub fn is_candidate(task: &Task, run: &RunSettings) -> bool {
    task.document.module.is_some()
        && !task.plan.serial
        && !task.rules.compile_only
        && !run.pdb
        && run.isolation == Isolation::Document
}

/// Ranges of the task's groups; none if it is not worth spreading.
pub fn cut(task: &Task, weight_of_others: usize) -> Vec<Range<usize>> {
    let groups = &task.plan.groups;
    let count = (groups.len() / LEAST_GROUPS_IN_PART).min(MOST_PARTS);
    let weight = task.weight_of_plan();
    // Beside a shorter one, the other documents keep a second processor busy.
    let is_long = weight >= LEAST_WEIGHT && weight > weight_of_others;
    if count < 2 || !is_long || task.plan.serial {
        return Vec::new();
    }
    (0..count)
        .map(|part| part * groups.len() / count..(part + 1) * groups.len() / count)
        .collect()
}

/// A module whose parts are on their way. `R` is the result of one.
pub struct Spread<R> {
    /// The process that has imported the module, from which the parts are forked.
    pub origin: Option<Origin>,
    state: Mutex<State<R>>,
}

struct State<R> {
    whole: Option<(Task, Facts)>,
    results: Vec<Option<R>>,
}

impl<R> Spread<R> {
    pub fn new(task: Task, facts: Facts, parts: usize, origin: Option<Origin>) -> Self {
        let results = (0..parts).map(|_| None).collect();
        Self {
            origin,
            state: Mutex::new(State {
                whole: Some((task, facts)),
                results,
            }),
        }
    }

    /// The last part to finish gets the whole, with all the results in order.
    pub fn finish_part(&self, number: usize, result: R) -> Option<(Task, Facts, Vec<R>)> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.results[number] = Some(result);
        if state.results.iter().any(Option::is_none) {
            return None;
        }
        let (task, facts) = state.whole.take()?;
        Some((task, facts, state.results.drain(..).flatten().collect()))
    }
}

/// The same document, with only these groups.
pub fn part_of(task: &Task, groups: &[Group]) -> Task {
    Task {
        document: task.document.clone(),
        rules: task.rules.clone(),
        peers: task.peers.clone(),
        plan: Plan {
            groups: groups.to_vec(),
            needs_import: task.plan.needs_import,
            ..Plan::default()
        },
    }
}
