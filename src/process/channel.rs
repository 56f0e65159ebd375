//! The pipes between docheck and a supervisor. The book's architecture page says what each carries.

use std::io::{self, PipeReader, PipeWriter, pipe};

use crate::platform::{Descriptor, HasDescriptor, ack_pipe, pipe_with_room, polled_pipe};

pub struct OurEnds {
    pub commands: PipeWriter,
    pub events: PipeReader,
    pub bell: PipeReader,
    pub acks: PipeWriter,
    pub stack: PipeReader,
    pub lifeline: Option<PipeWriter>,
    /// Descriptors 1 and 2.
    pub raw: [PipeReader; 2],
}

pub struct TheirEnds {
    commands: PipeReader,
    events: PipeWriter,
    bell: PipeWriter,
    acks: PipeReader,
    stack: PipeWriter,
    pub lifeline: PipeReader,
    /// The worker only asks whether these hold anything.
    raw: [PipeReader; 2],
    pub stdout: PipeWriter,
    pub stderr: PipeWriter,
}

impl TheirEnds {
    /// In the order of `wire.py`.
    pub fn numbered(&self) -> [Descriptor<'_>; 8] {
        [
            self.commands.descriptor(),
            self.events.descriptor(),
            self.bell.descriptor(),
            self.acks.descriptor(),
            self.stack.descriptor(),
            self.lifeline.descriptor(),
            self.raw[0].descriptor(),
            self.raw[1].descriptor(),
        ]
    }
}

/// `room` is for commands that are sent before the worker reads.
pub fn open(room: usize) -> io::Result<(OurEnds, TheirEnds)> {
    let (their_commands, commands) = pipe_with_room(room)?;
    let (their_acks, acks) = ack_pipe()?;
    let (their_lifeline, lifeline) = pipe()?;
    let (events, their_events) = polled_pipe()?;
    let (bell, their_bell) = polled_pipe()?;
    let (stack, their_stack) = polled_pipe()?;
    let (raw_out, stdout) = polled_pipe()?;
    let (raw_err, stderr) = polled_pipe()?;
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
