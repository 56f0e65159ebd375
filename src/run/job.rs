//! A job runs documents one after another, and starts a second run where a failure needs
//! confirming.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::dealing::{self, DealtModule};
use super::document::DocumentRun;
use super::queue::WorkQueue;
use super::results::DocumentResults;
use super::second_run::SecondRun;
use super::stopping::{RunControl, StopReason};
use crate::error::Result;
use crate::outcome::CheckedDocument;
use crate::process::launcher::Launcher;
use crate::process::pool::SupervisorPool;
use crate::process::reason_to_confirm::ReasonToConfirm;
use crate::schedule::task::Task;
use crate::settings::preset::Collection;

pub enum Work {
    Document {
        task: Task,
        /// The import statements that the document's warm parent may run.
        imports: Vec<String>,
    },
    /// Some of the docstrings of a module that was dealt out.
    Part {
        task: Task,
        module: Arc<DealtModule>,
        number: usize,
    },
}

/// What all the jobs of a run have in common.
#[derive(Clone, Copy)]
pub struct RunContext<'c> {
    pub launcher: &'c Launcher<'c>,
    pub queue: &'c WorkQueue<Work>,
    pub control: &'c RunControl<'c>,
    pub job_count: usize,
    /// The sum of `Task::weight` over all the run's documents.
    pub total_weight: usize,
}

pub struct Job<'j> {
    context: RunContext<'j>,
    /// For isolated documents, and for second runs.
    isolated_pool: SupervisorPool<'j>,
    shared_pools: HashMap<Option<Collection>, SupervisorPool<'j>>,
}

impl<'j> Job<'j> {
    pub fn new(context: RunContext<'j>) -> Self {
        Self {
            context,
            isolated_pool: SupervisorPool::isolated(context.launcher),
            shared_pools: HashMap::new(),
        }
    }

    pub fn work(mut self, all_checked: &Mutex<Vec<CheckedDocument>>) -> Result<()> {
        let RunContext { queue, control, .. } = self.context;
        while let Some((work, _in_progress)) = queue.take() {
            let Some(checked) = self.run(work).inspect_err(|_| control.stop())? else {
                continue;
            };
            self.context.launcher.observer.finished(&checked);
            let mut all_checked = all_checked.lock().unwrap_or_else(PoisonError::into_inner);
            all_checked.push(checked);
        }
        Ok(())
    }

    /// `None` while parts of the document are still to run.
    fn run(&mut self, work: Work) -> Result<Option<CheckedDocument>> {
        let finished = match work {
            Work::Document { task, imports } => {
                if let Some(reason) = self.context.control.reason_to_stop() {
                    return Ok(Some(task.into_unrun(&reason.verdict())));
                }
                if self.context.launcher.shares_process(&task.rules) {
                    self.run_shared(task)?
                } else {
                    Some(self.run_isolated(task, &imports)?)
                }
            }
            Work::Part {
                task,
                module,
                number,
            } => self.run_part(task, &module, number)?,
        };
        let Some((task, results)) = finished else {
            return Ok(None);
        };
        for (example, verdict) in results.outcomes(&task) {
            self.context
                .control
                .stop_if_failed(&task.document, example, verdict);
        }
        Ok(Some(results.into_checked(task)))
    }

    fn run_isolated(&mut self, task: Task, imports: &[String]) -> Result<(Task, DocumentResults)> {
        let control = self.context.control;
        let mut run = DocumentRun::new(task, imports, &mut self.isolated_pool, control)?;
        run.learn_facts()?;
        if let Some(reason) = run.reason_to_confirm_loading() {
            let (task, first) = run.end();
            return self.second_run(reason).start_over(task, first);
        }
        while run.has_groups_left() {
            let group = run.run_next_group()?;
            if let Some(reason) = run.reason_to_confirm_group(group) {
                // A group may count on the earlier ones, so all of them run again.
                run.skip_remaining_groups(&StopReason::EarlierDeath.verdict());
                let (task, mut results) = run.end();
                self.second_run(reason)
                    .confirm_document(&task, &mut results)?;
                return Ok((task, results));
            }
        }
        let (task, results) = run.end();
        self.confirm_ending(task, results)
    }

