//! docheck's own standard streams.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::signals::{catch_signals, interruption};

/// Standard output or standard error.
pub trait Stream: Write {}

impl<T: Write> Stream for T {}

pub fn prepare_console() -> io::Result<()> {
    catch_signals()?;
    anstyle_query::windows::enable_ansi_colors();
    Ok(())
}

/// Empty at the end of the input.
pub fn read_line_unless_interrupted() -> String {
    // A console cannot be asked whether it has a whole line, so a thread waits for it.
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut line = String::new();
        let _ = io::stdin().read_line(&mut line);
        sender.send(line.replace("\r\n", "\n"))
    });
    while interruption().is_none() {
        match receiver.recv_timeout(Duration::from_millis(100)) {
            Ok(line) => return line,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    String::new()
}

/// Rust's streams give a console UTF-16, whatever its code page. A write cannot be given up, so
/// with a stalled reader it takes a second Ctrl-C to end docheck.
pub fn write_unless_stalled(mut stream: impl Stream, bytes: &[u8]) -> io::Result<()> {
    // A console refuses what is not UTF-8, which an example may well print.
    stream.write_all(String::from_utf8_lossy(bytes).as_bytes())?;
    stream.flush()
}
