//! The conversation with the process that runs one document.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use serde::de::DeserializeOwned;

use super::death::{Death, DeathCause};
use super::launcher::Launcher;
use super::pool::SupervisorPool;
use super::protocol::{
    Command, DebuggerEvent, Event, Exception, Finished, ItemFailure, Question, SessionEnd,
    StepResult, Stop,
};
use super::reason_to_confirm::ReasonToConfirm;
use super::start_messages::StartMessages;
use super::step::Step;
use super::supervisor::ReadySupervisor;
use crate::compare::capture::Capture;
use crate::document::Document;
use crate::error::Fatal;
use crate::outcome::Phase;
use crate::platform;
use crate::settings::rules::Rules;

/// The least time allowed for docheck's own work in Python, however short `--timeout` is.
pub const LEAST_TIMEOUT: Duration = Duration::from_secs(10);

/// The least time allowed for each file when pytest collects for a whole run.
pub const LEAST_TIME_TO_COLLECT: Duration = Duration::from_secs(5);

pub enum Delivery {
    Sent,
    Interrupted,
}

pub enum Answer<T> {
    Given(T),
    Refused(Refusal),
}

/// Why a question has no answer.
pub enum Refusal {
    Raised(Box<Exception>),
    Died(Death),
}

impl Refusal {
    pub fn is_interruption(&self) -> bool {
        matches!(self, Self::Died(death) if death.is_interruption())
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Raised(exception) => {
                out.write_str(exception.raised.message.lines().next().unwrap_or(""))
            }
            Self::Died(death) => death.cause.fmt(out),
        }
    }
}

/// What has happened in one process.
#[derive(Default)]
struct ProcessHistory {
    /// The process's parent had run some of the project's code.
    has_warm_parent: bool,
    /// Another document or group had run in this shared process before the present group.
    is_used: bool,
    has_run_group: bool,
    /// `Command::Finish` has been sent already, along with the last group.
    is_finishing: bool,
    has_died: bool,
    being_imported: Option<String>,
}

/// The process starts at the first command. After a death, the next command starts a new process.
pub struct Session<'s, 'r> {
    pool: &'s mut SupervisorPool<'r>,
    /// The supervisor of the document's process, while there is one.
    parent: Option<ReadySupervisor>,
    start_messages: StartMessages,
    timeout: Duration,
    /// Output since it was last taken.
    capture: Capture,
    /// What has happened in the present process, or in the last process if none is running.
    history: ProcessHistory,
    being_collected: Option<PathBuf>,
}

impl<'s, 'r> Session<'s, 'r> {
    pub fn new(
        pool: &'s mut SupervisorPool<'r>,
        document: &Document,
        rules: &Rules,
        warm_imports: &[String],
    ) -> Result<Self, Fatal> {
        Ok(Self {
            start_messages: StartMessages::new(
                pool.launcher,
                document,
                rules,
                warm_imports,
                pool.is_shared,
            )?,
            pool,
            parent: None,
            timeout: rules.timeout,
            capture: Capture::default(),
            history: ProcessHistory::default(),
            being_collected: None,
        })
    }

    /// For a question about the project: no pytest, `preload`, checker or warm parent.
    pub fn disable_project_setup(&mut self) {
        self.start_messages.disable_project_setup();
    }

    /// Uses no warm parent, not even for `preload`.
    pub fn disable_warm_parent(&mut self) {
        self.start_messages.disable_warm_parent();
    }

    pub fn file_being_collected(&self) -> Option<PathBuf> {
        self.being_collected.clone()
    }

    /// By the API check. After a death, this is the module to blame.
    pub fn module_being_imported(&self) -> Option<String> {
        self.history.being_imported.clone()
    }

    /// Hands the supervisor to the caller, and leaves its child running.
    pub fn into_supervisor(self) -> Option<ReadySupervisor> {
        self.parent
    }

    pub fn launcher(&self) -> &'r Launcher<'r> {
        self.pool.launcher
    }

    /// Why the process, and not the example, may be to blame for the latest failure.
    pub fn reason_to_confirm(&self) -> Option<ReasonToConfirm> {
        let has_died = self.history.has_died;
        if self.history.is_used {
            return Some(ReasonToConfirm::UsedProcess { has_died });
        }
        if has_died && self.history.has_warm_parent {
            return Some(ReasonToConfirm::DeathUnderWarmParent);
        }
        None
    }

    pub fn has_died(&self) -> bool {
        self.history.has_died
    }

