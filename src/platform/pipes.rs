//! Reading and writing pipes without ever being stuck on one.

use std::io::{self, IoSlice, PipeReader, PipeWriter};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};
use rustix::io::Errno;
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, sendmsg};

use super::signals::interruption;

fn add_status_flag(pipe: &PipeReader, flag: OFlags) -> io::Result<()> {
    Ok(fcntl_setfl(pipe, fcntl_getfl(pipe)? | flag)?)
}

pub fn never_block(pipe: &PipeReader) -> io::Result<()> {
    add_status_flag(pipe, OFlags::NONBLOCK)
}

/// Lets `bytes` be written before the other side reads, where the system allows it.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn make_room(pipe: &PipeWriter, bytes: usize) {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(pipe, bytes);
}

/// The kernel sends SIGIO to the group when the pipe's other end closes, even if docheck was killed.
pub fn signal_on_close(pipe: &PipeReader, group: u32) -> io::Result<()> {
    // SAFETY: the descriptor is open while `pipe` is borrowed.
    if unsafe { libc::fcntl(pipe.as_raw_fd(), libc::F_SETOWN, -(group as libc::pid_t)) } < 0 {
        return Err(io::Error::last_os_error());
    }
    add_status_flag(pipe, OFlags::ASYNC)
}

/// The other side gets copies of them, with one byte.
pub fn send_descriptors(socket: impl AsFd, descriptors: &[BorrowedFd<'_>]) -> io::Result<()> {
    let mut space = vec![MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(descriptors.len()))];
    let mut control = SendAncillaryBuffer::new(&mut space);
    control.push(SendAncillaryMessage::ScmRights(descriptors));
    sendmsg(
        socket,
        &[IoSlice::new(b"!")],
        &mut control,
        SendFlags::empty(),
    )?;
    Ok(())
}

/// Reads unbuffered, so that nothing waits unseen. Empty at the end of the input.
pub fn read_line_unless_interrupted(stream: impl AsFd) -> String {
    let mut line = Vec::new();
    while interruption().is_none() && !line.ends_with(b"\n") {
        if wait_readable([stream.as_fd()], Duration::from_millis(100)) == [false] {
            continue;
        }
        let mut byte = [0];
        if rustix::io::read(&stream, &mut byte) != Ok(1) {
            break;
        }
        line.extend(byte);
    }
    String::from_utf8_lossy(&line).into_owned()
}

fn timespec(duration: Duration) -> Timespec {
    Timespec {
        tv_sec: duration.as_secs() as _,
        tv_nsec: duration.subsec_nanos() as _,
    }
}

/// Waits until a pipe has data or has closed, and says which have.
pub fn wait_readable<const N: usize>(pipes: [BorrowedFd<'_>; N], longest: Duration) -> [bool; N] {
    let mut polled = pipes.map(|pipe| PollFd::from_borrowed_fd(pipe, PollFlags::IN));
    let longest = longest.clamp(Duration::from_millis(1), Duration::from_secs(60));
    // An interrupted call leaves them all unready.
    let _ = poll(&mut polled, Some(&timespec(longest)));
    polled.map(|pipe| !pipe.revents().is_empty())
}

/// Writes unbuffered. Once docheck is interrupted, a reader that takes nothing for a second counts
/// as gone.
pub fn write_unless_stalled(stream: impl AsFd, mut bytes: &[u8]) -> io::Result<()> {
    static HAS_STALLED: AtomicBool = AtomicBool::new(false);
    while !bytes.is_empty() {
        let patience = if HAS_STALLED.load(Ordering::Relaxed) {
            0
        } else {
            1
        };
        let mut polled = [PollFd::new(&stream, PollFlags::OUT)];
        let ready = poll(&mut polled, Some(&timespec(Duration::from_secs(patience))));
        if ready == Ok(0) && interruption().is_some() {
            HAS_STALLED.store(true, Ordering::Relaxed);
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        if polled[0].revents().is_empty() {
            continue;
        }
        // A pipe with room takes this much without blocking.
        let piece = &bytes[..bytes.len().min(rustix::pipe::PIPE_BUF)];
        match rustix::io::write(&stream, piece) {
            Ok(length) => bytes = &bytes[length..],
            Err(Errno::INTR | Errno::AGAIN) => {}
            Err(cause) => return Err(cause.into()),
        }
    }
    Ok(())
}
