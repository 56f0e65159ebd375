//! The pipes between docheck and a supervisor. Examples own descriptors 0 to 2, so the conversation
//! needs pipes of its own. `worker/base/wire.py` holds the other ends.

use std::io::{self, PipeReader, PipeWriter, pipe};

use crate::platform::{Descriptor, HasDescriptor, ack_pipe, pipe_with_room, polled_pipe};

pub struct OurEnds {
    /// JSON for the worker.
    pub commands: PipeWriter,
    /// The worker's output and events, which `frames` decodes.
    pub events: PipeReader,
    /// A byte here wakes docheck to read `events`.
    pub bell: PipeReader,
    /// A byte here tells the worker that `raw` has been drained, which keeps output in order.
    pub acks: PipeWriter,
    /// What `faulthandler` writes at a crash or a time-out.
    pub stack: PipeReader,
    /// Carries nothing. When it closes, even because docheck was killed, the supervisor cleans up.
    pub lifeline: Option<PipeWriter>,
    /// What is written straight to descriptors 1 and 2, as by C code and child processes.
    pub raw: [PipeReader; 2],
}

pub struct TheirEnds {
    commands: PipeReader,
    events: PipeWriter,
    bell: PipeWriter,
    acks: PipeReader,
    stack: PipeWriter,
    pub lifeline: PipeReader,
    /// The worker never reads these pipes. It only checks whether docheck has yet to drain them.
    raw: [PipeReader; 2],
    pub stdout: PipeWriter,
    pub stderr: PipeWriter,
}

impl TheirEnds {
    /// In the order of `DESCRIPTORS` in `worker/base/wire.py`.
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

/// `room` is how many bytes of commands must fit in the pipe before the worker starts to read.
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
