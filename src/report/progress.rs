//! What is printed while a run goes on: a progress bar, or with `-s` the examples' output.

use std::collections::HashMap;
use std::io::{IsTerminal, stderr, stdout};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};
use std::thread::ThreadId;

use indicatif::{ProgressBar, ProgressStyle};

use super::escape;
use crate::compare::capture::Stream;
use crate::outcome::{CheckedDocument, Observer};
use crate::platform::{read_line_unless_interrupted, write_unless_stalled};
use crate::settings::run::RunSettings;

const BAR_TEMPLATE: &str = "[{bar:30}] {pos}/{len} documents{msg}";

pub struct Progress {
    wants_bar: bool,
    bar: OnceLock<ProgressBar>,
    failing_documents: AtomicUsize,
    shows_output: bool,
    shows_notes: bool,
    /// In a doc build, standard output belongs to the build.
    only_stderr: bool,
    /// For each thread, the start of a character whose end has not come yet.
    unfinished: Mutex<HashMap<ThreadId, Vec<u8>>>,
}

impl Progress {
    pub fn new(run: &RunSettings) -> Self {
        Self {
            wants_bar: !run.show_output && !run.pdb && !run.quiet && stderr().is_terminal(),
            bar: OnceLock::new(),
            failing_documents: AtomicUsize::new(0),
            shows_output: run.show_output,
            shows_notes: run.verbose || run.durations > 0,
            only_stderr: false,
            unfinished: Mutex::default(),
        }
    }

    pub fn in_build(run: &RunSettings) -> Self {
        let mut progress = Self::new(run);
        progress.wants_bar = false;
        progress.only_stderr = true;
        progress
    }
}

/// Takes all but a character that is cut short at the end.
fn take_whole_characters(bytes: &mut Vec<u8>) -> String {
    let cut_short = bytes
        .utf8_chunks()
        .last()
        .map_or(0, |chunk| chunk.invalid().len());
    let whole: Vec<_> = bytes.drain(..bytes.len() - cut_short).collect();
    String::from_utf8_lossy(&whole).into_owned()
}

impl Observer for Progress {
    fn starting(&self, documents: usize) {
        if !self.wants_bar {
            return;
        }
        let style = ProgressStyle::with_template(BAR_TEMPLATE).expect("the template is valid");
        let bar = ProgressBar::new(documents as u64).with_style(style.progress_chars("=> "));
        self.bar.get_or_init(|| bar).tick();
    }

    fn output(&self, stream: Stream, bytes: &[u8]) {
        if !self.shows_output {
            return;
        }
        let Ok(mut unfinished) = self.unfinished.lock() else {
            return;
        };
        let pending = unfinished.entry(std::thread::current().id()).or_default();
        pending.extend_from_slice(bytes);
        let text = take_whole_characters(pending);
        let text = escape::harmless(&text);
        // Output that cannot be shown is still compared and recorded.
        let _ = if self.only_stderr || matches!(stream, Stream::Stderr | Stream::RawErr) {
            write_unless_stalled(stderr(), text.as_bytes())
        } else {
            write_unless_stalled(stdout(), text.as_bytes())
        };
    }

    fn note(&self, message: &str) {
        if !self.shows_notes {
            return;
        }
        let line = format!("note: {}\n", escape::one_line(message));
        let write = || write_unless_stalled(stderr(), line.as_bytes());
        let _ = match self.bar.get() {
            Some(bar) => bar.suspend(write),
            None => write(),
        };
    }

    fn debugger_says(&self, text: &str) {
        let _ = write_unless_stalled(stderr(), escape::harmless(text).as_bytes());
    }

    fn debugger_asks(&self) -> String {
        read_line_unless_interrupted()
    }

    fn finished(&self, checked: &CheckedDocument) {
        let Some(bar) = self.bar.get() else {
            return;
        };
        bar.inc(1);
        if checked.is_wrong() {
            let failing = self.failing_documents.fetch_add(1, Ordering::Relaxed) + 1;
            bar.set_message(format!(", {failing} failing"));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }
}
