//! One job's worker: started early, warmed for the documents at hand, and replaced when it fails.

use std::collections::HashSet;
use std::sync::Mutex;
use std::time::Duration;

use super::interpreter::Interpreter;
use super::protocol::{Event, Preparation};
use super::worker::{Silence, Worker};
use crate::compare::capture::Capture;
use crate::error::{Fatal, Result};

/// For what is docheck's own doing, however short `--timeout` is.
pub const STARTUP_LIMIT: Duration = Duration::from_secs(60);

/// What all slots share.
pub struct Launcher {
    pub interpreter: Interpreter,
    /// Started while the documents were still being read, and not yet told anything.
    early: Mutex<Vec<Worker>>,
    unfit: Mutex<HashSet<Preparation>>,
}

fn locked<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}

impl Launcher {
    pub fn new(interpreter: Interpreter) -> Self {
        Self {
            interpreter,
            early: Mutex::default(),
            unfit: Mutex::default(),
        }
    }

    pub fn start_early(&self, count: usize) {
        let mut early = locked(&self.early);
        let missing = count.saturating_sub(early.len());
        early.extend((0..missing).map_while(|_| Worker::start(&self.interpreter).ok()));
    }

    fn cannot_start(&self, cause: impl std::fmt::Display) -> Fatal {
        let program = self.interpreter.program.display();
        Fatal(format!(
            "cannot start the interpreter `{program}`; choose another with --python: {cause}"
        ))
    }

    /// `None` if the imports leave the parent unfit to fork from, or the run is interrupted.
    fn launch(&self, preparation: &Preparation, import_limit: Duration) -> Result<Option<Worker>> {
        let early = locked(&self.early).pop();
        let mut worker = early
            .map_or_else(|| Worker::start(&self.interpreter), Ok)
            .map_err(|cause| self.cannot_start(cause))?;
        worker.send(preparation);
        let is_cold = preparation.imports.is_empty();
        let mut capture = Capture::default();
        let event = worker.next(
            if is_cold { STARTUP_LIMIT } else { import_limit },
            &mut |stream, bytes| capture.push(stream, bytes),
        );
        let output = capture.text(|_| true);
        match event {
            Ok(Event::Ready(true)) if is_cold || output.is_empty() => Ok(Some(worker)),
            Err(Silence::Interrupted) => Ok(None),
            _ if !is_cold => Ok(None),
            Err(silence) if output.is_empty() => Err(self.cannot_start(silence.describe())),
            _ => Err(self.cannot_start(output.trim_end())),
        }
    }
}

pub struct Slot<'l> {
    launcher: &'l Launcher,
    current: Option<(Preparation, Worker)>,
}

impl<'l> Slot<'l> {
    pub fn new(launcher: &'l Launcher) -> Self {
        Self {
            launcher,
            current: None,
        }
    }

    /// A worker with the longest start of the wanted imports that works. `None` if the run is interrupted.
    pub fn take(
        &mut self,
        wanted: &Preparation,
        import_limit: Duration,
    ) -> Result<Option<(Preparation, Worker)>> {
        let mut wanted = wanted.clone();
        loop {
            if !locked(&self.launcher.unfit).contains(&wanted) {
                let fits = |(held, _): &(Preparation, Worker)| {
                    *held == wanted || held.imports.is_empty() && wanted.imports.is_empty()
                };
                if let Some(current) = self.current.take().filter(fits) {
                    return Ok(Some(current));
                }
                if let Some(worker) = self.launcher.launch(&wanted, import_limit)? {
                    return Ok(Some((wanted, worker)));
                }
                if crate::platform::interruption().is_some() {
                    return Ok(None);
                }
                locked(&self.launcher.unfit).insert(wanted.clone());
            }
            wanted.imports.truncate(wanted.imports.len() / 2);
        }
    }

    /// Keeps a worker that ended its document in good order.
    pub fn give_back(&mut self, held: (Preparation, Worker)) {
        self.current = Some(held);
    }
}
