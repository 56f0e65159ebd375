//! The ways in which a process fails to answer.

use std::fmt;
use std::time::Duration;

use crate::platform;

/// The worker's exit status when an example has closed its channel.
const CHANNEL_LOST: i32 = 97;

/// Why docheck stopped waiting for a process's next event.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeathCause {
    TimedOut(Duration),
    /// The exit status, which may stand for a signal or a crash.
    Exited(i32),
    /// The supervisor is gone, or the channel holds nonsense.
    Lost,
    Interrupted,
}

impl fmt::Display for DeathCause {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::TimedOut(limit) => write!(out, "timed out after {}s", limit.as_secs_f64()),
            Self::Exited(CHANNEL_LOST) => {
                write!(
                    out,
                    "it closed the descriptors that docheck talks to Python on"
                )
            }
            Self::Exited(status) => match platform::killer_of(status) {
                Some(killer) => write!(out, "Python was killed by {killer}"),
                None => write!(out, "Python exited with status {status} before it was done"),
            },
            Self::Lost => write!(out, "docheck lost contact with Python"),
            Self::Interrupted => write!(out, "the run was interrupted"),
        }
    }
}

/// The early end of a process: it has exited or crashed, or docheck has given up on it.
pub struct Death {
    pub cause: DeathCause,
    /// What `faulthandler` wrote, innermost frame first.
    pub stack: String,
}

impl Death {
    pub fn by_interruption() -> Self {
        Self {
            cause: DeathCause::Interrupted,
            stack: String::new(),
        }
    }

    pub fn is_interruption(&self) -> bool {
        self.cause == DeathCause::Interrupted
    }
}
