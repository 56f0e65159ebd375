//! Decides which of the planned documents are this run's to check.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::PathBuf;

use super::task::Task;
use crate::diagnostic::{Code, Diagnostic};
use crate::extract::Format;
use crate::outcome::CheckedDocument;
use crate::paths;
use crate::plan::Action;
use crate::settings::values::Shard;
use crate::text::Place;

/// For a line, or a file of no known format, that the user named and that holds no example. Other
/// documents' passes would hide that.
pub fn warn_if_empty(checked: &CheckedDocument) -> Option<Diagnostic> {
    let document = &checked.document;
    let is_empty = checked.outcomes.is_empty() && checked.problems().next().is_none();
    if !is_empty || !document.is_named || document.filter.is_some() {
        return None;
    }
    if let Some(line) = document.lines.first() {
        let place = Place::start_of(&document.path).on_line(*line);
        return Some(Diagnostic::at(
            Code::NoExample,
            &place,
            "no example is on this line",
        ));
    }
    if document.format == Format::Text {
        let message = "was read as plain text, and holds no `>>>` example";
        return Some(Diagnostic::after_name_of(
            Code::NoExample,
            &document.path,
            message,
        ));
    }
    None
}

/// A task whose document includes the whole of another file.
struct Includer {
    task: usize,
    /// It runs some of that file, and does not only compile it.
    runs: bool,
}

/// By the real path of the included file.
fn includers_of(tasks: &[Task]) -> HashMap<PathBuf, Vec<Includer>> {
    let mut includers: HashMap<_, Vec<_>> = HashMap::new();
    for (index, task) in tasks.iter().enumerate() {
        if task.plan.included_whole.is_empty() || !task.document.lines.is_empty() {
            continue;
        }
        // An include inside a block of another language only shows the file, and gives no example.
        let mut runs_from = HashMap::new();
        for example in task.plan.examples().filter(|example| !example.is_skipped()) {
            *runs_from.entry(&example.place.path).or_default() |= example.action == Action::Run;
        }
        for (path, runs) in runs_from {
            let path = paths::real(path);
            if task.plan.included_whole.contains(&path) {
                includers
                    .entry(path)
                    .or_default()
                    .push(Includer { task: index, runs });
            }
        }
    }
    includers
}

/// A document that another includes whole is checked as part of that one.
pub fn drop_included(tasks: &mut Vec<Task>) {
    let includers = includers_of(tasks);
    if includers.is_empty() {
        return;
    }
    let mut is_kept = vec![true; tasks.len()];
    for (index, task) in tasks.iter().enumerate() {
        let Some(own_includers) = includers.get(&paths::real(&task.document.path)) else {
            continue;
        };
        let would_run = task
            .plan
            .examples()
            .any(|example| example.action == Action::Run);
        // In a cycle, each document includes the others: one of them must stay.
        let is_covered = own_includers.iter().any(|includer| {
            includer.task != index && is_kept[includer.task] && (includer.runs || !would_run)
        });
        is_kept[index] = !is_covered;
    }
    let mut is_kept = is_kept.into_iter();
    tasks.retain(|_| is_kept.next() == Some(true));
}

/// Deals the documents out, the heaviest first, each to the share that has least so far.
pub fn keep_shard(tasks: &mut Vec<Task>, shard: Shard) {
    let weight = |task: &Task| {
        if task.needs_python() {
            task.weight()
        } else {
            0
        }
    };
    let mut heaviest_first: Vec<_> = tasks.iter().enumerate().collect();
    heaviest_first.sort_by_cached_key(|(_, task)| (Reverse(weight(task)), &task.document.path));
    let mut loads = vec![0; shard.count.min(tasks.len())];
    let mut is_kept = vec![false; tasks.len()];
    for (index, task) in heaviest_first {
        let lightest = (0..loads.len())
            .min_by_key(|share| loads[*share])
            .unwrap_or(0);
        loads[lightest] += weight(task);
        is_kept[index] = lightest + 1 == shard.number;
    }
    let mut is_kept = is_kept.into_iter();
    tasks.retain(|_| is_kept.next() == Some(true));
}
