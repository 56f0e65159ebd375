//! A supervisor process and the pipes that it shares with its children, one child at a time.

use std::io::{self, Read, Write};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use super::channel::{self, OurEnds, TheirEnds};
use super::frames::{Frame, Frames};
use super::interpreter::Interpreter;
use super::protocol::{BOOT, BUNDLE, Event};
use super::silence::Silence;
use crate::compare::capture::Stream;
use crate::platform;

/// The worker wakes docheck only when it must, since waking costs more than most examples do.
/// In between, docheck looks this often, which bounds how late a time-out or live output can be.
const TICK: Duration = Duration::from_millis(25);
const PIPE_CAPACITY: usize = 64 << 10;

/// Takes output as it arrives.
type Sink<'s> = &'s mut dyn FnMut(Stream, &[u8]);

pub struct Supervisor {
    id: u32,
    /// `None` if another process has forked it.
    process: Option<Child>,
    /// The process that runs the current document, once it has said so.
    child: Option<u32>,
    channel: OurEnds,
    /// Descriptor 1 or 2 had data before the events were last read.
    raw_is_due: bool,
    frames: Frames,
    buffer: Vec<u8>,
}

impl Supervisor {
    pub fn start(interpreter: &Interpreter) -> io::Result<Self> {
        let (ours, theirs) = channel::open()?;
        let first = platform::first_descriptor().to_string();
        let mut command = interpreter.command();
        command
            .args(["-c", BOOT, &first, &first, &BUNDLE.len().to_string()])
            .stdin(Stdio::null())
            .stdout(theirs.stdout.try_clone()?)
            .stderr(theirs.stderr.try_clone()?);
        platform::isolate(
            &mut command,
            theirs.numbered().map(|descriptor| descriptor.as_raw_fd()),
        );
        let process = command.spawn()?;
        let mut supervisor = Self::new(process.id(), ours, theirs)?;
        supervisor.process = Some(process);

        platform::make_room(&supervisor.channel.commands, BUNDLE.len());
        // If this fails the interpreter has died, which the first wait reports with its output.
        let _ = supervisor.channel.commands.write_all(BUNDLE.as_bytes());
        Ok(supervisor)
    }

    /// `fork` has another process fork it, given its descriptors, and returns its ID.
    pub fn forked_by(fork: impl FnOnce(&[BorrowedFd<'_>]) -> io::Result<u32>) -> io::Result<Self> {
        let (ours, theirs) = channel::open()?;
        let standard = [theirs.stdout.as_fd(), theirs.stderr.as_fd()];
        let id = fork(&[&theirs.numbered()[..], &standard].concat())?;
        Self::new(id, ours, theirs)
    }

    fn new(id: u32, channel: OurEnds, theirs: TheirEnds) -> io::Result<Self> {
        platform::signal_on_close(&theirs.lifeline, id)?;
        Ok(Self {
            id,
            process: None,
            child: None,
            channel,
            raw_is_due: false,
            frames: Frames::default(),
            buffer: vec![0; PIPE_CAPACITY],
        })
    }

    pub fn send_descriptors(&mut self, descriptors: &[BorrowedFd<'_>]) -> io::Result<()> {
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
    pub fn next_event(&mut self, limit: Duration, output: Sink<'_>) -> Result<Event, Silence> {
        let deadline = Instant::now() + limit;
        let mut silence = None;
        loop {
            if let Some(event) = self.decode_event(output)? {
                return Ok(event);
            }
            if self.raw_is_due || silence.is_some() {
                self.drain_raw(output);
            }
            if let Some(silence) = silence {
                return Err(silence);
            }
            // The pipe is read once more after the deadline, in case docheck was the slow one.
            let time_left = deadline.saturating_duration_since(Instant::now());
            let is_open = self.read_events(time_left.min(TICK));
            if platform::interruption().is_some() {
                silence = Some(Silence::Interrupted);
            } else if !is_open {
                silence = Some(Silence::Lost);
            } else if time_left.is_zero() {
                silence = Some(Silence::TimedOut(limit));
            }
        }
    }

    /// Waits for the bell, then reads what there is. False if the supervisor has gone.
    fn read_events(&mut self, longest: Duration) -> bool {
        let watched = [
            self.channel.bell.as_fd(),
            self.channel.raw[0].as_fd(),
            self.channel.raw[1].as_fd(),
        ];
        let [rang, has_stdout, has_stderr] = platform::wait_readable(watched, longest);
        self.raw_is_due = has_stdout || has_stderr;
        let is_closed = rang && self.bell_is_closed();
        let length = self.channel.events.read(&mut self.buffer).unwrap_or(0);
        self.frames.add(&self.buffer[..length]);
        !is_closed
    }

    fn bell_is_closed(&mut self) -> bool {
        matches!(self.channel.bell.read(&mut self.buffer), Ok(0))
    }

    /// The next event among the frames that have been read, if there is one.
    fn decode_event(&mut self, output: Sink<'_>) -> Result<Option<Event>, Silence> {
        while let Some(frame) = self.frames.next() {
            match frame {
                Frame::Output(stream, bytes) => output(stream, bytes),
                Frame::DrainRequest => {
                    self.drain_raw(output);
                    let _ = self.channel.acks.write_all(b"!");
                }
                Frame::Event(Event::Started(id)) => self.child = Some(id),
                Frame::Event(Event::Exited(status)) => {
                    self.child = None;
                    self.drain_raw(output);
                    return Err(Silence::Exited(status));
                }
                Frame::Event(event) => return Ok(Some(event)),
                Frame::Garbled => return Err(Silence::Lost),
            }
        }
        Ok(None)
    }

    /// One read takes all that a pipe holds, and cannot be kept going by a flood.
    fn drain_raw(&mut self, output: Sink<'_>) {
        self.raw_is_due = false;
        for (pipe, stream) in self
            .channel
            .raw
            .iter_mut()
            .zip([Stream::RawOut, Stream::RawErr])
        {
            if let Ok(length @ 1..) = pipe.read(&mut self.buffer) {
                output(stream, &self.buffer[..length]);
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
        while dump.len() < PIPE_CAPACITY {
            let [is_readable] = platform::wait_readable([self.channel.stack.as_fd()], patience);
            if !is_readable {
                break;
            }
            let Ok(length @ 1..) = self.channel.stack.read(&mut self.buffer) else {
                break;
            };
            dump.extend_from_slice(&self.buffer[..length]);
            patience = patience.min(TICK);
        }
        String::from_utf8_lossy(&dump).into_owned()
    }
}

impl Drop for Supervisor {
    /// Cutting the lifeline makes the supervisor end all below it. One that does not is killed.
    fn drop(&mut self) {
        if let Some(child) = self.child {
            platform::kill_group(child);
        }
        self.channel.lifeline = None;
        let deadline = Instant::now() + Duration::from_secs(2);
        while !self.bell_is_closed() && Instant::now() < deadline {
            platform::wait_readable([self.channel.bell.as_fd()], TICK);
        }
        platform::kill_group(self.id);
        if let Some(process) = &mut self.process {
            let _ = process.wait();
        }
    }
}
