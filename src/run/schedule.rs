//! Deals documents out to jobs: one job on each thread of the current rayon pool.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Mutex;

use super::halt::Brake;
use super::{document, parents};
use crate::baseline::Baseline;
use crate::error::Result;
use crate::outcome::CheckedDocument;
use crate::paths;
use crate::process::launcher::{Launcher, Slot};
use crate::settings::options::Workdir;
use crate::task::Task;

struct Scheduled {
    task: Task,
    /// What its warm parent imports.
    imports: Vec<String>,
}

struct Queue(Mutex<std::vec::IntoIter<Scheduled>>);

impl Queue {
    fn new(documents: Vec<Scheduled>) -> Self {
        Self(Mutex::new(documents.into_iter()))
    }

    fn next(&self) -> Option<Scheduled> {
        self.0.lock().ok()?.next()
    }
}

pub fn run(
    tasks: Vec<Task>,
    launcher: &Launcher<'_>,
    baseline: &Baseline,
) -> Result<Vec<CheckedDocument>> {
    let jobs = rayon::current_num_threads();
    launcher.observer.starting(tasks.len());
    let imports = parents::choose_imports(&tasks, jobs);
    let (serial, mut parallel): (Vec<_>, Vec<_>) = std::iter::zip(tasks, imports)
        .map(|(task, imports)| Scheduled { task, imports })
        .partition(|scheduled| scheduled.task.plan.serial);
    if jobs > 1 {
        order_for_speed(&mut parallel);
    }

    let brake = Brake::new(launcher.settings.run.fail_fast, baseline);
    let queue = Queue::new(parallel);
    let mut checked = Vec::new();
    for share in rayon::broadcast(|_| work_through(&queue, launcher, &brake)) {
        checked.extend(share?);
    }
    checked.extend(work_through(&Queue::new(serial), launcher, &brake)?);
    Ok(checked)
}

/// One job.
fn work_through(
    queue: &Queue,
    launcher: &Launcher<'_>,
    brake: &Brake<'_>,
) -> Result<Vec<CheckedDocument>> {
    let mut slot = Slot::new(launcher);
    let mut all = Vec::new();
    while let Some(Scheduled { task, imports }) = queue.next() {
        let checked =
            document::run(task, &imports, &mut slot, brake).inspect_err(|_| brake.pull())?;
        launcher.observer.finished(&checked);
        all.push(checked);
    }
    Ok(all)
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
