//! The processes in which the project's pytest lives from its collection to the run's end.
//!
//! The *collector* is the process in which pytest has collected. Supervisors are forked from it
//! where possible, so that no job has to collect again.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::death::DeathCause;
use super::protocol::{Collect, Command, Event, Finished, Question, SessionEnd};
use super::supervisor::{ReadySupervisor, Supervisor};
use crate::diagnostic::{Code, Diagnostic};
use crate::text::Place;

/// The least time allowed for a fork, and for pytest and the project to clean up.
const LEAST_TIMEOUT: Duration = Duration::from_secs(10);

/// The pytest processes of one tool.
pub struct PytestProcesses {
    /// How pytest was started. A job that cannot fork from the collector starts pytest in the same
    /// way.
    pub collect: Arc<Collect>,
    /// The supervisor whose child is the collector. `None` if the collector cannot be forked.
    pub collector: Option<Supervisor>,
    /// Forking from the collector has gone wrong, so later processes start pytest themselves.
    pub is_collector_unfit: bool,
    /// Shared processes that no job holds at present.
    pub idle: Vec<ReadySupervisor>,
    /// Where problems of the whole session are reported: pytest's settings file, or else the
    /// project.
    pub place: Place,
    pub timeout: Duration,
    /// pytest's `max_warnings`.
    pub most_warnings: Option<usize>,
    /// How many warnings pytest has recorded outside the documents.
    pub warnings: usize,
}

impl PytestProcesses {
    pub fn can_fork(&self) -> bool {
        self.collector.is_some() && !self.is_collector_unfit
    }

    /// A new supervisor, which starts with all that the collector has loaded.
    pub fn fork_supervisor(&mut self) -> io::Result<Supervisor> {
        let gone = || io::Error::other("its process has gone");
        let collector = self.collector.as_mut().ok_or_else(gone)?;
        Supervisor::forked_by(|descriptors| {
            collector.send(&[Command::Branch(())]);
            collector.send_descriptors(descriptors)?;
            match collector.next_event(LEAST_TIMEOUT, &mut |_, _| {}) {
                Ok(Event::Branched(id)) => Ok(id),
                _ => Err(gone()),
            }
        })
    }

    /// Ends pytest's session, and returns what would make pytest itself fail at that point.
    pub fn end_session(mut self, warnings_of_documents: usize) -> Vec<Diagnostic> {
        let mut problems = Vec::new();
        // As under pytest, the final hooks come after all fixtures have ended. They run in one
        // process at a time, since forks of one collector would clean up the same things.
        let mut has_ended = false;
        for supervisor in self.end_fixtures(&mut problems) {
            let end = if has_ended {
                SessionEnd::Again
            } else {
                SessionEnd::First
            };
            problems.extend(self.finish(supervisor, Some(end)));
            has_ended = true;
        }
        if let Some(collector) = self.collector.take() {
            let end = (!has_ended).then_some(SessionEnd::First);
            problems.extend(self.finish(collector, end));
        }
        let warnings = self.warnings + warnings_of_documents;
        if let Some(most) = self.most_warnings
            && warnings > most
        {
            let message =
                format!("pytest recorded {warnings} warning(s), and `max_warnings` is {most}");
            problems.push(Diagnostic::at(Code::PytestSession, &self.place, message));
        }
        problems
    }

    /// Tears down the remaining fixtures in all the shared processes at once. Returns the processes
    /// that survive.
    fn end_fixtures(&mut self, problems: &mut Vec<Diagnostic>) -> Vec<Supervisor> {
        let mut supervisors: Vec<_> = self.idle.drain(..).map(|idle| idle.supervisor).collect();
        for supervisor in &mut supervisors {
            supervisor.send(&[Command::Ask(Question::EndFixtures(()))]);
        }
        supervisors.retain_mut(|supervisor| match self.next_event(supervisor) {
            Ok(_) => true,
            Err(cause) => {
                problems.extend(self.problem_of(cause));
                false
            }
        });
        supervisors
    }

    /// Ends one process.
    pub fn finish(
        &mut self,
        mut supervisor: Supervisor,
        end: Option<SessionEnd>,
    ) -> Vec<Diagnostic> {
        supervisor.send(&[Command::Finish {
            stay: false,
            ends_session: end,
        }]);
        let cause = match self.next_event(&mut supervisor) {
            Ok(Event::Finished(finished)) => return self.record_finished(finished),
            Ok(_) => DeathCause::Lost,
            Err(cause) => cause,
        };
        self.problem_of(cause).into_iter().collect()
    }

    fn record_finished(&mut self, finished: Finished) -> Vec<Diagnostic> {
        self.warnings += finished.pytest_warnings;
        finished.problems(&self.place)
    }

    fn next_event(&self, supervisor: &mut Supervisor) -> Result<Event, DeathCause> {
        supervisor.next_event(self.timeout.max(LEAST_TIMEOUT), &mut |_, _| {})
    }

    fn problem_of(&self, cause: DeathCause) -> Option<Diagnostic> {
        if cause == DeathCause::Interrupted {
            return None;
        }
        let message = format!("at the end of pytest's session: {cause}");
        Some(Diagnostic::at(Code::PytestSession, &self.place, message))
    }
}
