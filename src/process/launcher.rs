//! Supplies supervisors: started early, warmed for the documents at hand, and replaced when they
//! fail.

use std::collections::{HashMap, HashSet, VecDeque};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use tempfile::TempDir;

use super::interpreter::Interpreter;
use super::lessons::Lessons;
use super::origin::OriginProcess;
use super::protocol::{Event, Finished, ModulesByFile, Origin, Preparation};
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
    origins: Mutex<HashMap<Origin, OriginProcess>>,
    /// Those that no more documents are forked from.
    distrusted_origins: Mutex<HashSet<Origin>>,
    lessons: Mutex<Lessons>,
    /// The modules of which `-v` has said that they are imported ahead.
    announced_imports: Mutex<HashSet<String>>,
    pub timing: Arc<Timing>,
    /// Last, so that it is removed after the processes have ended.
    temporary_folder: OnceLock<Option<TempDir>>,
}

/// A process died, and its parent may be to blame.
pub struct Suspicion {
    pub parent: Preparation,
    /// The parent had made imports ahead.
    pub has_learned: bool,
    pub silence: Silence,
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
            lessons: Mutex::default(),
            announced_imports: Mutex::default(),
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
        self.lessons().expect(count, rayon::current_num_threads());
        // Without fork, each document waits for an interpreter, so the next ones are started ahead.
        if !platform::CAN_FORK && self.settings.run.isolation == Isolation::Document {
            self.still_needed.store(count, Ordering::Relaxed);
        }
    }

    pub(super) fn add_origin(&self, origin: Origin, process: OriginProcess) {
        locked(&self.origins).insert(origin, process);
    }

    /// Keeps the process that has imported a long module.
    pub(super) fn add_module_origin(&self, process: OriginProcess) -> Origin {
        let mut origins = locked(&self.origins);
        let origin = Origin::Module(origins.len());
        origins.insert(origin, process);
        origin
    }

    pub(super) fn has_origin(&self, origin: Origin) -> bool {
        locked(&self.origins).contains_key(&origin)
            && !locked(&self.distrusted_origins).contains(&origin)
    }

    /// As in `Question::OwnModules`, for the documents that this tool has collected.
    pub fn own_modules(&self, tool: Collection, names: &ModulesByFile) -> ModulesByFile {
        match locked(&self.origins).get_mut(&Origin::Pytest(tool)) {
            Some(process) => process.own_modules(names),
            None => ModulesByFile::new(),
        }
    }

    fn distrust_origin(&self, origin: Origin, reason: &str) {
        let consequence = match origin {
            Origin::Pytest(_) => "pytest starts again for each document",
            Origin::Module(_) => "a long module is imported again for each of its parts",
        };
        if locked(&self.distrusted_origins).insert(origin) {
            self.observer.note(&format!("{consequence}: {reason}"));
        }
    }

    pub(super) fn is_unfit(&self, preparation: &Preparation) -> bool {
        locked(&self.unfit).contains(preparation)
    }

    pub(super) fn lessons(&self) -> MutexGuard<'_, Lessons> {
        locked(&self.lessons)
    }

    /// As in `Lessons`.
    pub fn note_use(&self, finished: &Finished, has_doubt: bool) {
        self.lessons().note_use(finished, has_doubt);
        if has_doubt {
            return;
        }
        for module in &finished.imported_ahead {
            if locked(&self.announced_imports).insert(module.clone()) {
                self.observer.note(&format!("`{module}` is imported ahead"));
            }
        }
    }

    /// Parents import these modules ahead from the start.
    pub fn foresee(&self, modules: &[String]) {
        for module in modules {
            self.lessons().foresee(module);
        }
    }

    /// As in `Lessons`.
    pub fn set_outlook(&self, outlook: f64) {
        self.lessons().outlook = outlook;
    }

    pub fn has_stopped_teaching(&self) -> bool {
        self.lessons().has_stopped()
    }

    fn cannot_start(&self, cause: impl std::fmt::Display) -> Fatal {
        let program = self.interpreter.program.display();
        Fatal(format!(
            "cannot start the interpreter `{program}`; choose another with --python: {cause}"
        ))
    }

    /// Later documents do without this parent's imports: any one of them may be at fault.
    pub fn distrust(&self, suspicion: &Suspicion, reason: &str) {
        if suspicion.has_learned {
            self.observer
                .note(&format!("no more imports are made ahead: {reason}"));
            self.lessons().stop();
            return;
        }
        self.distrust_preparation(&suspicion.parent, reason);
    }

    pub(super) fn distrust_preparation(&self, parent: &Preparation, reason: &str) {
        if !parent.is_warm() {
            if let Some(origin) = parent.origin {
                self.distrust_origin(origin, reason);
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

    pub(super) fn drop_parent(&self, parent: &Preparation, reason: &str) {
        let is_new = locked(&self.unfit).insert(parent.clone());
        if is_new {
            let imports = parent.imports.join("; ");
            self.observer.note(&format!(
                "dropped the warm parent for `{imports}`: {reason}"
            ));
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
pub(super) fn objection(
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
