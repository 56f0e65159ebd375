//! Starts the run's supervisors, and decides which documents share a process.
//!
//! By default each document gets its own process, so that nothing in memory passes between
//! documents, whatever their order. A smaller unit would not work, since a page's blocks share
//! names.
//!
//! The only other kind of isolation is one shared process for each job. Nothing lies between the
//! two: an import made for a document before it asks is never quite its own import, and a choice
//! made from measured time would differ between runs.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use tempfile::TempDir;

use super::death::DeathCause;
use super::interpreter::Interpreter;
use super::protocol::{Collect, Event, Preparation};
use super::pytest_processes::PytestProcesses;
use super::supervisor::{ReadySupervisor, Supervisor};
use crate::compare::capture::Capture;
use crate::diagnostic::Diagnostic;
use crate::error::{Fatal, Result};
use crate::outcome::{Observer, Phase, Timing};
use crate::platform;
use crate::settings::Settings;
use crate::settings::options::Isolation;
use crate::settings::preset::Collection;
use crate::settings::rules::Rules;

/// How long the interpreter may take to start, however short `--timeout` is.
const STARTUP_LIMIT: Duration = Duration::from_secs(60);

/// What all the processes of a run share.
pub struct Launcher<'r> {
    pub settings: &'r Settings,
    pub interpreter: Interpreter,
    pub observer: &'r dyn Observer,
    /// Whether the worker records what each document reads.
    pub tracks_inputs: bool,
    /// Whether the run is part of a doc build, which publishes the results.
    pub is_build: bool,
    /// Supervisors that were started ahead of need, and have had no `Preparation` yet.
    started_early: Mutex<VecDeque<Supervisor>>,
    /// How many more supervisors the run is sure to need. Counted only where there is no fork.
    still_needed: AtomicUsize,
    /// Preparations whose imports left a supervisor unfit to fork from. They are not tried again.
    unfit: Mutex<HashSet<Preparation>>,
    pytest_processes: Mutex<BTreeMap<Collection, PytestProcesses>>,
    pub timing: Arc<Timing>,
    /// This field is last, so that the folder is removed after the processes have ended.
    temporary_folder: OnceLock<Option<TempDir>>,
}

