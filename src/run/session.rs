//! The conversation with the process that runs one document.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::de::DeserializeOwned;

use super::Runner;
use super::protocol::{
    BOOT, Command, Event, Exception, Folder, Opening, Preparation, Question, StepResult, Stop,
};
use super::slot::{STARTUP_LIMIT, Slot};
use super::worker::{Silence, Worker};
use crate::compare::capture::Capture;
use crate::error::{Fatal, Result};
use crate::inputs::Inputs;
use crate::paths;
use crate::plan::Document;
use crate::settings::options::{Isolation, Start, Workdir};
use crate::settings::rules::Rules;

/// The process is gone, or must be ended.
pub struct Death {
    pub silence: Silence,
    pub stack: String,
}

pub enum Refusal {
    Raised(Box<Exception>),
    Died(Death),
}

pub struct Session<'s, 'r> {
    runner: &'r Runner<'r>,
    slot: &'s mut Slot<'r>,
    preparation: Preparation,
    opening: Opening,
    timeout: Duration,
    held: Option<(Preparation, Worker)>,
    /// Output since it was last taken.
    pub capture: Capture,
    _temporary_folder: Option<tempfile::TempDir>,
}

impl<'s, 'r> Session<'s, 'r> {
    pub fn new(
        runner: &'r Runner<'r>,
        slot: &'s mut Slot<'r>,
        document: &Document,
        rules: &Rules,
        imports: &[String],
    ) -> Result<Self> {
        let root = &runner.root;
        let temporary = (rules.workdir == Workdir::Temp)
            .then(|| tempfile::Builder::new().prefix("docheck-").tempdir())
            .transpose()
            .map_err(|cause| Fatal::io("make a folder in", &std::env::temp_dir(), cause))?;
        let lasting_folder = match rules.workdir {
            Workdir::Document if document.path.is_file() => paths::folder_of(&document.path),
            _ => root,
        };
        let import_root = document
            .module
            .iter()
            .filter_map(|module| module.import_root.clone());
        // An empty entry is the working directory, where a page may write a module and import it.
        let elsewhere = (rules.workdir != Workdir::Root).then(PathBuf::new);
        let mut path: Vec<_> = import_root
            .chain([root.clone()])
            .chain(elsewhere)
            .chain(rules.python_path.clone())
            .map(Folder)
            .collect();
        path.dedup();
        path.retain(|_| !rules.compile_only);
        let preload = if rules.compile_only {
            Vec::new()
        } else {
            runner.preload.clone()
        };

        let spawns = runner.start == Start::Spawn;
        let is_warm = !spawns && runner.isolation == Isolation::Document;
        let spawn = runner
            .launcher
            .interpreter
            .arguments
            .iter()
            .cloned()
            .chain(["-c".to_owned(), BOOT.to_owned()]);
        let imports = preload
            .iter()
            .map(|name| format!("import {name}"))
            .chain(imports.iter().cloned());
        let preparation = Preparation {
            spawn: spawn.filter(|_| spawns).collect(),
            track: runner.track,
            folder: Folder(lasting_folder.to_owned()),
            folder_varies: temporary.is_some(),
            path: path.clone(),
            imports: imports.filter(|_| is_warm).collect(),
            docstrings: document.module.is_some() && !rules.compile_only,
        };
        let opening = Opening {
            file: document.path.to_string_lossy().into_owned(),
            folder: Folder(
                temporary
                    .as_ref()
                    .map_or(lasting_folder.to_owned(), |folder| {
                        paths::real(folder.path())
                    }),
            ),
            folder_is_temporary: temporary.is_some(),
            path,
            preload,
            namespace: rules.preset.namespace,
            top_level_await: rules.preset.top_level_await,
            reused: runner.isolation == Isolation::Worker,
            track: runner.track,
        };
        let (timeout, capture) = (rules.timeout, Capture::default());
        Ok(Self {
            runner,
            slot,
            preparation,
            opening,
            timeout,
            held: None,
            capture,
            _temporary_folder: temporary,
        })
    }

    /// For a question about the project, which must leave nothing behind in a process that is reused.
    pub fn for_one_question(mut self) -> Self {
        (
            self.opening.reused,
            self.opening.preload,
            self.preparation.imports,
        ) = (false, Vec::new(), Vec::new());
        self
    }

    pub fn is_open(&self) -> bool {
        self.held.is_some()
    }

