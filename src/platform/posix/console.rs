//! docheck's own standard streams.

use std::io;
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;

use super::pipes::{timespec, wait_readable};
use super::signals::{catch_signals, interruption};

/// Standard output or standard error.
pub trait Stream: AsFd {}

impl<T: AsFd> Stream for T {}

pub fn prepare_console() -> io::Result<()> {
    catch_signals()
}

/// Reads unbuffered, so that nothing waits unseen. Empty at the end of the input.
pub fn read_line_unless_interrupted() -> String {
    let stream = io::stdin();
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

/// Writes unbuffered. Once docheck is interrupted, a reader that takes nothing for a second counts
/// as gone.
pub fn write_unless_stalled(stream: impl Stream, mut bytes: &[u8]) -> io::Result<()> {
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
