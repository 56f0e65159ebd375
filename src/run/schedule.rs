//! Deals documents out to jobs: one job on each thread of the current rayon pool.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::board::Board;
use super::halt::Brake;
use super::job::{Job, Scheduled, Work, Workload};
use super::parents;
use crate::baseline::Baseline;
use crate::error::Result;
use crate::outcome::CheckedDocument;
use crate::paths;
use crate::process::launcher::Launcher;
use crate::settings::options::Workdir;
use crate::task::Task;

pub fn run(
    tasks: Vec<Task>,
    launcher: &Launcher<'_>,
    baseline: &Baseline,
) -> Result<Vec<CheckedDocument>> {
    let jobs = rayon::current_num_threads();
    launcher.observer.starting(tasks.len());
    let workload = Workload::of(&tasks);
    let imports = parents::choose_imports(&tasks, jobs);
    let (serial, mut parallel): (Vec<_>, Vec<_>) = std::iter::zip(tasks, imports)
        .map(|(task, imports)| Scheduled { task, imports })
        .partition(|scheduled| scheduled.task.plan.serial);
    if jobs > 1 {
        order_for_speed(&mut parallel);
    }

    let brake = Brake::new(launcher.settings.run.fail_fast, baseline);
    let board = Board::new(parallel.into_iter().map(Work::Document));
    let mut shares = rayon::broadcast(|_| Job::new(launcher, &board, &brake, &workload).work());
    // One share grows, so that the results are never all in memory twice.
    let mut checked = shares.pop().unwrap_or(Ok(Vec::new()))?;
    for share in shares {
        checked.extend(share?);
    }
    let board = Board::new(serial.into_iter().map(Work::Document));
    checked.extend(Job::new(launcher, &board, &brake, &workload).work()?);
    Ok(checked)
}

/// Documents that share a parent stay together, so that a job needs one at a time. Otherwise the
/// longest go first.
fn order_for_speed(documents: &mut [Scheduled]) {
    let mut longest_with: HashMap<Vec<String>, usize> = HashMap::new();
    for Scheduled { task, imports } in documents.iter() {
        let longest = longest_with.entry(imports.clone()).or_default();
        *longest = task.weight().max(*longest);
    }
    documents.sort_by_cached_key(|Scheduled { task, imports }| {
        // A parent imports in one folder.
        let folder = match task.rules.workdir {
            Workdir::Document => Some(paths::folder_of(&task.document.path).to_owned()),
            Workdir::Root | Workdir::Temp => None,
        };
        (
            Reverse(longest_with[imports]),
            imports.clone(),
            folder,
            Reverse(task.weight()),
        )
    });
}
