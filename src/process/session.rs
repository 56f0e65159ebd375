//! The conversation with the process that runs one document.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use serde::de::DeserializeOwned;

use super::doubt::Doubt;
use super::launcher::Launcher;
use super::orders::Orders;
use super::protocol::{
    Command, DebuggerEvent, Event, Exception, Finished, ItemFailure, Question, SessionEnd,
    StepResult, Stop,
};
use super::silence::{Death, Silence};
use super::slot::Slot;
use super::step::Step;
use super::supervisor::Prepared;
use crate::compare::capture::Capture;
use crate::document::Document;
use crate::error::Fatal;
use crate::outcome::Phase;
use crate::platform;
use crate::settings::rules::Rules;

/// The least time allowed for what is docheck's own doing, however short `--timeout` is.
pub const LEAST_PATIENCE: Duration = Duration::from_secs(10);

/// For each file, when pytest collects for a whole run.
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
            Self::Died(death) => death.silence.fmt(out),
        }
    }
}

/// What has happened in one process.
#[derive(Default)]
struct History {
    /// Its parent had run some of the project's code.
    has_warm_parent: bool,
    /// Another document had run in it, or another group.
    is_used: bool,
    has_run_group: bool,
    is_finishing: bool,
    has_died: bool,
}

/// Its process starts with the first command, and again with the first after a death.
pub struct Session<'s, 'r> {
    slot: &'s mut Slot<'r>,
    /// The supervisor of the document's process, while there is one.
    parent: Option<Prepared>,
    orders: Orders,
    timeout: Duration,
    /// Output since it was last taken.
    capture: Capture,
    /// Of the present process, or of the last one if there is none.
    history: History,
    being_collected: Option<PathBuf>,
}

impl<'s, 'r> Session<'s, 'r> {
    pub fn new(
        slot: &'s mut Slot<'r>,
        document: &Document,
        rules: &Rules,
        warm_imports: &[String],
    ) -> Result<Self, Fatal> {
        Ok(Self {
            orders: Orders::new(slot.launcher, document, rules, warm_imports, slot.is_shared)?,
            slot,
            parent: None,
            timeout: rules.timeout,
            capture: Capture::default(),
            history: History::default(),
            being_collected: None,
        })
    }

    /// Gives the session a cold process that no document will use.
    pub fn keep_apart(&mut self) {
        self.orders.keep_apart();
    }

    /// Uses no warm parent, not even for `preload`.
    pub fn stay_cold(&mut self) {
        self.orders.stay_cold();
    }

    pub fn file_being_collected(&self) -> Option<PathBuf> {
        self.being_collected.clone()
    }

    /// Leaves the process running, for another kind of conversation.
    pub fn into_prepared(self) -> Option<Prepared> {
        self.parent
    }

    pub fn launcher(&self) -> &'r Launcher<'r> {
        self.slot.launcher
    }

