//! One job: it runs documents one after another, and again where a shortcut may be to blame.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::board::Board;
use super::document::DocumentRun;
use super::ended::Ended;
use super::halt::Brake;
use super::spread::{self, Spread};
use crate::error::Result;
use crate::outcome::CheckedDocument;
use crate::paths;
use crate::process::launcher::Launcher;
use crate::process::orders::WarmImports;
use crate::process::slot::Slot;
use crate::task::Task;

/// Examples that hold these words may change what an import does, or look at what it did.
const SIGNS_OF_MEDDLING: [&str; 6] = [
    "environ",
    "putenv",
    "sys.modules",
    "sys.path",
    "meta_path",
    "__subclasses__",
];

pub enum Work {
    Document(Scheduled),
    Part {
        task: Task,
        number: usize,
        of: Arc<Spread<Ended>>,
    },
}

pub struct Scheduled {
    pub task: Task,
    pub imports: WarmImports,
}

/// The weights of a run's documents, as they were known before any had started.
pub struct Workload {
    total: usize,
    started: AtomicUsize,
}

impl Workload {
    pub fn of(tasks: &[Task]) -> Self {
        Self {
            total: tasks.iter().map(Task::weight).sum(),
            started: AtomicUsize::new(0),
        }
    }

    /// Returns the work still to come for each job, as a multiple of all that has been started.
    fn start(&self, task: &Task) -> f64 {
        let started = self.started.fetch_add(task.weight(), Ordering::Relaxed) + task.weight();
        (self.total - started) as f64 / (started * rayon::current_num_threads()) as f64
    }
}

pub struct Job<'j> {
    launcher: &'j Launcher<'j>,
    board: &'j Board<Work>,
    brake: &'j Brake<'j>,
    workload: &'j Workload,
    /// Its supervisor learns imports.
    slot: Slot<'j>,
    /// For the documents that must do without.
    plain_slot: Slot<'j>,
}

impl<'j> Job<'j> {
    pub fn new(
        launcher: &'j Launcher<'j>,
        board: &'j Board<Work>,
        brake: &'j Brake<'j>,
        workload: &'j Workload,
    ) -> Self {
        Self {
            launcher,
            board,
            brake,
            workload,
            slot: Slot::new(launcher),
            plain_slot: Slot::new(launcher),
        }
    }

    pub fn work(mut self, results: &Mutex<Vec<CheckedDocument>>) -> Result<()> {
        while let Some((work, _claim)) = self.board.take() {
            let checked = match work {
                Work::Document(scheduled) => self.run_document(scheduled),
                Work::Part { task, number, of } => self.run_part(task, number, &of),
            };
            if let Some(checked) = checked.inspect_err(|_| self.brake.pull())? {
                self.launcher.observer.finished(&checked);
                let mut results = results.lock().unwrap_or_else(PoisonError::into_inner);
                results.push(checked);
            }
        }
        Ok(())
    }

    /// `None` if it has been cut into parts.
    fn run_document(
        &mut self,
        Scheduled { task, imports }: Scheduled,
    ) -> Result<Option<CheckedDocument>> {
        if let Some(halt) = self.brake.halt() {
            return Ok(Some(task.into_unrun(&halt.verdict())));
        }
        let weight_of_others = self.workload.total - task.weight();
        let may_spread = spread::is_candidate(&task, &self.launcher.settings.run);
        self.launcher.set_outlook(self.workload.start(&task));
        self.slot.may_learn = !may_meddle(&task) && !self.launcher.has_stopped_teaching();
        let needs_plain_parent = self.slot.has_learned() && !self.slot.may_learn;
        let slot = if needs_plain_parent {
            &mut self.plain_slot
        } else {
            &mut self.slot
        };

        let mut run = DocumentRun::new(task, &imports, slot, self.brake)?;
        run.learn_facts()?;
        let parts = if may_spread && run.can_start() {
            spread::cut(&run.task, weight_of_others)
        } else {
            Vec::new()
        };
        if parts.is_empty() {
            run.run_groups()?;
            let (task, ended) = run.end();
            return self.settle(task, ended, &imports).map(Some);
        }

        let (task, facts, origin) = run.into_origin();
        let mut tasks: Vec<_> = parts
            .into_iter()
            .map(|part| spread::part_of(&task, &task.plan.groups[part]))
            .enumerate()
            .collect();
        tasks.sort_by_cached_key(|(_, part)| Reverse(part.weight_of_plan()));
        let whole = Arc::new(Spread::new(task, facts, tasks.len(), origin));
        let parts = tasks.into_iter().map(|(number, task)| Work::Part {
            task,
            number,
            of: whole.clone(),
        });
        self.board.add_urgent(parts.collect());
        Ok(None)
    }

