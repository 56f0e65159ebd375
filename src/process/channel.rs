//! The pipes between docheck and a supervisor. The book's architecture page says what each carries.

use std::io::{self, PipeReader, PipeWriter, pipe};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;

use crate::platform;

pub struct OurEnds {
    pub commands: PipeWriter,
    pub events: PipeReader,
    pub bell: PipeReader,
    /// A socket, so that it can also carry descriptors.
    pub acks: UnixStream,
    pub stack: PipeReader,
    pub lifeline: Option<PipeWriter>,
    /// Descriptors 1 and 2.
    pub raw: [PipeReader; 2],
}

pub struct TheirEnds {
    commands: PipeReader,
    events: PipeWriter,
    bell: PipeWriter,
    acks: UnixStream,
    stack: PipeWriter,
    pub lifeline: PipeReader,
    /// The worker only asks whether these hold anything.
    raw: [PipeReader; 2],
    pub stdout: PipeWriter,
    pub stderr: PipeWriter,
}

impl TheirEnds {
    /// In the order of `wire.py`.
    pub fn numbered(&self) -> [BorrowedFd<'_>; 8] {
        [
            self.commands.as_fd(),
            self.events.as_fd(),
            self.bell.as_fd(),
            self.acks.as_fd(),
            self.stack.as_fd(),
            self.lifeline.as_fd(),
            self.raw[0].as_fd(),
            self.raw[1].as_fd(),
        ]
    }
}

pub fn open() -> io::Result<(OurEnds, TheirEnds)> {
    let (their_commands, commands) = pipe()?;
    let (their_acks, acks) = UnixStream::pair()?;
    let (their_lifeline, lifeline) = pipe()?;
    let (events, their_events) = pipe()?;
    let (bell, their_bell) = pipe()?;
    let (stack, their_stack) = pipe()?;
    let (raw_out, stdout) = pipe()?;
    let (raw_err, stderr) = pipe()?;
    for reader in [&events, &bell, &stack, &raw_out, &raw_err] {
        platform::never_block(reader)?;
    }
    let theirs = TheirEnds {
        commands: their_commands,
        events: their_events,
        bell: their_bell,
        acks: their_acks,
        stack: their_stack,
        lifeline: their_lifeline,
        raw: [raw_out.try_clone()?, raw_err.try_clone()?],
        stdout,
        stderr,
    };
    let ours = OurEnds {
        commands,
        events,
        bell,
        acks,
        stack,
        lifeline: Some(lifeline),
        raw: [raw_out, raw_err],
    };
    Ok((ours, theirs))
}
