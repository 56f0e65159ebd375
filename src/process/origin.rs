//! A process that forks supervisors, which then start with all that it has loaded.

use std::io;
use std::time::Duration;

use super::protocol::{Command, Event};
use super::supervisor::Supervisor;

/// For a fork, and for pytest and the project to clean up at the end.
const PATIENCE: Duration = Duration::from_secs(10);

/// Holds the supervisor whose child that process is.
pub struct OriginProcess(pub Supervisor);

impl OriginProcess {
    pub fn branch(&mut self) -> io::Result<Supervisor> {
        Supervisor::forked_by(|descriptors| {
            self.0.send(&[Command::Branch(())]);
            self.0.send_descriptors(descriptors)?;
            match self.0.next_event(PATIENCE, &mut |_, _| {}) {
                Ok(Event::Branched(id)) => Ok(id),
                Ok(Event::Unfit(reason)) => Err(io::Error::other(reason)),
                _ => Err(io::Error::other("its process has gone")),
            }
        })
    }
}

impl Drop for OriginProcess {
    fn drop(&mut self) {
        self.0.send(&[Command::Finish { stay: false }]);
        let _ = self.0.next_event(PATIENCE, &mut |_, _| {});
    }
}
