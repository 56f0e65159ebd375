//! Stops a run early, and says why the remaining examples did not run.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::baseline::Baseline;
use crate::compare::verdict::{Status, Verdict};
use crate::document::Document;
use crate::plan::Example;
use crate::platform;

/// Why an example that was planned to run did not.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StopReason {
    Interrupted,
    EarlierFailure,
    EarlierDeath,
    SetupFailed,
    ImportFailed,
}

impl StopReason {
    pub fn message(self) -> &'static str {
        match self {
            Self::Interrupted => "the run was interrupted",
            Self::EarlierFailure => "the run stopped at an earlier failure",
            Self::EarlierDeath => "an earlier example crashed or timed out",
            Self::SetupFailed => "its setup failed",
            Self::ImportFailed => "its module cannot be imported",
        }
    }

    pub fn verdict(self) -> Verdict {
        let mut verdict = Verdict::new(Status::Skipped, self.message());
        verdict.is_cut_short = true;
        verdict
    }
}

/// Decides which failures stop the run or need a second run. All jobs share it, and stop together
/// under `--fail-fast` or when docheck itself cannot go on.
pub struct RunControl<'b> {
    pub fail_fast: bool,
    baseline: &'b Baseline,
    /// `--update` and `--pdb` act even on a failure that the baseline lists.
    uses_known_failures: bool,
    is_stopped: AtomicBool,
}

impl<'b> RunControl<'b> {
    pub fn new(fail_fast: bool, baseline: &'b Baseline, uses_known_failures: bool) -> Self {
        Self {
            fail_fast,
            baseline,
            uses_known_failures,
            is_stopped: AtomicBool::new(false),
        }
    }

    /// A copy with the same settings that is not stopped, and whose stopping affects no other job.
    pub fn independent_copy(&self) -> Self {
        Self::new(self.fail_fast, self.baseline, self.uses_known_failures)
    }

    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }

    /// Whether this verdict stops the run. A failure that the baseline lists does not.
    pub fn stops_at(&self, document: &Document, example: &Example, verdict: &Verdict) -> bool {
        self.fail_fast
            && verdict.status.is_wrong()
            && !self.baseline.holds(document, example, verdict)
    }

    /// Applies `--fail-fast`. The verdict must be final, with no second run to come.
    pub fn stop_if_failed(&self, document: &Document, example: &Example, verdict: &Verdict) {
        if self.stops_at(document, example, verdict) {
            self.stop();
        }
    }

    /// Whether a verdict is worth a second run, given that its process may be to blame.
    pub fn needs_confirming(
        &self,
        document: &Document,
        example: &Example,
        verdict: &Verdict,
    ) -> bool {
        if !verdict.status.is_wrong() || platform::interruption().is_some() {
            return false;
        }
        self.uses_known_failures || !self.baseline.holds(document, example, verdict)
    }

    /// Why nothing more may start, if that is so.
    pub fn reason_to_stop(&self) -> Option<StopReason> {
        if platform::interruption().is_some() {
            return Some(StopReason::Interrupted);
        }
        if self.is_stopped() {
            return Some(StopReason::EarlierFailure);
        }
        None
    }
}
