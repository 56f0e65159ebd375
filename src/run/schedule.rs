//! Orders the documents, and starts a job on each thread of the current rayon pool to run them.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use super::job::{Job, RunContext, Work};
use super::queue::WorkQueue;
use super::stopping::RunControl;
use super::warm_parents;
use crate::baseline::Baseline;
use crate::error::Result;
use crate::outcome::CheckedDocument;
use crate::process::launcher::Launcher;
use crate::schedule::task::Task;
use crate::settings::options::Workdir;

struct Scheduled {
    task: Task,
    imports: Vec<String>,
}

pub fn run(
    tasks: Vec<Task>,
    launcher: &Launcher<'_>,
    baseline: &Baseline,
    is_updating: bool,
) -> Result<Vec<CheckedDocument>> {
    let jobs = rayon::current_num_threads();
    let is_isolated = |task: &Task| !launcher.shares_process(&task.rules);
    launcher.observer.starting(tasks.len());
    launcher.expect_isolated_documents(tasks.iter().filter(|task| is_isolated(task)).count());
    let imports = warm_parents::choose_imports(&tasks, is_isolated);
    let total_weight = tasks.iter().map(Task::weight).sum();
    // All jobs fill one list of the final size, since growing or joining lists would raise the peak
    // of memory.
    let all_checked = Mutex::new(Vec::with_capacity(tasks.len()));
    let mut parallel: Vec<_> = std::iter::zip(tasks, imports)
        .map(|(task, imports)| Scheduled { task, imports })
        .collect();
    let mut serial = Vec::new();
    if jobs > 1 {
        serial.extend(parallel.extract_if(.., |scheduled| scheduled.task.plan.serial));
        order_for_speed(&mut parallel);
    }

    let settings = &launcher.settings.run;
    let control = RunControl::new(settings.fail_fast, baseline, is_updating || settings.pdb);
    let context = RunContext {
        launcher,
        queue: &queue_of(parallel),
        control: &control,
        job_count: jobs,
        total_weight,
    };
    for ending in rayon::broadcast(|_| Job::new(context).work(&all_checked)) {
        ending?;
    }
    let serial_context = RunContext {
        queue: &queue_of(serial),
        job_count: 1,
        ..context
    };
    Job::new(serial_context).work(&all_checked)?;
    Ok(all_checked
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner))
}

fn queue_of(documents: Vec<Scheduled>) -> WorkQueue<Work> {
    let work = |Scheduled { task, imports }| Work::Document { task, imports };
    WorkQueue::new(documents.into_iter().map(work))
}

/// Keeps documents with the same warm parent together, since a job keeps only one parent at a time.
/// Otherwise the longest go first.
fn order_for_speed(documents: &mut [Scheduled]) {
    let mut longest_with_parent: HashMap<Vec<String>, usize> = HashMap::new();
    for Scheduled { task, imports } in documents.iter() {
        let longest = longest_with_parent.entry(imports.clone()).or_default();
        *longest = task.weight().max(*longest);
    }
    documents.sort_by_cached_key(|Scheduled { task, imports }| {
        // A warm parent serves one working directory, so documents are also kept together by
        // folder.
        let folder = match task.rules.workdir {
            Workdir::Document => Some(task.rules.folder_of(&task.document.path).to_owned()),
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
