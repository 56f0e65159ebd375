//! A supervisor process and the pipes that it shares with its children, one child at a time.
//!
//! Where there is no fork, the "supervisor" runs one document itself and then exits.

use std::io::{self, Write};
use std::process::Stdio;
use std::time::{Duration, Instant};

use super::channel::{self, OurEnds, TheirEnds};
use super::death::DeathCause;
use super::frames::{Frame, Frames};
use super::interpreter::Interpreter;
use super::protocol::{BOOT, BUNDLE, Event, Preparation};
use super::stack_dumps::StackDumps;
use crate::compare::capture::Stream;
use crate::platform::{self, Descriptor, Family, HasDescriptor, read_available};

/// The worker wakes docheck only when it must, since waking costs more than most examples do.
/// In between, docheck looks this often, which bounds how late a time-out or live output can be.
const TICK: Duration = Duration::from_millis(25);
const PIPE_CAPACITY: usize = 64 << 10;

/// Takes output as it arrives.
type Sink<'s> = &'s mut dyn FnMut(Stream, &[u8]);

/// A supervisor that is ready for documents.
pub struct ReadySupervisor {
    pub preparation: Preparation,
    pub supervisor: Supervisor,
    /// The supervisor's child has run a document, and waits for the next.
    pub is_used: bool,
}

pub struct Supervisor {
    family: Family,
    channel: OurEnds,
    /// Descriptor 1 or 2 had data before the events were last read.
    has_raw_output: bool,
    frames: Frames,
    dumps: StackDumps,
    buffer: Vec<u8>,
}

impl Supervisor {
    pub fn start(interpreter: &Interpreter) -> io::Result<Self> {
        let (ours, theirs) = channel::open(BUNDLE.len())?;
        let mut command = interpreter.command();
        command
            .args(["-c", BOOT])
            .stdin(Stdio::null())
            .stdout(theirs.stdout.try_clone()?)
            .stderr(theirs.stderr.try_clone()?);
        let family = Family::start(command, BUNDLE.len(), theirs.numbered())?;
        let mut supervisor = Self::new(family, ours, theirs)?;
        // If this fails the interpreter has died, which the first wait reports with its output.
        let _ = supervisor.channel.commands.write_all(BUNDLE.as_bytes());
        Ok(supervisor)
    }