    fn run_shared(&mut self, task: Task) -> Result<Option<(Task, DocumentResults)>> {
        let context = self.context;
        let weight_of_others = context.total_weight - task.weight();
        let pool = shared_pool(&mut self.shared_pools, context.launcher, &task);
        let mut run = DocumentRun::new(task, &[], pool, context.control)?;
        run.learn_facts()?;
        if let Some(reason) = run.reason_to_confirm_loading() {
            let (task, first) = run.end();
            return self.second_run(reason).start_over(task, first).map(Some);
        }
        // `--fail-fast` must stop at the first failure in the module's order, so the module stays
        // whole.
        if run.has_groups_left() && !context.control.fail_fast {
            let parts = dealing::split_into_parts(&run.task, context.job_count, weight_of_others);
            if !parts.is_empty() {
                let (task, loaded) = run.end();
                self.deal_out(DealtModule::new(task, loaded, parts.len()), parts);
                return Ok(None);
            }
        }
        while run.has_groups_left() {
            let group = run.run_next_group()?;
            if let Some(reason) = run.reason_to_confirm_group(group) {
                let second_run = SecondRun {
                    pool: &mut self.isolated_pool,
                    control: context.control,
                    reason,
                };
                second_run.confirm_group(&run.task, group, &mut run.results)?;
                run.stop_if_group_failed(group);
            }
        }
        let (task, results) = run.end();
        self.confirm_ending(task, results).map(Some)
    }

    fn deal_out(&self, module: DealtModule, parts: Vec<Task>) {
        let module = Arc::new(module);
        let mut parts: Vec<_> = parts.into_iter().enumerate().collect();
        parts.sort_by_cached_key(|(_, task)| Reverse(task.weight_of_plan()));
        let work = parts.into_iter().map(|(number, task)| Work::Part {
            task,
            module: module.clone(),
            number,
        });
        self.context.queue.push_front(work.collect());
    }

    fn run_part(
        &mut self,
        task: Task,
        module: &DealtModule,
        number: usize,
    ) -> Result<Option<(Task, DocumentResults)>> {
        let RunContext {
            launcher, control, ..
        } = self.context;
        let pool = shared_pool(&mut self.shared_pools, launcher, &task);
        let mut run = DocumentRun::new(task, &[], pool, control)?;
        run.run_groups()?;
        let (_, part) = run.end();
        let Some((task, mut results)) = module.end_part(number, part) else {
            return Ok(None);
        };
        let needs_confirming =
            |(example, verdict)| control.needs_confirming(&task.document, example, verdict);
        if !results.problems.is_empty() || results.outcomes(&task).any(needs_confirming) {
            let has_died = results.has_died;
            self.second_run(ReasonToConfirm::DealtOut { has_died })
                .confirm_document(&task, &mut results)?;
        }
        Ok(Some((task, results)))
    }

    /// Confirms what went wrong outside the groups: in an import after a death, or as the process
    /// ended.
    fn confirm_ending(
        &mut self,
        task: Task,
        mut results: DocumentResults,
    ) -> Result<(Task, DocumentResults)> {
        let control = self.context.control;
        let needs_confirming =
            |(example, verdict)| control.needs_confirming(&task.document, example, verdict);
        if let Some(reason) = results.reason_to_confirm
            && (!results.problems.is_empty()
                || results.import_failure().is_some_and(needs_confirming))
        {
            self.second_run(reason)
                .confirm_document(&task, &mut results)?;
        }
        Ok((task, results))
    }

    fn second_run(&mut self, reason: ReasonToConfirm) -> SecondRun<'_, 'j> {
        SecondRun {
            pool: &mut self.isolated_pool,
            control: self.context.control,
            reason,
        }
    }
}

fn shared_pool<'s, 'j>(
    pools: &'s mut HashMap<Option<Collection>, SupervisorPool<'j>>,
    launcher: &'j Launcher<'j>,
    task: &Task,
) -> &'s mut SupervisorPool<'j> {
    let tool = task.rules.pytests_tool();
    pools
        .entry(tool)
        .or_insert_with(|| SupervisorPool::shared(launcher, tool))
}