pub(super) enum Launch {
    Ready(Box<Supervisor>),
    /// Why the supervisor is unfit to fork from.
    Unfit(String),
    Interrupted,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'r> Launcher<'r> {
    pub fn new(
        settings: &'r Settings,
        interpreter: Interpreter,
        observer: &'r dyn Observer,
    ) -> Self {
        Self {
            settings,
            interpreter,
            observer,
            tracks_inputs: false,
            is_build: false,
            started_early: Mutex::default(),
            still_needed: AtomicUsize::new(0),
            unfit: Mutex::default(),
            pytest_processes: Mutex::default(),
            timing: Arc::default(),
            temporary_folder: OnceLock::new(),
        }
    }

    /// For files that a process would leave behind if it were killed.
    pub fn temporary_folder(&self) -> Option<&Path> {
        let make = || tempfile::Builder::new().prefix("docheck-").tempdir().ok();
        let folder = self.temporary_folder.get_or_init(make).as_ref()?;
        Some(folder.path())
    }

    /// Ignores a failure to start, since `launch` will meet the same failure and report it.
    pub fn start_early(&self, count: usize) {
        let mut started = locked(&self.started_early);
        while started.len() < count {
            let Ok(supervisor) = Supervisor::start(&self.interpreter) else {
                return;
            };
            started.push_back(supervisor);
        }
    }

    /// Without fork, every isolated document would wait for a new interpreter. Given their number,
    /// the launcher starts interpreters ahead.
    pub fn expect_isolated_documents(&self, count: usize) {
        if !platform::CAN_FORK {
            self.still_needed.store(count, Ordering::Relaxed);
        }
    }

    /// Whether a document with these rules runs in a process that others use too.
    pub fn shares_process(&self, rules: &Rules) -> bool {
        let starts_alone = rules
            .pytest
            .as_ref()
            .is_some_and(|pytest| pytest.starts_alone);
        if starts_alone || rules.writes_files {
            return false;
        }
        self.isolation_under(rules.pytests_tool()) == Isolation::Worker
    }

    pub fn isolation_under(&self, tool: Option<Collection>) -> Isolation {
        if let Some(chosen) = self.settings.run.isolation {
            return chosen;
        }
        let is_run_by_tool = tool.is_some_and(|tool| tool != Collection::Docheck);
        // pytest runs all documents in one process, so the suites of its tools are written for
        // sharing. But a result that is cached, or published by a doc build, must not depend on
        // what else ran.
        if is_run_by_tool && !self.tracks_inputs && !self.is_build {
            return Isolation::Worker;
        }
        Isolation::Document
    }

    pub fn add_pytest_processes(&self, pytest_processes: PytestProcesses) {
        locked(&self.pytest_processes).insert(pytest_processes.collect.tool, pytest_processes);
    }

    pub(super) fn collect_question_of(&self, tool: Collection) -> Option<Arc<Collect>> {
        Some(locked(&self.pytest_processes).get(&tool)?.collect.clone())
    }

    pub(super) fn can_fork(&self, tool: Collection) -> bool {
        locked(&self.pytest_processes)
            .get(&tool)
            .is_some_and(PytestProcesses::can_fork)
    }

    pub(super) fn add_idle(&self, tool: Collection, shared: ReadySupervisor) {
        if let Some(pytest_processes) = locked(&self.pytest_processes).get_mut(&tool) {
            pytest_processes.idle.push(shared);
        }
    }

    pub(super) fn take_idle(&self, tool: Collection) -> Option<ReadySupervisor> {
        locked(&self.pytest_processes).get_mut(&tool)?.idle.pop()
    }

    /// Ends pytest's session for each tool, and returns the problems found in doing so.
    /// `warnings_of` counts the warnings that pytest recorded in a tool's documents.
    pub fn end_pytest_sessions(
        &self,
        warnings_of: impl Fn(Collection) -> usize,
    ) -> Vec<Diagnostic> {
        let all = std::mem::take(&mut *locked(&self.pytest_processes));
        let mut problems = Vec::new();
        for (tool, pytest_processes) in all {
            for problem in pytest_processes.end_session(warnings_of(tool)) {
                // Every job reports the same fault of a session-scoped fixture.
                if !problems.contains(&problem) {
                    problems.push(problem);
                }
            }
        }
        problems
    }

    pub(super) fn is_unfit(&self, preparation: &Preparation) -> bool {
        locked(&self.unfit).contains(preparation)
    }

    fn cannot_start(&self, cause: impl std::fmt::Display) -> Fatal {
        let program = self.interpreter.program.display();
        Fatal(format!(
            "cannot start the interpreter `{program}`; choose another with --python: {cause}"
        ))
    }

    /// Stops later documents from being forked from a parent with this preparation.
    pub(super) fn mark_unfit(&self, parent: &Preparation, reason: &str) {
        if parent.is_warm() {
            if locked(&self.unfit).insert(parent.clone()) {
                let imports = parent.imports.join("; ");
                self.observer.note(&format!(
                    "dropped the warm parent for `{imports}`: {reason}"
                ));
            }
        } else if let Some(tool) = parent.origin
            && let Some(pytest_processes) = locked(&self.pytest_processes).get_mut(&tool)
            && !pytest_processes.is_collector_unfit
        {
            pytest_processes.is_collector_unfit = true;
            self.observer
                .note(&format!("pytest starts again in each process: {reason}"));
        }
    }

    pub(super) fn launch(
        &self,
        preparation: &Preparation,
        import_limit: Duration,
    ) -> Result<Launch> {
        let phase = if preparation.is_warm() {
            Phase::ParentImports
        } else {
            Phase::Startup
        };
        self.timing.measure(phase, || {
            let Some(tool) = preparation.origin else {
                return self.prepare(self.start()?, preparation, import_limit);
            };
            let forked = locked(&self.pytest_processes)
                .get_mut(&tool)
                .map(PytestProcesses::fork_supervisor);
            match forked {
                Some(Ok(supervisor)) => self.prepare(supervisor, preparation, import_limit),
                Some(Err(cause)) => Ok(Launch::Unfit(cause.to_string())),
                None => Ok(Launch::Unfit("its process has gone".to_owned())),
            }
        })
    }

    fn start(&self) -> Result<Supervisor> {
        let started_early = locked(&self.started_early).pop_front();
        let supervisor = match started_early {
            Some(supervisor) => supervisor,
            None => {
                Supervisor::start(&self.interpreter).map_err(|cause| self.cannot_start(cause))?
            }
        };
        let one_fewer = |count: usize| count.checked_sub(1);
        let order = Ordering::Relaxed;
        if let Ok(with_this_one) = self.still_needed.try_update(order, order, one_fewer) {
            self.start_early(rayon::current_num_threads().min(with_this_one - 1));
        }
        Ok(supervisor)
    }

    fn prepare(
        &self,
        mut supervisor: Supervisor,
        preparation: &Preparation,
        import_limit: Duration,
    ) -> Result<Launch> {
        supervisor.send(preparation);
        let limit = if preparation.is_warm() {
            import_limit
        } else {
            STARTUP_LIMIT
        };
        let mut capture = Capture::default();
        let event = supervisor.next_event(limit, &mut |stream, bytes| capture.push(stream, bytes));
        let output = capture.text(|_| true);

        if matches!(event, Err(DeathCause::Interrupted)) {
            return Ok(Launch::Interrupted);
        }
        if preparation.is_cold() {
            return match event {
                Ok(Event::Ready(())) => Ok(Launch::Ready(Box::new(supervisor))),
                Err(cause) if output.is_empty() => Err(self.cannot_start(cause)),
                _ => Err(self.cannot_start(output.trim_end())),
            };
        }
        Ok(match reason_unfit(event, &output) {
            Some(reason) => Launch::Unfit(reason),
            None => Launch::Ready(Box::new(supervisor)),
        })
    }
}

impl Drop for Launcher<'_> {
    /// Ends pytest's sessions, so that the project's fixtures clean up even if the run ends early.
    fn drop(&mut self) {
        self.end_pytest_sessions(|_| 0);
    }
}

/// Why a supervisor is unfit to fork from, going by its answer to its `Preparation`.
fn reason_unfit(answer: std::result::Result<Event, DeathCause>, output: &str) -> Option<String> {
    Some(match answer {
        Ok(Event::Ready(())) if output.is_empty() => return None,
        Ok(Event::Unfit(reason)) => reason,
        // What an import prints belongs to the document's output, and a fork would not print it
        // again.
        Ok(_) => "an import prints".to_owned(),
        Err(timeout @ DeathCause::TimedOut(_)) => format!("its imports {timeout}"),
        Err(_) => "an import ends Python".to_owned(),
    })
}
