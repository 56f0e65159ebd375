//! What an example did, and which part of its output is compared.

use super::capture::{self, Capture, Stream};
use super::exception::Raised;
use super::verdict::Verdict;
use crate::flags::Flags;
use crate::plan::{Example, Kind, Style};

/// What the worker saw.
#[derive(Debug, Default)]
pub struct Observed {
    pub capture: Capture,
    pub raised: Option<Raised>,
    pub exit_status: i32,
    /// The answer of the project's own checker, which is then the verdict.
    pub checker_accepts: Option<bool>,
}

/// A shell transcript shows all that a terminal would, whatever the flags.
pub fn compared_streams(example: &Example, mut flags: Flags) -> impl Fn(Stream) -> bool + use<> {
    if example.kind == Kind::Shell {
        flags |= Flags::FD | Flags::STDERR;
    }
    // A kernel also stores what child processes and C code write.
    if example.style() == Some(Style::Stored) {
        flags |= Flags::FD;
    }
    capture::compared(flags)
}

/// A verdict that holds the example's output and nothing else yet.
pub fn captured(example: &Example, capture: &Capture) -> Verdict {
    let is_compared = compared_streams(example, example.flags);
    let is_stdout = |stream| matches!(stream, Stream::Stdout | Stream::RawOut);
    let mut verdict = Verdict::default();
    verdict.actual = capture.text(&is_compared).as_str().into();
    verdict.other_output = capture.text(|stream| is_stdout(stream) && !is_compared(stream));
    verdict.stderr = capture.text(|stream| matches!(stream, Stream::Stderr | Stream::RawErr));
    verdict
}