    /// Sends commands, to a new process if there is none. The outer error ends the whole run.
    pub fn send(&mut self, commands: Vec<Command<'_>>) -> Result<std::result::Result<(), Death>> {
        if let Some((_, worker)) = &mut self.held {
            worker.send(&commands);
            return Ok(Ok(()));
        }
        let mut silence = Silence::Lost;
        // A worker that was kept may have died since, through no fault of this document's.
        for _attempt in 0..2 {
            let Some((preparation, mut worker)) =
                self.slot.take(&self.preparation, self.timeout)?
            else {
                return Ok(Err(Death {
                    silence: Silence::Interrupted,
                    stack: String::new(),
                }));
            };
            let open = Command::Open(&self.opening);
            worker.send(&[&open].into_iter().chain(&commands).collect::<Vec<_>>());
            self.held = Some((preparation, worker));
            let opened = self.next(self.timeout.max(STARTUP_LIMIT / 6));
            self.capture = Capture::default();
            match opened {
                Ok(Event::Opened(())) => return Ok(Ok(())),
                Ok(Event::Refused(exception)) => {
                    let cause = exception.raised.message.trim_end().to_owned();
                    return Err(Fatal(format!(
                        "cannot prepare Python for a document; check `preload`: {cause}"
                    )));
                }
                Ok(_) => self.held = None,
                Err(death) => silence = death.silence,
            }
        }
        match silence {
            Silence::Interrupted => Ok(Err(Death {
                silence,
                stack: String::new(),
            })),
            _ => Err(Fatal(format!(
                "cannot prepare Python for a document; check `preload`: {}",
                silence.describe()
            ))),
        }
    }

    fn listen(&mut self, limit: Duration) -> std::result::Result<Event, Silence> {
        let (_, worker) = self.held.as_mut().ok_or(Silence::Lost)?;
        worker.next(limit, &mut |stream, bytes| {
            self.runner.observer.output(stream, bytes);
            self.capture.push(stream, bytes);
        })
    }

    fn next(&mut self, limit: Duration) -> std::result::Result<Event, Death> {
        self.listen(limit).map_err(|silence| self.end(silence))
    }

    /// After any surprise the pipes may hold anything, so the whole worker goes.
    fn end(&mut self, silence: Silence) -> Death {
        Death {
            silence,
            stack: self
                .held
                .take()
                .map(|(_, mut worker)| worker.stack(silence))
                .unwrap_or_default(),
        }
    }

    pub fn ask<T: DeserializeOwned>(
        &mut self,
        question: Question<'_>,
    ) -> Result<std::result::Result<T, Refusal>> {
        let event = self
            .send(vec![Command::Ask(question)])?
            .and_then(|()| self.next(self.timeout));
        Ok(match event {
            Ok(Event::Answer(value)) => serde_json::from_value(value).map_err(|cause| {
                let raised = crate::compare::exception::Raised {
                    message: cause.to_string(),
                    ..Default::default()
                };
                Refusal::Raised(Box::new(Exception {
                    raised,
                    skip: None,
                    in_condition: false,
                }))
            }),
            Ok(Event::Refused(exception)) => Err(Refusal::Raised(exception)),
            Ok(_) => Err(Refusal::Died(self.end(Silence::Lost))),
            Err(death) => Err(Refusal::Died(death)),
        })
    }

    pub fn next_step(&mut self, limit: Option<Duration>) -> std::result::Result<StepResult, Death> {
        match self.next(limit.unwrap_or(self.timeout))? {
            Event::Step(result) => Ok(result),
            _ => Err(self.end(Silence::Lost)),
        }
    }

    pub fn reply(&mut self, stop: Option<Stop>) {
        self.held
            .iter_mut()
            .for_each(|(_, worker)| worker.send(&stop));
    }

    pub fn finish_command(&self) -> Command<'static> {
        Command::Finish {
            stay: self.opening.reused,
        }
    }

    /// Waits for the end that `finish_command` asked for.
    pub fn await_finish(&mut self) -> std::result::Result<Option<Arc<Inputs>>, Death> {
        let Event::Finished { inputs, stays } = self.next(self.timeout)? else {
            return Err(self.end(Silence::Lost));
        };
        // The supervisor speaks once it has ended whatever the document left running.
        let is_clean =
            stays || matches!(self.listen(Duration::from_secs(2)), Err(Silence::Exited(0)));
        if let Some(held) = self.held.take().filter(|_| is_clean) {
            self.slot.give_back(held);
        }
        Ok(inputs)
    }

    /// Ends the process, if there is one, when nothing more is to run in it.
    pub fn close(&mut self) -> Option<Arc<Inputs>> {
        let finish = self.finish_command();
        self.held.as_mut()?.1.send(&[finish]);
        self.await_finish().ok()?
    }
}

impl Refusal {
    pub fn describe(&self) -> String {
        match self {
            Self::Raised(exception) => exception
                .raised
                .message
                .lines()
                .next()
                .unwrap_or("")
                .to_owned(),
            Self::Died(death) => death.silence.describe(),
        }
    }
}