    /// Gives the document's result when its last part has ended.
    fn run_part(
        &mut self,
        part: Task,
        number: usize,
        whole: &Spread<Ended>,
    ) -> Result<Option<CheckedDocument>> {
        // A failure here is not confirmed yet, so it stops nothing.
        let brake = self.brake.without_fail_fast();
        let mut run =
            DocumentRun::new(part, &WarmImports::default(), &mut self.plain_slot, &brake)?;
        if let Some(origin) = whole.origin {
            run.session.fork_from(origin);
        }
        run.run_groups()?;
        let Some((task, facts, parts)) = whole.finish_part(number, run.end().1) else {
            return Ok(None);
        };
        if parts.iter().all(Ended::is_clean) || self.brake.halt().is_some() {
            return Ok(Some(Ended::joined(facts, parts).into_checked(task)));
        }
        self.note(&task, "runs again in one process: a part of it failed");
        let (task, ended) = self.run_again(task, &WarmImports::default(), Parent::Any)?;
        self.settle(task, ended, &WarmImports::default()).map(Some)
    }

    /// Runs the document again if its parent may have changed its result.
    fn settle(
        &mut self,
        task: Task,
        mut ended: Ended,
        imports: &WarmImports,
    ) -> Result<CheckedDocument> {
        // Once the run has stopped, a second attempt would only skip what the first found.
        if self.brake.halt().is_some() {
            return Ok(ended.into_checked(task));
        }
        // No list of what a fork breaks is complete, so a death counts only in a cold process.
        if let Some(suspicion) = ended.suspicion.take() {
            let reason = suspicion.silence.in_forked_process();
            self.note(
                &task,
                &format!("runs again without its warm parent: {reason}"),
            );
            let (task, ended) = self.run_again(task, &WarmImports::default(), Parent::Cold)?;
            if !ended.has_died {
                let path = paths::shown(&task.document.path);
                self.launcher
                    .distrust(&suspicion, &format!("{path} ends only without it"));
            }
            return Ok(ended.into_checked(task));
        }
        let doubt = ended.doubt_about_stash();
        self.launcher.note_use(&ended.finished, doubt.is_some());
        if let Some(doubt) = doubt {
            self.note(
                &task,
                &format!("runs again without the imports made ahead: {doubt}"),
            );
            let (task, again) = self.run_again(task, imports, Parent::Any)?;
            return self.settle(task, again, imports);
        }
        Ok(ended.into_checked(task))
    }

    fn run_again(
        &mut self,
        mut task: Task,
        imports: &WarmImports,
        parent: Parent,
    ) -> Result<(Task, Ended)> {
        task.plan_again(&Default::default());
        let mut run = DocumentRun::new(task, imports, &mut self.plain_slot, self.brake)?;
        if let Parent::Cold = parent {
            run.session.stay_cold();
        }
        run.learn_facts()?;
        run.run_groups()?;
        Ok(run.end())
    }

    fn note(&self, task: &Task, what_happens: &str) {
        let path = paths::shown(&task.document.path);
        self.launcher
            .observer
            .note(&format!("{path} {what_happens}"));
    }
}

enum Parent {
    Any,
    Cold,
}

fn may_meddle(task: &Task) -> bool {
    let meddles = |source: &str| SIGNS_OF_MEDDLING.iter().any(|sign| source.contains(sign));
    task.plan
        .examples()
        .any(|example| !example.is_skipped() && meddles(&example.source))
}
