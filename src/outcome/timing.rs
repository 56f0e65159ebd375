//! Where a run's time went.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

#[derive(Debug, Clone, Copy)]
pub enum Phase {
    Startup,
    Collection,
    ParentImports,
    ModuleImports,
    /// Part of the examples' own time.
    ExampleImports,
}

/// Summed over all jobs, so it may come to more than the run took.
#[derive(Debug, Default)]
pub struct Timing {
    microseconds: [AtomicU64; 5],
}

impl Timing {
    pub fn add(&self, phase: Phase, time: Duration) {
        self.microseconds[phase as usize].fetch_add(time.as_micros() as u64, Ordering::Relaxed);
    }

    pub fn measure<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.add(phase, started.elapsed());
        result
    }

    pub fn seconds(&self, phase: Phase) -> f64 {
        self.microseconds[phase as usize].load(Ordering::Relaxed) as f64 / 1e6
    }
}
