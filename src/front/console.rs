//! The standard streams and the exit status, as every front end uses them.

use std::io::{self, Write};
use std::process::ExitCode;

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use serde::de::DeserializeOwned;

use crate::error::{EXIT_FATAL, Fatal, Result};
use crate::platform;
use crate::report::escape;
use crate::settings::options::Color;

/// Runs a front end, and reports what stops it.
pub fn exit_with(front_end: impl FnOnce() -> Result<u8>) -> ExitCode {
    let status = match platform::prepare_console() {
        Ok(()) => front_end(),
        Err(cause) => Err(Fatal(format!("cannot handle signals: {cause}"))),
    };
    match status {
        Ok(status) => status.into(),
        Err(error) => {
            print_error(&error);
            EXIT_FATAL.into()
        }
    }
}

pub fn print_error(error: &Fatal) {
    // With standard error gone too, the exit status still tells.
    let _ = writeln!(
        io::stderr(),
        "docheck: error: {}",
        escape::harmless(&error.0)
    );
}

/// A reader that has gone away, such as `head`, leaves the verdict as it is.
pub fn print(stream: impl platform::Stream, text: &str) -> Result<()> {
    match platform::write_unless_stalled(stream, text.as_bytes()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Fatal(format!("cannot print the report: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn wants_color(choice: Color, stream: &impl RawStream) -> bool {
    match choice {
        Color::Auto => AutoStream::choice(stream) != ColorChoice::Never,
        Color::Always => true,
        Color::Never => false,
    }
}

/// The JSON that a doc build sends on standard input.
pub fn read_json<T: DeserializeOwned>(sender: &str) -> Result<T> {
    let unreadable = |cause: &dyn std::fmt::Display| {
        Fatal(format!(
            "cannot read what {sender} should send on standard input: {cause}"
        ))
    };
    let text = io::read_to_string(io::stdin()).map_err(|cause| unreadable(&cause))?;
    serde_json::from_str(&text).map_err(|cause| unreadable(&cause))
}
