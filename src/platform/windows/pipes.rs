//! Reading pipes without ever being stuck on one.

use std::io::{self, PipeReader, PipeWriter, Read};
use std::os::windows::io::{AsHandle, AsRawHandle, BorrowedHandle, FromRawHandle};
use std::ptr::{null, null_mut};
use std::thread;
use std::time::{Duration, Instant};

use windows_sys::Win32::System::Pipes::{CreatePipe, PeekNamedPipe};

use super::checked;

/// The default is 4 KiB. One read of 64 KiB must empty it, with a byte to spare for `read_output`.
const USUAL_ROOM: usize = 60 << 10;

pub type Descriptor<'d> = BorrowedHandle<'d>;

pub trait HasDescriptor: AsHandle {
    fn descriptor(&self) -> Descriptor<'_> {
        self.as_handle()
    }
}

impl<T: AsHandle> HasDescriptor for T {}

/// It takes `bytes` before the other side reads.
pub fn pipe_with_room(bytes: usize) -> io::Result<(PipeReader, PipeWriter)> {
    let (mut reader, mut writer) = (null_mut(), null_mut());
    // SAFETY: on success, both are new handles that nothing else owns.
    unsafe {
        checked(CreatePipe(&mut reader, &mut writer, null(), bytes as u32))?;
        Ok((
            PipeReader::from_raw_handle(reader),
            PipeWriter::from_raw_handle(writer),
        ))
    }
}

/// For `read_available`.
pub fn polled_pipe() -> io::Result<(PipeReader, PipeWriter)> {
    pipe_with_room(USUAL_ROOM)
}

pub fn ack_pipe() -> io::Result<(PipeReader, PipeWriter)> {
    io::pipe()
}

/// Only a process that forks has a use for them.
pub fn send_descriptors(_pipe: &PipeWriter, _descriptors: &[Descriptor<'_>]) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// `None` once the pipe is empty and closed.
fn bytes_waiting(pipe: Descriptor<'_>) -> Option<usize> {
    let mut count = 0;
    let handle = pipe.as_raw_handle();
    // SAFETY: the handle is open while it is borrowed, and only `count` is written.
    let result =
        unsafe { PeekNamedPipe(handle, null_mut(), 0, null_mut(), &mut count, null_mut()) };
    checked(result).ok()?;
    Some(count as usize)
}

/// Never waits: an empty pipe is an error, and a closed one gives 0.
pub fn read_available(mut pipe: &PipeReader, buffer: &mut [u8]) -> io::Result<usize> {
    match bytes_waiting(pipe.descriptor()) {
        None => Ok(0),
        Some(0) => Err(io::ErrorKind::WouldBlock.into()),
        Some(count) => {
            let length = count.min(buffer.len());
            pipe.read(&mut buffer[..length])
        }
    }
}

/// Waits until a pipe has data or has closed, and says which have.
pub fn wait_readable<const N: usize>(pipes: [Descriptor<'_>; N], longest: Duration) -> [bool; N] {
    // Such pipes cannot be waited for, only asked. The pauses grow, so that a long wait costs little.
    const LONGEST_PAUSE: Duration = Duration::from_millis(8);
    let start = Instant::now();
    let mut pause = Duration::from_micros(250);
    loop {
        let ready = pipes.map(|pipe| bytes_waiting(pipe) != Some(0));
        if ready.contains(&true) || start.elapsed() >= longest {
            return ready;
        }
        thread::sleep(pause);
        pause = LONGEST_PAUSE.min(pause * 2);
    }
}

/// Takes the CR out of each CR LF.
pub fn read_output(pipe: &PipeReader, buffer: &mut [u8]) -> io::Result<usize> {
    let last = buffer.len() - 1;
    let mut length = read_available(pipe, &mut buffer[..last])?;
    // A write that is longer than the buffer may be cut between the two.
    if buffer[..length].ends_with(b"\r") {
        length += read_available(pipe, &mut buffer[length..=length]).unwrap_or(0);
    }
    let mut kept = 0;
    for index in 0..length {
        if !buffer[index..length].starts_with(b"\r\n") {
            buffer[kept] = buffer[index];
            kept += 1;
        }
    }
    Ok(kept)
}
