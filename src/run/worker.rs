//! A supervisor process and the pipes that it shares with its children, one child at a time.

use std::io::{self, PipeReader, PipeWriter, Read, Write, pipe};
use std::os::fd::{AsFd, AsRawFd};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use super::interpreter::Interpreter;
use super::protocol::{BOOT, BUNDLE, CHANNEL_LOST, Event, StepResult};
use crate::compare::capture::Stream;
use crate::platform;

/// The worker wakes docheck only when it must, since waking costs more than most examples do.
/// In between, docheck looks this often, which bounds how late a time-out or live output can be.
const TICK: Duration = Duration::from_millis(25);
const PIPE_CAPACITY: usize = 64 << 10;

/// Why no event came.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Silence {
    TimedOut(Duration),
    Exited(i32),
    /// The supervisor is gone, or the channel holds nonsense.
    Lost,
    Interrupted,
}

impl Silence {
    pub fn describe(self) -> String {
        match self {
            Self::TimedOut(limit) => format!("timed out after {}s", limit.as_secs_f64()),
            Self::Exited(CHANNEL_LOST) => {
                "it closed the descriptors that docheck talks to Python on".to_owned()
            }
            Self::Exited(status @ 0..) => {
                format!("Python exited with status {status} before it was done")
            }
            Self::Exited(signal) => {
                format!("Python was killed by {}", platform::signal_name(-signal))
            }
            Self::Lost => "docheck lost contact with Python".to_owned(),
            Self::Interrupted => "the run was interrupted".to_owned(),
        }
    }
}

pub struct Worker {
    supervisor: Child,
    /// The process that runs the current document, once it has said so.
    child: Option<u32>,
    lifeline: Option<PipeWriter>,
    commands: PipeWriter,
    acks: PipeWriter,
    events: PipeReader,
    bell: PipeReader,
    stack: PipeReader,
    raw: [PipeReader; 2],
    scratch: Vec<u8>,
    frames: Vec<u8>,
    /// How much of `frames` has been handled.
    handled: usize,
    message: Vec<u8>,
    /// Descriptor 1 or 2 had data before `frames` was last filled.
    raw_is_due: bool,
}

impl Worker {
    pub fn start(interpreter: &Interpreter) -> io::Result<Self> {
        let ((their_commands, mut commands), (their_acks, acks), (their_lifeline, lifeline)) =
            (pipe()?, pipe()?, pipe()?);
        let ((events, their_events), (bell, their_bell), (stack, their_stack)) =
            (pipe()?, pipe()?, pipe()?);
        let ((raw_out, stdout), (raw_err, stderr)) = (pipe()?, pipe()?);
        [&events, &bell, &stack, &raw_out, &raw_err]
            .into_iter()
            .try_for_each(platform::never_block)?;
        let first = platform::first_descriptor().to_string();
        let mut command = interpreter.command();
        command
            .args(["-c", BOOT, &first, &first, &BUNDLE.len().to_string()])
            .stdin(Stdio::null())
            .stdout(stdout)
            .stderr(stderr);
        // In the order of `wire.py`.
        let theirs: [&dyn AsRawFd; 8] = [
            &their_commands,
            &their_events,
            &their_bell,
            &their_acks,
            &their_stack,
            &their_lifeline,
            &raw_out,
            &raw_err,
        ];
        platform::isolate(&mut command, theirs.map(AsRawFd::as_raw_fd));
        let supervisor = command.spawn()?;
        platform::signal_on_close(&their_lifeline, supervisor.id())?;
        drop(their_commands);
        platform::make_room(&commands, BUNDLE.len());
        // If this fails the interpreter has died, which the first wait reports with its output.
        let _ = commands.write_all(BUNDLE.as_bytes());
        Ok(Self {
            supervisor,
            child: None,
            lifeline: Some(lifeline),
            commands,
            acks,
            events,
            bell,
            stack,
            raw: [raw_out, raw_err],
            scratch: vec![0; PIPE_CAPACITY],
            frames: Vec::new(),
            handled: 0,
            message: Vec::new(),
            raw_is_due: false,
        })
    }

    /// A failure to send shows in the next wait.
    pub fn send(&mut self, message: &impl serde::Serialize) {
        let mut bytes = vec![0; 4];
        if serde_json::to_writer(&mut bytes, message).is_ok() {
            let length = (bytes.len() - 4) as u32;
            bytes[..4].copy_from_slice(&length.to_le_bytes());
            let _ = self.commands.write_all(&bytes);
        }
    }

