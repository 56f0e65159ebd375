//! Deals documents out to jobs: one job on each thread of the current rayon pool.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use super::board::Board;
use super::halt::Brake;
use super::job::{Job, Scheduled};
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
    launcher.expect_documents(tasks.len());
    let imports = parents::choose_imports(&tasks);
    // All jobs fill one list of the right size, since copies of it would set the peak of memory.
    let results = Mutex::new(Vec::with_capacity(tasks.len()));
    let mut parallel: Vec<_> = std::iter::zip(tasks, imports)
        .map(|(task, imports)| Scheduled { task, imports })
        .collect();
    let serial: Vec<_> = parallel
        .extract_if(.., |scheduled| scheduled.task.plan.serial)
        .collect();
    if jobs > 1 {
        order_for_speed(&mut parallel);
    }

    let brake = Brake::new(launcher.settings.run.fail_fast, baseline);
    let board = Board::new(parallel);
    let work = |board: &Board<Scheduled>| Job::new(launcher, board, &brake).work(&results);
    for ending in rayon::broadcast(|_| work(&board)) {
        ending?;
    }
    work(&Board::new(serial))?;
    Ok(results.into_inner().unwrap_or_else(PoisonError::into_inner))
}

/// Documents that share a parent stay together, so that a job needs one at a time. Otherwise the
/// longest go first.
fn order_for_speed(documents: &mut [Scheduled]) {
    let mut longest_with_parent: HashMap<Vec<String>, usize> = HashMap::new();
    for Scheduled { task, imports } in documents.iter() {
        let longest = longest_with_parent.entry(imports.clone()).or_default();
        *longest = task.weight().max(*longest);
    }
    documents.sort_by_cached_key(|Scheduled { task, imports }| {
        // A parent imports in one folder.
        let folder = match task.rules.workdir {
            Workdir::Document => Some(paths::folder_of(&task.document.path).to_owned()),
            Workdir::Root | Workdir::Temp => None,
        };
        (
            Reverse(longest_with_parent[imports]),
            imports.clone(),
            folder,
            Reverse(task.weight()),
        )
    });
}