    pub fn has_run_group(&self) -> bool {
        self.history.has_run_group
    }

    pub fn is_open(&self) -> bool {
        self.parent.is_some()
    }

    pub fn take_output(&mut self) -> Capture {
        std::mem::take(&mut self.capture)
    }

    pub fn ask<T: DeserializeOwned>(&mut self, question: Question<'_>) -> Result<Answer<T>, Fatal> {
        let timing = &self.pool.launcher.timing;
        let loads_module = matches!(question, Question::Import { .. } | Question::Items { .. });
        let mut limit = self.timeout;
        if self.pool.is_shared && matches!(question, Question::Items { .. }) {
            // The process may first have to collect every other document.
            limit = limit.max(LEAST_TIME_TO_COLLECT);
        }
        let event = match self.send(&[Command::Ask(question)])? {
            Delivery::Sent if loads_module => {
                timing.measure(Phase::ModuleImports, || self.next_event(limit))
            }
            Delivery::Sent => self.next_event(limit),
            Delivery::Interrupted => Err(Death::by_interruption()),
        };
        let refusal = match event {
            Ok(Event::Answer(value)) => match serde_json::from_value(value) {
                Ok(answer) => return Ok(Answer::Given(answer)),
                Err(cause) => Refusal::Raised(Box::new(Exception::saying(cause.to_string()))),
            },
            Ok(Event::Refused(exception)) => Refusal::Raised(exception),
            Ok(_) => Refusal::Died(self.abandon(DeathCause::Lost)),
            Err(death) => Refusal::Died(death),
        };
        Ok(Answer::Refused(refusal))
    }

    /// Starts a group. Follow with `next_step` for each step.
    pub fn run(&mut self, steps: Vec<Step<'_>>, is_last: bool) -> Result<Delivery, Fatal> {
        let mut commands = vec![Command::Run { steps, is_last }];
        if is_last {
            // Sending `Finish` with the last group saves a round trip.
            commands.push(self.finish_command());
        }
        let delivery = self.send(&commands)?;
        self.history.is_used |= self.pool.is_shared && self.history.has_run_group;
        self.history.has_run_group = true;
        self.history.is_finishing = is_last;
        Ok(delivery)
    }

    pub fn next_step(&mut self, limit: Option<Duration>) -> Result<StepResult, Death> {
        match self.next_event(limit.unwrap_or(self.timeout))? {
            Event::Step(result) => Ok(result),
            _ => Err(self.abandon(DeathCause::Lost)),
        }
    }

    /// Answers a step that waits for its verdict.
    pub fn reply(&mut self, stop: Option<Stop>) {
        self.tell(&stop);
    }

    /// For an item marked `xfail`, tells pytest whether and how its examples failed.
    pub fn tell_failure(&mut self, failure: Option<ItemFailure>) {
        self.tell(&failure);
    }

    /// Must follow each step under `--pdb`. Given a failure, returns when the user leaves the
    /// debugger.
    pub fn offer_post_mortem(&mut self, failure: Option<&str>) {
        self.tell(&failure.is_some());
        if let Some(failure) = failure
            && self.is_open()
        {
            self.pool
                .launcher
                .observer
                .debugger_says(&format!("{failure}\n"));
            // The example has its verdict, even if the user ends its process.
            let _ = self.next_event(Duration::ZERO);
        }
    }

    fn tell(&mut self, message: &impl serde::Serialize) {
        if let Some(parent) = &mut self.parent {
            parent.supervisor.send(message);
        }
    }

    /// Ends the document. Fails if no process is running.
    pub fn finish(&mut self) -> Result<Finished, Death> {
        if !self.history.is_finishing {
            self.tell(&[self.finish_command()]);
        }
        let Event::Finished(finished) = self.next_event(self.timeout)? else {
            return Err(self.abandon(DeathCause::Lost));
        };
        // The supervisor reports the exit only after it has ended whatever the document left
        // running.
        let is_clean = finished.stays
            || matches!(
                self.listen(Duration::from_secs(2)),
                Err(DeathCause::Exited(0))
            );
        let lives_on = finished.stays || platform::CAN_FORK;
        if let Some(mut parent) = self.parent.take()
            && is_clean
            && lives_on
        {
            parent.is_used = finished.stays;
            self.pool.give_back(parent);
        }
        for (module, seconds) in &finished.slow_imports {
            self.pool.launcher.timing.add_import(module, *seconds);
        }
        Ok(finished)
    }