    /// Waits for the next event, handing over the output that comes before it.
    pub fn next(
        &mut self,
        limit: Duration,
        output: &mut impl FnMut(Stream, &[u8]),
    ) -> Result<Event, Silence> {
        let mut deadline = None;
        let mut ending = None;
        loop {
            match self.take_event(output) {
                Ok(None) => {}
                Ok(Some(Event::Exited(status))) => {
                    self.child = None;
                    self.drain_raw(output);
                    return Err(Silence::Exited(status));
                }
                Ok(Some(event)) => return Ok(event),
                Err(()) => return Err(Silence::Lost),
            }
            if std::mem::take(&mut self.raw_is_due) || ending.is_some() {
                self.drain_raw(output);
            }
            if let Some(silence) = ending {
                return Err(silence);
            }
            // The pipe is read once more after the deadline, in case docheck itself was the slow one.
            let left = deadline
                .get_or_insert_with(|| Instant::now() + limit)
                .saturating_duration_since(Instant::now());
            let [rang, out, err] = platform::wait_readable(
                [self.bell.as_fd(), self.raw[0].as_fd(), self.raw[1].as_fd()],
                left.min(TICK),
            );
            self.raw_is_due = out || err;
            let is_closed = rang && matches!(self.bell.read(&mut self.scratch), Ok(0));
            self.frames.drain(..std::mem::take(&mut self.handled));
            let length = self.events.read(&mut self.scratch).unwrap_or(0);
            self.frames.extend_from_slice(&self.scratch[..length]);
            ending = (platform::interruption().map(|_| Silence::Interrupted))
                .or(is_closed.then_some(Silence::Lost))
                .or(left.is_zero().then_some(Silence::TimedOut(limit)));
        }
    }

    fn take_event(&mut self, output: &mut impl FnMut(Stream, &[u8])) -> Result<Option<Event>, ()> {
        while let [tag, low, high, rest @ ..] = &self.frames[self.handled..] {
            if !b"oveksm".contains(tag) {
                return Err(());
            }
            let Some(payload) = rest.get(..usize::from(u16::from_le_bytes([*low, *high]))) else {
                break;
            };
            self.handled += 3 + payload.len();
            match tag {
                b'o' => output(Stream::Stdout, payload),
                b'v' => output(Stream::Value, payload),
                b'e' => output(Stream::Stderr, payload),
                b'k' => {
                    let (started, seconds) = str::from_utf8(payload)
                        .ok()
                        .and_then(|times| times.split_once(' '))
                        .ok_or(())?;
                    let (started, seconds) = (
                        started.parse().map_err(drop)?,
                        seconds.parse().map_err(drop)?,
                    );
                    return Ok(Some(Event::Step(StepResult {
                        started,
                        seconds,
                        ..StepResult::default()
                    })));
                }
                b's' => {
                    self.drain_raw(output);
                    self.raw_is_due = false;
                    let _ = self.acks.write_all(b"!");
                }
                _ => {
                    self.message.extend_from_slice(payload);
                    if payload.ends_with(b"\n") {
                        match serde_json::from_slice(&std::mem::take(&mut self.message))
                            .map_err(drop)?
                        {
                            Event::Started(process) => self.child = Some(process),
                            event => return Ok(Some(event)),
                        }
                    }
                }
            }
        }
        Ok(None)
    }

    /// One read takes all that a pipe holds, and cannot be kept going by a flood.
    fn drain_raw(&mut self, output: &mut impl FnMut(Stream, &[u8])) {
        for (pipe, stream) in self.raw.iter_mut().zip([Stream::RawOut, Stream::RawErr]) {
            if let Ok(length @ 1..) = pipe.read(&mut self.scratch) {
                output(stream, &self.scratch[..length]);
            }
        }
    }

    /// The Python stack that `faulthandler` wrote at a crash, or writes now for a process that hangs.
    pub fn stack(&mut self, silence: Silence) -> String {
        let mut patience = Duration::ZERO;
        if let (Silence::TimedOut(_), Some(child)) = (silence, self.child) {
            platform::request_stack(child);
            patience = Duration::from_millis(300);
        }
        let mut dump = Vec::new();
        while dump.len() < PIPE_CAPACITY
            && platform::wait_readable([self.stack.as_fd()], patience) == [true]
        {
            let Ok(length @ 1..) = self.stack.read(&mut self.scratch) else {
                break;
            };
            dump.extend_from_slice(&self.scratch[..length]);
            patience = patience.min(TICK);
        }
        String::from_utf8_lossy(&dump).into_owned()
    }
}

impl Drop for Worker {
    /// Cutting the lifeline makes the supervisor end all below it. One that does not is killed.
    fn drop(&mut self) {
        self.child.inspect(|child| platform::kill_group(*child));
        self.lifeline = None;
        let deadline = Instant::now() + Duration::from_secs(2);
        while !matches!(self.bell.read(&mut self.scratch), Ok(0)) && Instant::now() < deadline {
            platform::wait_readable([self.bell.as_fd()], TICK);
        }
        platform::kill_group(self.supervisor.id());
        let _ = self.supervisor.wait();
    }
}
