//! One job: it runs documents one after another, and again where a parent may be to blame.

use std::sync::{Mutex, PoisonError};

use super::board::Board;
use super::document::DocumentRun;
use super::halt::Brake;
use crate::error::Result;
use crate::outcome::CheckedDocument;
use crate::paths;
use crate::process::launcher::Launcher;
use crate::process::slot::Slot;
use crate::task::Task;

pub struct Scheduled {
    pub task: Task,
    pub imports: Vec<String>,
}

pub struct Job<'j> {
    launcher: &'j Launcher<'j>,
    board: &'j Board<Scheduled>,
    brake: &'j Brake<'j>,
    slot: Slot<'j>,
}

impl<'j> Job<'j> {
    pub fn new(
        launcher: &'j Launcher<'j>,
        board: &'j Board<Scheduled>,
        brake: &'j Brake<'j>,
    ) -> Self {
        Self {
            launcher,
            board,
            brake,
            slot: Slot::new(launcher),
        }
    }

    pub fn work(mut self, results: &Mutex<Vec<CheckedDocument>>) -> Result<()> {
        while let Some((work, _claim)) = self.board.take() {
            let checked = self.run_document(work).inspect_err(|_| self.brake.pull())?;
            self.launcher.observer.finished(&checked);
            let mut results = results.lock().unwrap_or_else(PoisonError::into_inner);
            results.push(checked);
        }
        Ok(())
    }

    fn run_document(&mut self, Scheduled { task, imports }: Scheduled) -> Result<CheckedDocument> {
        if let Some(halt) = self.brake.halt() {
            return Ok(task.into_unrun(&halt.verdict()));
        }
        let mut run = DocumentRun::new(task, &imports, &mut self.slot, self.brake)?;
        run.learn_facts()?;
        run.run_groups()?;
        let (mut task, ended) = run.end();
        // No list of what a fork breaks is complete, so a death counts only in a cold process.
        let (Some(silence), None) = (ended.suspicion, self.brake.halt()) else {
            return Ok(ended.into_checked(task));
        };
        let path = paths::shown(&task.document.path);
        self.launcher.observer.note(&format!(
            "{path} runs again without its warm parent: {silence}"
        ));
        task.plan_again(&Default::default());
        let mut run = DocumentRun::new(task, &[], &mut self.slot, self.brake)?;
        run.session.stay_cold();
        run.learn_facts()?;
        run.run_groups()?;
        let (task, ended) = run.end();
        Ok(ended.into_checked(task))
    }
}