    fn finish_command(&self) -> Command<'static> {
        let stay = self.pool.is_shared;
        let has_own_pytest = self.start_messages.opening.collect.is_some();
        Command::Finish {
            stay,
            ends_session: (has_own_pytest && !stay).then_some(SessionEnd::First),
        }
    }

    fn send(&mut self, commands: &[Command<'_>]) -> Result<Delivery, Fatal> {
        let Some(parent) = &mut self.parent else {
            return self.open_with(commands);
        };
        parent.supervisor.send(&commands);
        Ok(Delivery::Sent)
    }

    /// Starts a process. Its first commands go with the opening, which saves a round trip.
    fn open_with(&mut self, commands: &[Command<'_>]) -> Result<Delivery, Fatal> {
        let mut last_cause = DeathCause::Lost;
        // Two attempts, since a supervisor from the pool may have died through no fault of this
        // document.
        for _attempt in 0..2 {
            let Some(mut parent) = self
                .pool
                .take(&self.start_messages.preparation, self.timeout)?
            else {
                return Ok(Delivery::Interrupted);
            };
            self.history = ProcessHistory {
                has_warm_parent: !parent.preparation.is_cold(),
                is_used: parent.is_used,
                ..ProcessHistory::default()
            };
            let has_pytest = parent.is_used || parent.preparation.origin.is_some();
            self.start_messages.opening.collect =
                self.start_messages.collect.clone().filter(|_| !has_pytest);
            let open = Command::Open(&self.start_messages.opening);
            let all: Vec<_> = std::iter::once(&open).chain(commands).collect();
            parent.supervisor.send(&all);
            self.parent = Some(parent);

            let timing = &self.pool.launcher.timing;
            let opened = timing.measure(Phase::Startup, || {
                self.listen(self.timeout.max(LEAST_TIMEOUT))
            });
            self.take_output();
            match opened {
                Ok(Event::Opened(())) => return Ok(Delivery::Sent),
                Ok(Event::Refused(exception)) => {
                    return Err(cannot_prepare(exception.raised.message.trim_end()));
                }
                Err(DeathCause::Interrupted) => {
                    self.parent = None;
                    return Ok(Delivery::Interrupted);
                }
                Ok(_) => {}
                Err(cause) => last_cause = cause,
            }
            if let Some(parent) = self.parent.take()
                && !parent.is_used
            {
                let reason = format!("a process forked from it did not start: {last_cause}");
                self.pool.launcher.mark_unfit(&parent.preparation, &reason);
            }
        }
        Err(cannot_prepare(last_cause))
    }

    fn next_event(&mut self, limit: Duration) -> Result<Event, Death> {
        self.listen(limit).map_err(|cause| self.abandon(cause))
    }

    /// Waits for the next event. Those that only tell of progress, and the debugger's, may come at any
    /// time, so they are handled here.
    fn listen(&mut self, mut limit: Duration) -> Result<Event, DeathCause> {
        let observer = self.pool.launcher.observer;
        if self.start_messages.opening.pdb {
            limit = Duration::from_secs(u32::MAX.into());
        }
        loop {
            let parent = self.parent.as_mut().ok_or(DeathCause::Lost)?;
            let event = parent.supervisor.next_event(limit, &mut |stream, bytes| {
                observer.output(stream, bytes);
                self.capture.push(stream, bytes);
            })?;
            match event {
                Event::Importing(name) => self.history.being_imported = name,
                Event::Clear(waits) => self.capture.clear(waits),
                Event::Boundary(()) => self.capture.mark_boundary(),
                Event::Collecting(file) => self.being_collected = file,
                Event::Debugger(DebuggerEvent::Says(text)) => observer.debugger_says(&text),
                Event::Debugger(DebuggerEvent::Asks(())) => self.tell(&observer.debugger_asks()),
                event => return Ok(event),
            }
        }
    }

    /// Gives up on the process. Its pipes may now hold anything, so the supervisor that shares them
    /// is discarded too.
    fn abandon(&mut self, cause: DeathCause) -> Death {
        let mut stack = String::new();
        if let Some(mut parent) = self.parent.take() {
            stack = parent.supervisor.stack(cause);
            self.history.has_died = cause != DeathCause::Interrupted;
        }
        Death { cause, stack }
    }
}

fn cannot_prepare(cause: impl fmt::Display) -> Fatal {
    Fatal(format!(
        "cannot prepare Python for a document; check `preload`: {cause}"
    ))
}