    /// Why the process may be to blame for what went wrong in it last.
    pub fn doubt(&self) -> Option<Doubt> {
        let has_died = self.history.has_died;
        if self.history.is_used {
            return Some(Doubt::Shared { has_died });
        }
        if has_died && self.history.has_warm_parent {
            return Some(Doubt::DeathUnderParent);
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
        let timing = &self.slot.launcher.timing;
        let loads_module = matches!(question, Question::Import { .. } | Question::Items { .. });
        let mut limit = self.timeout;
        if self.slot.is_shared && matches!(question, Question::Items { .. }) {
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
            Ok(_) => Refusal::Died(self.abandon(Silence::Lost)),
            Err(death) => Refusal::Died(death),
        };
        Ok(Answer::Refused(refusal))
    }

    /// Starts a group. Follow with `next_step` for each step.
    pub fn run(&mut self, steps: Vec<Step<'_>>, is_last: bool) -> Result<Delivery, Fatal> {
        let mut commands = vec![Command::Run { steps, is_last }];
        if is_last {
            // This saves a round trip.
            commands.push(self.finish_command());
        }
        let delivery = self.send(&commands)?;
        self.history.is_used |= self.slot.is_shared && self.history.has_run_group;
        self.history.has_run_group = true;
        self.history.is_finishing = is_last;
        Ok(delivery)
    }

    pub fn next_step(&mut self, limit: Option<Duration>) -> Result<StepResult, Death> {
        match self.next_event(limit.unwrap_or(self.timeout))? {
            Event::Step(result) => Ok(result),
            _ => Err(self.abandon(Silence::Lost)),
        }
    }

    /// Answers a step that waits for its verdict.
    pub fn reply(&mut self, stop: Option<Stop>) {
        self.tell(&stop);
    }

    /// For an item that may fail: pytest needs to know whether it did, and how.
    pub fn tell_failure(&mut self, failure: Option<ItemFailure>) {
        self.tell(&failure);
    }

    /// Under `--pdb`, after each step. With a failure, it returns when the user has finished.
    pub fn offer_post_mortem(&mut self, failure: Option<&str>) {
        self.tell(&failure.is_some());
        if let Some(failure) = failure
            && self.is_open()
        {
            self.slot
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

    /// Ends the document, which fails if there is no process.
    pub fn finish(&mut self) -> Result<Finished, Death> {
        if !self.history.is_finishing {
            self.tell(&[self.finish_command()]);
        }
        let Event::Finished(finished) = self.next_event(self.timeout)? else {
            return Err(self.abandon(Silence::Lost));
        };
        // The supervisor speaks once it has ended whatever the document left running.
        let is_clean = finished.stays
            || matches!(self.listen(Duration::from_secs(2)), Err(Silence::Exited(0)));
        let lives_on = finished.stays || platform::CAN_FORK;
        if let Some(mut parent) = self.parent.take()
            && is_clean
            && lives_on
        {
            parent.is_used = finished.stays;
            self.slot.give_back(parent);
        }
        for (module, seconds) in &finished.slow_imports {
            self.slot.launcher.timing.add_import(module, *seconds);
        }
        Ok(finished)
    }

    fn finish_command(&self) -> Command<'static> {
        let stay = self.slot.is_shared;
        let has_own_pytest = self.orders.opening.collect.is_some();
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
        let mut silence = Silence::Lost;
        // A supervisor that was kept may have died since, through no fault of this document's.
        for _attempt in 0..2 {
            let Some(mut parent) = self.slot.take(&self.orders.preparation, self.timeout)? else {
                return Ok(Delivery::Interrupted);
            };
            self.history = History {
                has_warm_parent: !parent.preparation.is_cold(),
                is_used: parent.is_used,
                ..History::default()
            };
            let has_pytest = parent.is_used || parent.preparation.origin.is_some();
            self.orders.opening.collect = self.orders.collect.clone().filter(|_| !has_pytest);
            let open = Command::Open(&self.orders.opening);
            let all: Vec<_> = std::iter::once(&open).chain(commands).collect();
            parent.supervisor.send(&all);
            self.parent = Some(parent);

            let timing = &self.slot.launcher.timing;
            let opened = timing.measure(Phase::Startup, || {
                self.listen(self.timeout.max(LEAST_PATIENCE))
            });
            self.take_output();
            match opened {
                Ok(Event::Opened(())) => return Ok(Delivery::Sent),
                Ok(Event::Refused(exception)) => {
                    return Err(cannot_prepare(exception.raised.message.trim_end()));
                }
                Err(Silence::Interrupted) => {
                    self.parent = None;
                    return Ok(Delivery::Interrupted);
                }
                Ok(_) => {}
                Err(cause) => silence = cause,
            }
            if let Some(parent) = self.parent.take()
                && !parent.is_used
            {
                let reason = format!("a process forked from it did not start: {silence}");
                self.slot.launcher.distrust(&parent.preparation, &reason);
            }
        }
        Err(cannot_prepare(silence))
    }

    fn next_event(&mut self, limit: Duration) -> Result<Event, Death> {
        self.listen(limit).map_err(|silence| self.abandon(silence))
    }

    /// Deals itself with the events that may come at any time.
    fn listen(&mut self, mut limit: Duration) -> Result<Event, Silence> {
        let observer = self.slot.launcher.observer;
        if self.orders.opening.pdb {
            limit = Duration::from_secs(u32::MAX.into());
        }
        loop {
            let parent = self.parent.as_mut().ok_or(Silence::Lost)?;
            let event = parent.supervisor.next_event(limit, &mut |stream, bytes| {
                observer.output(stream, bytes);
                self.capture.push(stream, bytes);
            })?;
            match event {
                Event::Collecting(file) => self.being_collected = file,
                Event::Debugger(DebuggerEvent::Says(text)) => observer.debugger_says(&text),
                Event::Debugger(DebuggerEvent::Asks(())) => self.tell(&observer.debugger_asks()),
                event => return Ok(event),
            }
        }
    }

    /// After any surprise the pipes may hold anything, so the supervisor goes too.
    fn abandon(&mut self, silence: Silence) -> Death {
        let mut stack = String::new();
        if let Some(mut parent) = self.parent.take() {
            stack = parent.supervisor.stack(silence);
            self.history.has_died = silence != Silence::Interrupted;
        }
        Death { silence, stack }
    }
}

fn cannot_prepare(cause: impl fmt::Display) -> Fatal {
    Fatal(format!(
        "cannot prepare Python for a document; check `preload`: {cause}"
    ))
}