    /// A supervisor that another process forks. `fork` passes the new channel's descriptors to that
    /// process, and returns the new supervisor's ID.
    pub fn forked_by(fork: impl FnOnce(&[Descriptor<'_>]) -> io::Result<u32>) -> io::Result<Self> {
        let (ours, theirs) = channel::open(PIPE_CAPACITY)?;
        let standard = [theirs.stdout.descriptor(), theirs.stderr.descriptor()];
        let id = fork(&[&theirs.numbered()[..], &standard].concat())?;
        Self::new(Family::adopt(id)?, ours, theirs)
    }

    fn new(family: Family, channel: OurEnds, theirs: TheirEnds) -> io::Result<Self> {
        family.tie_to(&theirs.lifeline)?;
        Ok(Self {
            family,
            channel,
            has_raw_output: false,
            frames: Frames::default(),
            dumps: StackDumps::default(),
            buffer: vec![0; PIPE_CAPACITY],
        })
    }

    pub fn send_descriptors(&mut self, descriptors: &[Descriptor<'_>]) -> io::Result<()> {
        platform::send_descriptors(&self.channel.acks, descriptors)
    }

    /// Sends JSON after its length in four bytes. A failure to send shows in the next wait.
    pub fn send(&mut self, message: &impl serde::Serialize) {
        let mut bytes = vec![0; 4];
        if serde_json::to_writer(&mut bytes, message).is_ok() {
            let length = (bytes.len() - 4) as u32;
            bytes[..4].copy_from_slice(&length.to_le_bytes());
            let _ = self.channel.commands.write_all(&bytes);
        }
    }

    /// Waits for the next event, handing over the output that comes before it.
    pub fn next_event(&mut self, limit: Duration, output: Sink<'_>) -> Result<Event, DeathCause> {
        let deadline = Instant::now() + limit;
        let mut cause = None;
        loop {
            if let Some(event) = self.decode_event(output)? {
                return Ok(event);
            }
            if self.has_raw_output || cause.is_some() {
                self.drain_raw(output);
            }
            if let Some(cause) = cause {
                return Err(cause);
            }
            // The pipe is read once more after the deadline, in case docheck was the slow one.
            let time_left = deadline.saturating_duration_since(Instant::now());
            let is_open = self.read_events(time_left.min(TICK));
            if platform::interruption().is_some() {
                cause = Some(DeathCause::Interrupted);
            } else if !is_open {
                let status = self.family.exit_status();
                cause = Some(status.map_or(DeathCause::Lost, DeathCause::Exited));
            } else if time_left.is_zero() {
                cause = Some(DeathCause::TimedOut(limit));
            }
        }
    }

    /// Waits until the worker wakes docheck or `longest` has passed, then reads the events. False
    /// if the supervisor has gone.
    fn read_events(&mut self, longest: Duration) -> bool {
        let watched = [
            self.channel.bell.descriptor(),
            self.channel.raw[0].descriptor(),
            self.channel.raw[1].descriptor(),
        ];
        let [rang, has_stdout, has_stderr] = platform::wait_readable(watched, longest);
        self.has_raw_output = has_stdout || has_stderr;
        let is_closed = rang && self.bell_is_closed();
        let length = read_available(&self.channel.events, &mut self.buffer).unwrap_or(0);
        self.frames.add(&self.buffer[..length]);
        if !platform::CAN_FORK {
            // On Windows, `faulthandler` also reports handled exceptions, and may fill its pipe.
            self.read_dump();
        }
        !is_closed
    }

    fn bell_is_closed(&mut self) -> bool {
        matches!(read_available(&self.channel.bell, &mut self.buffer), Ok(0))
    }

    /// The next event among the frames that have been read, if there is one.
    fn decode_event(&mut self, output: Sink<'_>) -> Result<Option<Event>, DeathCause> {
        while let Some(frame) = self.frames.next() {
            match frame {
                Frame::Output(stream, bytes) => output(stream, bytes),
                Frame::DrainRequest => {
                    self.drain_raw(output);
                    let _ = self.channel.acks.write_all(b"!");
                }
                Frame::Event(Event::Started(id)) => self.family.set_document(Some(id)),
                Frame::Event(Event::Exited(status)) => {
                    self.family.set_document(None);
                    self.drain_raw(output);
                    return Err(DeathCause::Exited(status));
                }
                Frame::Event(event) => return Ok(Some(event)),
                Frame::Garbled => return Err(DeathCause::Lost),
            }
        }
        Ok(None)
    }

    /// Reads descriptors 1 and 2 once each. One read takes all that a pipe holds, and a loop would
    /// never end under a flood of output.
    fn drain_raw(&mut self, output: Sink<'_>) {
        self.has_raw_output = false;
        let streams = [Stream::RawOut, Stream::RawErr];
        for (pipe, stream) in self.channel.raw.iter().zip(streams) {
            if let Ok(length @ 1..) = platform::read_output(pipe, &mut self.buffer) {
                output(stream, &self.buffer[..length]);
            }
        }
    }

    /// The stack that `faulthandler` wrote at a crash, or writes now for a process that hangs.
    pub fn stack(&mut self, cause: DeathCause) -> String {
        let has_timed_out = matches!(cause, DeathCause::TimedOut(_));
        let mut wait = Duration::ZERO;
        if has_timed_out && self.family.request_stack() {
            wait = Duration::from_millis(300);
        }
        let mut total = 0;
        while total < PIPE_CAPACITY {
            platform::wait_readable([self.channel.stack.descriptor()], wait);
            let length = self.read_dump();
            if length == 0 {
                break;
            }
            total += length;
            wait = wait.min(TICK);
        }
        self.dumps.last(cause)
    }

    fn read_dump(&mut self) -> usize {
        let length = read_available(&self.channel.stack, &mut self.buffer).unwrap_or(0);
        self.dumps.add(&self.buffer[..length]);
        length
    }

    /// Whether the document that has just finished left processes running.
    pub fn has_leftover_processes(&self) -> bool {
        self.family.has_strays()
    }
}

impl Drop for Supervisor {
    /// Closing the lifeline makes the supervisor end its descendants and exit. A supervisor that
    /// does not exit in time is killed.
    fn drop(&mut self) {
        self.family.end_document();
        self.channel.lifeline = None;
        let deadline = Instant::now() + Duration::from_secs(2);
        while !self.bell_is_closed() && Instant::now() < deadline {
            platform::wait_readable([self.channel.bell.descriptor()], TICK);
        }
    }
}
