//! The results of a run, which are all that reporters see.

mod consequences;
mod coverage;
mod document;
mod not_cached;
mod observer;
mod repeats;
mod report;
mod shorten;
mod timing;

use std::time::SystemTime;

pub use consequences::fold_consequences;
pub use coverage::{Coverage, CoverageScope};
pub use document::{CheckedDocument, Outcome};
pub use not_cached::NotCached;
pub use observer::Observer;
pub use repeats::drop_repeats;
pub use report::{Report, Summary};
pub use shorten::head_and_tail;
pub use timing::{Phase, Timing};

/// Seconds since the Unix epoch.
pub fn now() -> f64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .unwrap_or_default()
        .as_secs_f64()
}
