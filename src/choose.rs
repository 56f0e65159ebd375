//! Decides which of the planned documents are this run's to check.

use std::collections::HashMap;
use std::path::PathBuf;

use crate::extract::Format;
use crate::outcome::CheckedDocument;
use crate::paths;
use crate::plan::{Action, Example};
use crate::run::Task;
use crate::text::Warning;

/// A line or a file of no known format that the user asked for, which other documents' passes would hide.
pub fn named_in_vain(checked: &CheckedDocument) -> Option<Warning> {
    let CheckedDocument {
        document,
        outcomes,
        problems,
        ..
    } = checked;
    let is_empty = document.is_named
        && document.filter.is_none()
        && outcomes.is_empty()
        && problems.is_empty();
    match document.lines.first().filter(|_| is_empty) {
        Some(line) => Some(Warning::at(
            &crate::text::Place::start_of(&document.path).on_line(*line),
            "no example is on this line",
        )),
        None => (is_empty && document.format == Format::Text).then(|| {
            Warning::of_handling(
                &document.path,
                "was read as plain text, and holds no `>>>` example",
            )
        }),
    }
}

/// A document that another includes whole runs as part of that one.
pub fn drop_included(jobs: &mut Vec<Task>) {
    let is_run = |example: &Example| example.action == Action::Run;
    // For each included file: its includers, and whether each runs any of it rather than only compiling it.
    let mut includers: HashMap<PathBuf, Vec<(usize, bool)>> = HashMap::new();
    for (index, job) in jobs.iter().enumerate() {
        if job.plan.included_whole.is_empty() || !job.document.lines.is_empty() {
            continue;
        }
        // An include inside a block of another language only shows the file, and runs none of it.
        let mut used = HashMap::new();
        for example in job.plan.examples().filter(|example| !example.is_skipped()) {
            *used.entry(&example.place.path).or_default() |= is_run(example);
        }
        for (path, runs) in used
            .into_iter()
            .map(|(path, runs)| (paths::real(path), runs))
        {
            if job.plan.included_whole.contains(&path) {
                includers.entry(path).or_default().push((index, runs));
            }
        }
    }
    if includers.is_empty() {
        return;
    }
    // In a cycle, each document includes the others: one of them must stay.
    let mut dropped = vec![false; jobs.len()];
    for (index, job) in jobs.iter().enumerate() {
        let own = includers.get(&paths::real(&job.document.path));
        let covers = |&(includer, runs): &(usize, bool)| {
            includer != index && !dropped[includer] && (runs || !job.plan.examples().any(is_run))
        };
        dropped[index] = own.is_some_and(|own| own.iter().any(covers));
    }
    let mut dropped = dropped.into_iter();
    jobs.retain(|_| dropped.next() == Some(false));
}

/// Deals the documents out, the heaviest first, each to the share that has least so far.
pub fn keep_shard(jobs: &mut Vec<Task>, (index, count): (usize, usize)) {
    let weight = |job: &Task| if job.needs_python() { job.weight() } else { 0 };
    jobs.sort_by_cached_key(|job| (std::cmp::Reverse(weight(job)), job.document.path.clone()));
    let mut loads = vec![0; count.min(jobs.len())];
    jobs.retain(|job| {
        let lightest = (0..loads.len())
            .min_by_key(|share| loads[*share])
            .unwrap_or(0);
        loads[lightest] += weight(job);
        lightest + 1 == index
    });
    jobs.sort_by(|a, b| a.document.path.cmp(&b.document.path));
}
