//! Supplies supervisors: started early, warmed for the documents at hand, and replaced when they
//! fail.

use std::collections::{HashMap, HashSet, VecDeque};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use tempfile::TempDir;

use super::interpreter::Interpreter;
use super::origin::OriginProcess;
use super::protocol::{Event, Preparation};
use super::silence::Silence;
use super::supervisor::Supervisor;
use crate::compare::capture::Capture;
use crate::error::{Fatal, Result};
use crate::outcome::{Observer, Phase, Timing};
use crate::platform;
use crate::settings::Settings;
use crate::settings::options::Isolation;
use crate::settings::preset::Collection;

/// For the interpreter to start, however short `--timeout` is.
const STARTUP_LIMIT: Duration = Duration::from_secs(60);

/// What all the processes of a run share.
pub struct Launcher<'r> {
    pub settings: &'r Settings,
    pub interpreter: Interpreter,
    pub observer: &'r dyn Observer,
    /// Each document's inputs are recorded.
    pub tracks_inputs: bool,
    /// Started before they were needed, and not yet told anything.
    started_early: Mutex<VecDeque<Supervisor>>,
    /// How many more are sure to be needed.
    still_needed: AtomicUsize,
    /// Those whose imports left a supervisor unfit to fork from.
    unfit: Mutex<HashSet<Preparation>>,
    origins: Mutex<HashMap<Collection, OriginProcess>>,
    /// Those that no more documents are forked from.
    distrusted_origins: Mutex<HashSet<Collection>>,
    pub timing: Arc<Timing>,
    /// Last, so that it is removed after the processes have ended.
    temporary_folder: OnceLock<Option<TempDir>>,
}

pub(super) enum Launch {
    Ready(Box<Supervisor>),
    /// Its imports leave it unfit to fork from, for this reason.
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
        tracks_inputs: bool,
    ) -> Self {
        Self {
            settings,
            interpreter,
            observer,
            tracks_inputs,
            started_early: Mutex::default(),
            still_needed: AtomicUsize::new(0),
            unfit: Mutex::default(),
            origins: Mutex::default(),
            distrusted_origins: Mutex::default(),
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

    /// A failure is left for `launch` to meet again and report.
    pub fn start_early(&self, count: usize) {
        let mut started = locked(&self.started_early);
        while started.len() < count {
            let Ok(supervisor) = Supervisor::start(&self.interpreter) else {
                return;
            };
            started.push_back(supervisor);
        }
    }

    pub fn expect_documents(&self, count: usize) {
        // Without fork, each document waits for an interpreter, so the next ones are started ahead.
        if !platform::CAN_FORK && self.settings.run.isolation == Isolation::Document {
            self.still_needed.store(count, Ordering::Relaxed);
        }
    }

    pub(super) fn add_origin(&self, tool: Collection, process: OriginProcess) {
        locked(&self.origins).insert(tool, process);
    }

    pub(super) fn has_origin(&self, tool: Collection) -> bool {
        locked(&self.origins).contains_key(&tool)
            && !locked(&self.distrusted_origins).contains(&tool)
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

    /// No more processes are forked from a parent that is prepared in this way.
    pub(super) fn distrust(&self, parent: &Preparation, reason: &str) {
        if parent.is_warm() {
            if locked(&self.unfit).insert(parent.clone()) {
                let imports = parent.imports.join("; ");
                self.observer.note(&format!(
                    "dropped the warm parent for `{imports}`: {reason}"
                ));
            }
        } else if let Some(tool) = parent.origin
            && locked(&self.distrusted_origins).insert(tool)
        {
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
            let Some(origin) = preparation.origin else {
                return self.prepare(self.start()?, preparation, import_limit);
            };
            let branched = locked(&self.origins)
                .get_mut(&origin)
                .map(OriginProcess::branch);
            match branched {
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
        if let Ok(with_this_one) = self.still_needed.fetch_update(order, order, one_fewer) {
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

        if matches!(event, Err(Silence::Interrupted)) {
            return Ok(Launch::Interrupted);
        }
        if preparation.is_cold() {
            return match event {
                Ok(Event::Ready(())) => Ok(Launch::Ready(Box::new(supervisor))),
                Err(silence) if output.is_empty() => Err(self.cannot_start(silence)),
                _ => Err(self.cannot_start(output.trim_end())),
            };
        }
        Ok(match objection(event, &output) {
            Some(reason) => Launch::Unfit(reason),
            None => Launch::Ready(Box::new(supervisor)),
        })
    }
}

/// Why a supervisor is unfit to fork from, going by its answer to some imports.
fn objection(
    answer: std::result::Result<Event, Silence>,
    output: &str,
) -> Option<String> {
    Some(match answer {
        Ok(Event::Ready(())) if output.is_empty() => return None,
        Ok(Event::Unfit(reason)) => reason,
        // What an import prints belongs to the document that makes it.
        Ok(_) => "an import prints".to_owned(),
        Err(timeout @ Silence::TimedOut(_)) => format!("its imports {timeout}"),
        Err(_) => "an import ends Python".to_owned(),
    })
}
