//! One job: it runs documents one after another, and has their doubtful failures confirmed.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::board::Board;
use super::confirming::Confirming;
use super::document::DocumentRun;
use super::ended::Ended;
use super::halt::{Brake, Halt};
use super::spread::{self, Spread};
use crate::error::Result;
use crate::outcome::CheckedDocument;
use crate::process::doubt::Doubt;
use crate::process::launcher::Launcher;
use crate::process::slot::Slot;
use crate::schedule::task::Task;
use crate::settings::preset::Collection;

pub enum Work {
    Document {
        task: Task,
        /// What its warm parent may import.
        imports: Vec<String>,
    },
    Part {
        task: Task,
        of: Arc<Spread>,
        number: usize,
    },
}

/// What all the jobs of a run have in common.
#[derive(Clone, Copy)]
pub struct Crew<'c> {
    pub launcher: &'c Launcher<'c>,
    pub board: &'c Board<Work>,
    pub brake: &'c Brake<'c>,
    pub size: usize,
    /// Of all the run's documents.
    pub weight: usize,
}

pub struct Job<'j> {
    crew: Crew<'j>,
    /// For isolated documents, and for second runs.
    fresh_slot: Slot<'j>,
    shared_slots: HashMap<Option<Collection>, Slot<'j>>,
}

impl<'j> Job<'j> {
    pub fn new(crew: Crew<'j>) -> Self {
        Self {
            crew,
            fresh_slot: Slot::new(crew.launcher),
            shared_slots: HashMap::new(),
        }
    }

    pub fn work(mut self, results: &Mutex<Vec<CheckedDocument>>) -> Result<()> {
        let Crew { board, brake, .. } = self.crew;
        while let Some((work, _claim)) = board.take() {
            let Some(checked) = self.run(work).inspect_err(|_| brake.pull())? else {
                continue;
            };
            self.crew.launcher.observer.finished(&checked);
            let mut results = results.lock().unwrap_or_else(PoisonError::into_inner);
            results.push(checked);
        }
        Ok(())
    }

    /// `None` while parts of the document are still to run.
    fn run(&mut self, work: Work) -> Result<Option<CheckedDocument>> {
        let result = match work {
            Work::Document { task, imports } => {
                if let Some(halt) = self.crew.brake.halt() {
                    return Ok(Some(task.into_unrun(&halt.verdict())));
                }
                if self.crew.launcher.shares_process(&task.rules) {
                    self.run_shared(task)?
                } else {
                    Some(self.run_isolated(task, &imports)?)
                }
            }
            Work::Part { task, of, number } => self.run_part(task, &of, number)?,
        };
        let Some((task, ended)) = result else {
            return Ok(None);
        };
        for (example, verdict) in ended.outcomes(&task) {
            self.crew.brake.note(&task.document, example, verdict);
        }
        Ok(Some(ended.into_checked(task)))
    }

    fn run_isolated(&mut self, task: Task, imports: &[String]) -> Result<(Task, Ended)> {
        let brake = self.crew.brake;
        let mut run = DocumentRun::new(task, imports, &mut self.fresh_slot, brake)?;
        run.learn_facts()?;
        if let Some(doubt) = run.doubt_about_loading() {
            let (task, first) = run.end();
            return self.confirming(doubt).start_over(task, first);
        }
        while run.has_groups_left() {
            let group = run.run_next_group()?;
            if let Some(doubt) = run.doubt_about_group(group) {
                // A group may count on the earlier ones, so all of them run again.
                run.skip_remaining_groups(&Halt::EarlierDeath.verdict());
                let (task, mut ended) = run.end();
                self.confirming(doubt).document(&task, &mut ended)?;
                return Ok((task, ended));
            }
        }
        let (task, ended) = run.end();
        self.confirm_ending(task, ended)
    }

    fn run_shared(&mut self, task: Task) -> Result<Option<(Task, Ended)>> {
        let crew = self.crew;
        let weight_of_others = crew.weight - task.weight();
        let slot = shared_slot(&mut self.shared_slots, crew.launcher, &task);
        let mut run = DocumentRun::new(task, &[], slot, crew.brake)?;
        run.learn_facts()?;
        if let Some(doubt) = run.doubt_about_loading() {
            let (task, first) = run.end();
            return self.confirming(doubt).start_over(task, first).map(Some);
        }
        // `--fail-fast` is about the first failure in order.
        if run.has_groups_left() && !crew.brake.fail_fast {
            let parts = spread::cut(&run.task, crew.size, weight_of_others);
            if !parts.is_empty() {
                let (task, loaded) = run.end();
                self.deal_out(Spread::new(task, loaded, parts.len()), parts);
                return Ok(None);
            }
        }
        while run.has_groups_left() {
            let group = run.run_next_group()?;
            if let Some(doubt) = run.doubt_about_group(group) {
                let confirming = Confirming {
                    slot: &mut self.fresh_slot,
                    brake: crew.brake,
                    doubt,
                };
                confirming.group(&run.task, group, &mut run.ended)?;
                run.note_failures_of(group);
            }
        }
        let (task, ended) = run.end();
        self.confirm_ending(task, ended).map(Some)
    }

    fn deal_out(&self, spread: Spread, parts: Vec<Task>) {
        let spread = Arc::new(spread);
        let mut parts: Vec<_> = parts.into_iter().enumerate().collect();
        parts.sort_by_cached_key(|(_, task)| Reverse(task.weight_of_plan()));
        let work = parts.into_iter().map(|(number, task)| Work::Part {
            task,
            of: spread.clone(),
            number,
        });
        self.crew.board.add_urgent(work.collect());
    }

    fn run_part(
        &mut self,
        task: Task,
        of: &Spread,
        number: usize,
    ) -> Result<Option<(Task, Ended)>> {
        let Crew {
            launcher, brake, ..
        } = self.crew;
        let slot = shared_slot(&mut self.shared_slots, launcher, &task);
        let mut run = DocumentRun::new(task, &[], slot, brake)?;
        run.run_groups()?;
        let (_, part) = run.end();
        let Some((task, mut ended)) = of.end_part(number, part) else {
            return Ok(None);
        };
        let needs_confirming =
            |(example, verdict)| brake.needs_confirming(&task.document, example, verdict);
        if !ended.problems.is_empty() || ended.outcomes(&task).any(needs_confirming) {
            let has_died = ended.has_died;
            self.confirming(Doubt::DealtOut { has_died })
                .document(&task, &mut ended)?;
        }
        Ok(Some((task, ended)))
    }

    /// For what went wrong outside the groups: an import after a death, or the process's end.
    fn confirm_ending(&mut self, task: Task, mut ended: Ended) -> Result<(Task, Ended)> {
        let brake = self.crew.brake;
        let needs_confirming =
            |(example, verdict)| brake.needs_confirming(&task.document, example, verdict);
        if let Some(doubt) = ended.doubt
            && (!ended.problems.is_empty() || ended.import_failure().is_some_and(needs_confirming))
        {
            self.confirming(doubt).document(&task, &mut ended)?;
        }
        Ok((task, ended))
    }

    fn confirming(&mut self, doubt: Doubt) -> Confirming<'_, 'j> {
        Confirming {
            slot: &mut self.fresh_slot,
            brake: self.crew.brake,
            doubt,
        }
    }
}

fn shared_slot<'s, 'j>(
    slots: &'s mut HashMap<Option<Collection>, Slot<'j>>,
    launcher: &'j Launcher<'j>,
    task: &Task,
) -> &'s mut Slot<'j> {
    let tool = task.rules.pytests_tool();
    slots
        .entry(tool)
        .or_insert_with(|| Slot::shared(launcher, tool))
}
