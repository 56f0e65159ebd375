//! What keeps an example from running once the run has begun.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::baseline::Baseline;
use crate::compare::verdict::{Status, Verdict};
use crate::document::Document;
use crate::plan::Example;
use crate::platform;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    Interrupted,
    EarlierFailure,
    EarlierDeath,
    SetupFailed,
    ImportFailed,
}

impl Halt {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Interrupted => "the run was interrupted",
            Self::EarlierFailure => "the run stopped at an earlier failure",
            Self::EarlierDeath => "an earlier example crashed or timed out",
            Self::SetupFailed => "its setup failed",
            Self::ImportFailed => "its module cannot be imported",
        }
    }

    pub fn verdict(self) -> Verdict {
        let mut verdict = Verdict::new(Status::Skipped, self.reason());
        verdict.is_cut_short = true;
        verdict
    }
}

/// Stops all jobs: under `--fail-fast`, or when docheck itself cannot go on.
pub struct Brake<'b> {
    pub fail_fast: bool,
    baseline: &'b Baseline,
    is_pulled: AtomicBool,
}

impl<'b> Brake<'b> {
    pub fn new(fail_fast: bool, baseline: &'b Baseline) -> Self {
        Self {
            fail_fast,
            baseline,
            is_pulled: AtomicBool::new(false),
        }
    }

    /// For work whose failures do not count yet. It starts as this one stands.
    pub fn without_fail_fast(&self) -> Self {
        Self {
            fail_fast: false,
            baseline: self.baseline,
            is_pulled: AtomicBool::new(self.is_pulled()),
        }
    }

    pub fn pull(&self) {
        self.is_pulled.store(true, Ordering::Relaxed);
    }

    pub fn is_pulled(&self) -> bool {
        self.is_pulled.load(Ordering::Relaxed)
    }

    /// A known failure does not stop the run.
    pub fn note_failure(&self, document: &Document, example: &Example, verdict: &Verdict) {
        if self.fail_fast && !self.baseline.holds(document, example, verdict) {
            self.pull();
        }
    }

    /// Why nothing more may start, if that is so.
    pub fn halt(&self) -> Option<Halt> {
        if platform::interruption().is_some() {
            return Some(Halt::Interrupted);
        }
        if self.is_pulled() {
            return Some(Halt::EarlierFailure);
        }
        None
    }
}
