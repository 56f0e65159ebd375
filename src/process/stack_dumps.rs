//! Collects the stacks that `faulthandler` writes, and picks the stack that explains a death.
//!
//! On Windows it also writes stacks for exceptions and time-outs that Python survived.

use super::death::DeathCause;
use crate::platform;

/// Starts the line above a stack that the worker's own time-out timer caused.
const TIMEOUT: &str = "Timeout (";
const EXCEPTION: &str = "Windows fatal exception";
const MOST_BYTES: usize = 128 << 10;

#[derive(Default)]
pub struct StackDumps(Vec<u8>);

impl StackDumps {
    pub fn add(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
        let excess = self.0.len().saturating_sub(MOST_BYTES);
        self.0.drain(..excess);
    }

    /// The last stack, if it fits the way in which the process ended. Otherwise empty.
    pub fn last(&self, cause: DeathCause) -> String {
        let has_timed_out = matches!(cause, DeathCause::TimedOut(_));
        let has_crashed =
            matches!(cause, DeathCause::Exited(status) if platform::killer_of(status).is_some());
        let text = String::from_utf8_lossy(&self.0);
        let mut last = String::new();
        let mut is_stale = false;
        for line in text.split_inclusive('\n') {
            if line.starts_with(TIMEOUT) {
                last.clear();
                is_stale = !has_timed_out;
                continue;
            }
            if line.starts_with(EXCEPTION) {
                last.clear();
                is_stale = !has_crashed;
            } else if is_stale && line.starts_with("Fatal Python error") {
                last.clear();
                is_stale = has_timed_out;
            }
            if !is_stale {
                last.push_str(line);
            }
        }
        last
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn only_the_dump_of_the_end_is_kept() {
        let (timeout, crash) = (
            "Timeout (0:00:01)!\nhung\n",
            "Windows fatal exception: x\nfell\n",
        );
        let abort = "Fatal Python error: Aborted\nfell\n";
        let (hung, exited) = (DeathCause::TimedOut(Duration::ZERO), DeathCause::Exited(3));
        // This status is negative, like a signal's, so it means a crash on every system.
        let crashed = DeathCause::Exited(0xC000_0005_u32.cast_signed());
        let cases = [
            (vec!["Thread 0x1\nhung\n"], hung, "Thread 0x1\nhung\n"),
            (vec![abort], crashed, abort),
            (vec![crash, timeout], hung, "hung\n"),
            (vec![timeout, crash, crash], crashed, crash),
            (vec![timeout, abort], crashed, abort),
            (vec![timeout], crashed, ""),
            (vec![crash], hung, ""),
            (vec![crash], exited, ""),
        ];
        for (written, cause, expected) in cases {
            let mut dumps = StackDumps::default();
            dumps.add(written.concat().as_bytes());
            assert_eq!(dumps.last(cause), expected, "{written:?}");
        }
    }
}
