//! The ways in: the command, its watch mode, the mdBook preprocessor and the Sphinx extension's helper.

pub mod cli;
pub mod mdbook;
mod mdbook_page;
mod sphinx;
mod watch;

use std::io::{self, Write};
use std::os::fd::AsFd;
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};

use crate::error::{EXIT_FATAL, Fatal, Result};
use crate::platform;
use crate::report::escape;
use crate::settings::Settings;
use crate::settings::options::Color;

/// Runs a front end, and reports what stops it.
fn exit_with(run: impl FnOnce() -> Result<u8>) -> ExitCode {
    let caught =
        platform::catch_signals().map_err(|cause| Fatal(format!("cannot handle signals: {cause}")));
    ExitCode::from(caught.and_then(|()| run()).unwrap_or_else(|error| {
        complain(&error);
        EXIT_FATAL
    }))
}

fn complain(error: &Fatal) {
    // With standard error gone too, the exit status still tells.
    let _ = writeln!(
        io::stderr(),
        "docheck: error: {}",
        escape::harmless(&error.0)
    );
}

/// A reader that has gone away, such as `head`, leaves the verdict as it is.
fn print(stream: impl AsFd, text: &str) -> Result<()> {
    match platform::write_unless_stalled(stream, text.as_bytes()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Fatal(format!("cannot print the report: {cause}")))
        }
        _ => Ok(()),
    }
}

fn wants_color(settings: &Settings, stream: &impl anstream::stream::RawStream) -> bool {
    match settings.general().chosen(|source| source.color) {
        Color::Auto => AutoStream::choice(stream) != ColorChoice::Never,
        choice => choice == Color::Always,
    }
}

fn read_request<T: serde::de::DeserializeOwned>(sender: &str) -> Result<T> {
    let text = io::read_to_string(io::stdin()).map_err(|cause| cause.to_string());
    text.and_then(|text| serde_json::from_str(&text).map_err(|cause| cause.to_string()))
        .map_err(|cause| {
            Fatal(format!(
                "cannot read what {sender} should send on standard input: {cause}"
            ))
        })
}
