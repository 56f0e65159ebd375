//! Supplies supervisors: started early, warmed for the documents at hand, and replaced when they
//! fail.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::collector::Collector;
use super::interpreter::Interpreter;
use super::protocol::{Event, Preparation};
use super::silence::Silence;
use super::supervisor::Supervisor;
use crate::compare::capture::Capture;
use crate::error::{Fatal, Result};
use crate::outcome::Observer;
use crate::settings::Settings;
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
    /// Started while the documents were still being read, and not yet told anything.
    started_early: Mutex<Vec<Supervisor>>,
    /// Those whose imports left a supervisor unfit to fork from.
    unfit: Mutex<HashSet<Preparation>>,
    collectors: Mutex<HashMap<Collection, Collector>>,
    /// Those that no more documents are forked from.
    distrusted_collectors: Mutex<HashSet<Collection>>,
}

/// A supervisor that is ready for documents.
pub struct Prepared {
    pub preparation: Preparation,
    pub supervisor: Supervisor,
}

enum Launch {
    Ready(Supervisor),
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
            unfit: Mutex::default(),
            collectors: Mutex::default(),
            distrusted_collectors: Mutex::default(),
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

    pub(super) fn add_collector(&self, tool: Collection, collector: Collector) {
        locked(&self.collectors).insert(tool, collector);
    }

    fn has_collector(&self, tool: Collection) -> bool {
        locked(&self.collectors).contains_key(&tool)
            && !locked(&self.distrusted_collectors).contains(&tool)
    }

    fn distrust_collector(&self, tool: Collection, reason: &str) {
        if locked(&self.distrusted_collectors).insert(tool) {
            self.observer
                .note(&format!("pytest starts again for each document: {reason}"));
        }
    }

    /// One that has been told nothing yet. `None` if pytest's process cannot give one.
    fn new_supervisor(&self, collector: Option<Collection>) -> Result<Option<Supervisor>> {
        if let Some(tool) = collector {
            let mut collectors = locked(&self.collectors);
            return Ok(collectors
                .get_mut(&tool)
                .and_then(|collector| collector.branch().ok()));
        }
        let started_early = locked(&self.started_early).pop();
        match started_early {
            Some(supervisor) => Ok(Some(supervisor)),
            None => Supervisor::start(&self.interpreter)
                .map(Some)
                .map_err(|cause| self.cannot_start(cause)),
        }
    }

    fn cannot_start(&self, cause: impl std::fmt::Display) -> Fatal {
        let program = self.interpreter.program.display();
        Fatal(format!(
            "cannot start the interpreter `{program}`; choose another with --python: {cause}"
        ))
    }

    /// Later documents do without this parent's imports: any one of them may be at fault.
    pub fn distrust(&self, parent: &Preparation, reason: &str) {
        if !parent.is_warm() {
            if let Some(tool) = parent.collector {
                self.distrust_collector(tool, reason);
            }
            return;
        }
        self.drop_parent(parent, reason);
        let mut shorter = parent.clone();
        while shorter.is_warm() {
            locked(&self.unfit).insert(shorter.clone());
            shorter.imports.pop();
        }
    }

    fn drop_parent(&self, parent: &Preparation, reason: &str) {
        let is_new = locked(&self.unfit).insert(parent.clone());
        if is_new {
            let imports = parent.imports.join("; ");
            self.observer.note(&format!(
                "dropped the warm parent for `{imports}`: {reason}"
            ));
        }
    }

    fn launch(&self, preparation: &Preparation, import_limit: Duration) -> Result<Launch> {
        let Some(mut supervisor) = self.new_supervisor(preparation.collector)? else {
            return Ok(Launch::Unfit("its first process has gone".to_owned()));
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

        if matches!(event, Err(Silence::Interrupted)) {
            return Ok(Launch::Interrupted);
        }
        if preparation.is_cold() {
            return match event {
                Ok(Event::Ready(())) => Ok(Launch::Ready(supervisor)),
                Err(silence) if output.is_empty() => Err(self.cannot_start(silence)),
                _ => Err(self.cannot_start(output.trim_end())),
            };
        }
        let reason = match event {
            Ok(Event::Ready(())) if output.is_empty() => return Ok(Launch::Ready(supervisor)),
            Ok(Event::Unfit(reason)) => reason,
            // What an import prints belongs to the document that makes it.
            Ok(_) => "an import prints".to_owned(),
            Err(timeout @ Silence::TimedOut(_)) => format!("its imports {timeout}"),
            Err(_) => "an import ends Python".to_owned(),
        };
        Ok(Launch::Unfit(reason))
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
            if preparation
                .collector
                .is_some_and(|tool| !self.launcher.has_collector(tool))
            {
                // The document's own process starts pytest, which must come before any import.
                preparation.collector = None;
                preparation.imports.clear();
            }
            if !locked(&self.launcher.unfit).contains(&preparation) {
                if let Some(kept) = self.kept.take()
                    && kept.preparation.serves_for(&preparation)
                {
                    return Ok(Some(kept));
                }
                match self.launcher.launch(&preparation, import_limit)? {
                    Launch::Ready(supervisor) => {
                        return Ok(Some(Prepared {
                            preparation,
                            supervisor,
                        }));
                    }
                    Launch::Unfit(reason) if preparation.is_warm() => {
                        self.launcher.drop_parent(&preparation, &reason)
                    }
                    Launch::Unfit(reason) => self.launcher.distrust(&preparation, &reason),
                    Launch::Interrupted => return Ok(None),
                }
            }
            preparation.imports.truncate(preparation.imports.len() / 2);
        }
    }

    /// Keeps a supervisor whose document ended in good order.
    pub fn give_back(&mut self, prepared: Prepared) {
        self.kept = Some(prepared);
    }
}
