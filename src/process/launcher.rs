//! Supplies supervisors: started early, warmed for the documents at hand, and replaced when they
//! fail.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::interpreter::Interpreter;
use super::protocol::{Event, Preparation};
use super::silence::Silence;
use super::supervisor::Supervisor;
use crate::compare::capture::Capture;
use crate::error::{Fatal, Result};
use crate::outcome::Observer;
use crate::platform;
use crate::settings::Settings;

/// For the interpreter to start, however short `--timeout` is.
const STARTUP_LIMIT: Duration = Duration::from_secs(60);

/// What all the processes of a run share.
pub struct Launcher<'r> {
    pub settings: &'r Settings,
    pub interpreter: Interpreter,
    pub observer: &'r dyn Observer,
    /// Each document's inputs are recorded.
    pub tracks_inputs: bool,
    /// Started while the documents were still being read, and not yet told anything.
    started_early: Mutex<Vec<Supervisor>>,
    /// Those whose imports left a supervisor unfit to fork from.
    unfit: Mutex<HashSet<Preparation>>,
}

/// A supervisor that is ready for documents.
pub struct Prepared {
    preparation: Preparation,
    pub supervisor: Supervisor,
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
            unfit: Mutex::default(),
        }
    }

    /// A failure is left for `launch` to meet again and report.
    pub fn start_early(&self, count: usize) {
        let mut started = locked(&self.started_early);
        while started.len() < count {
            let Ok(supervisor) = Supervisor::start(&self.interpreter) else {
                return;
            };
            started.push(supervisor);
        }
    }

    fn cannot_start(&self, cause: impl std::fmt::Display) -> Fatal {
        let program = self.interpreter.program.display();
        Fatal(format!(
            "cannot start the interpreter `{program}`; choose another with --python: {cause}"
        ))
    }

    /// `None` if the imports leave the supervisor unfit to fork from, or the run is interrupted.
    fn launch(
        &self,
        preparation: &Preparation,
        import_limit: Duration,
    ) -> Result<Option<Supervisor>> {
        let started_early = locked(&self.started_early).pop();
        let mut supervisor = match started_early {
            Some(supervisor) => supervisor,
            None => {
                Supervisor::start(&self.interpreter).map_err(|cause| self.cannot_start(cause))?
            }
        };
        supervisor.send(preparation);
        let limit = if preparation.is_warm() {
            import_limit
        } else {
            STARTUP_LIMIT
        };
        let mut capture = Capture::default();
        let event = supervisor.next_event(limit, &mut |stream, bytes| capture.push(stream, bytes));
        let output = capture.text(|_| true);
        let is_ready = matches!(event, Ok(Event::Ready(true)));

        if preparation.is_warm() {
            // What an import prints belongs to the document that makes it.
            let is_fit = is_ready && output.is_empty();
            return Ok(if is_fit { Some(supervisor) } else { None });
        }
        if is_ready {
            return Ok(Some(supervisor));
        }
        match event {
            Err(Silence::Interrupted) => Ok(None),
            Err(silence) if output.is_empty() => Err(self.cannot_start(silence)),
            _ => Err(self.cannot_start(output.trim_end())),
        }
    }
}

/// Keeps one job's supervisor from one document to the next.
pub struct Slot<'r> {
    pub launcher: &'r Launcher<'r>,
    kept: Option<Prepared>,
}

impl<'r> Slot<'r> {
    pub fn new(launcher: &'r Launcher<'r>) -> Self {
        Self {
            launcher,
            kept: None,
        }
    }

    /// A supervisor that holds as many of the wanted imports as it safely can. `None` if the run is
    /// interrupted.
    pub fn take(
        &mut self,
        wanted: &Preparation,
        import_limit: Duration,
    ) -> Result<Option<Prepared>> {
        let mut preparation = wanted.clone();
        loop {
            if !locked(&self.launcher.unfit).contains(&preparation) {
                if let Some(kept) = self.kept.take()
                    && kept.preparation.serves_for(&preparation)
                {
                    return Ok(Some(kept));
                }
                if let Some(supervisor) = self.launcher.launch(&preparation, import_limit)? {
                    return Ok(Some(Prepared {
                        preparation,
                        supervisor,
                    }));
                }
                if platform::interruption().is_some() {
                    return Ok(None);
                }
                locked(&self.launcher.unfit).insert(preparation.clone());
            }
            preparation.imports.truncate(preparation.imports.len() / 2);
        }
    }

    /// Keeps a supervisor whose document ended in good order.
    pub fn give_back(&mut self, prepared: Prepared) {
        self.kept = Some(prepared);
    }
}
