//! What is printed while a run goes on: a progress bar, or with `-s` the examples' output.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use indicatif::{ProgressBar, ProgressStyle};

use super::escape;
use crate::compare::capture::Stream;
use crate::outcome::{CheckedDocument, Observer};
use crate::platform::write_unless_stalled;
use crate::settings::Settings;

pub struct Progress {
    wants_bar: bool,
    bar: OnceLock<ProgressBar>,
    wrong: AtomicUsize,
    shows_output: bool,
    /// In a doc build, standard output belongs to the build.
    only_stderr: bool,
    /// For each thread, the start of a character whose end has not come yet.
    unfinished: Mutex<std::collections::HashMap<std::thread::ThreadId, Vec<u8>>>,
}

impl Progress {
    pub fn new(settings: &Settings) -> Self {
        let shows_output = settings.general().is_on(|source| source.show_output);
        Self {
            wants_bar: !shows_output
                && !settings.general().is_on(|source| source.quiet)
                && std::io::stderr().is_terminal(),
            bar: OnceLock::new(),
            wrong: AtomicUsize::new(0),
            shows_output,
            only_stderr: false,
            unfinished: Mutex::default(),
        }
    }

    pub fn in_build(settings: &Settings) -> Self {
        let mut progress = Self::new(settings);
        (progress.wants_bar, progress.only_stderr) = (false, true);
        progress
    }
}

impl Observer for Progress {
    fn starting(&self, documents: usize) {
        let style =
            ProgressStyle::with_template("[{bar:30}] {pos}/{len} documents{msg}").expect("valid");
        if self.wants_bar {
            self.bar
                .get_or_init(|| {
                    ProgressBar::new(documents as u64).with_style(style.progress_chars("=> "))
                })
                .tick();
        }
    }

    fn output(&self, stream: Stream, bytes: &[u8]) {
        let Some(mut unfinished) = self
            .shows_output
            .then(|| self.unfinished.lock().ok())
            .flatten()
        else {
            return;
        };
        let pending = unfinished.entry(std::thread::current().id()).or_default();
        pending.extend_from_slice(bytes);
        let cut_short = pending
            .utf8_chunks()
            .last()
            .map_or(0, |chunk| chunk.invalid().len());
        let rest = pending.split_off(pending.len() - cut_short);
        let text = escape::harmless(&String::from_utf8_lossy(&std::mem::replace(pending, rest)))
            .into_owned();
        // Output that cannot be shown is still compared and recorded.
        let _ = if self.only_stderr || matches!(stream, Stream::Stderr | Stream::RawErr) {
            write_unless_stalled(std::io::stderr(), text.as_bytes())
        } else {
            write_unless_stalled(std::io::stdout(), text.as_bytes())
        };
    }

    fn finished(&self, checked: &CheckedDocument) {
        let wrong = self
            .wrong
            .fetch_add(usize::from(checked.is_wrong()), Ordering::Relaxed)
            + usize::from(checked.is_wrong());
        if let Some(bar) = self.bar.get() {
            bar.inc(1);
            bar.set_message(if wrong > 0 {
                format!(", {wrong} failing")
            } else {
                String::new()
            });
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.get().inspect(|bar| bar.finish_and_clear());
    }
}
