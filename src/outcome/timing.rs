//! Where a run's time went.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

#[derive(Debug, Clone, Copy)]
pub enum Phase {
    Startup,
    Collection,
    ParentImports,
    ModuleImports,
}

/// Summed over all jobs, so it may come to more than the run took.
#[derive(Debug, Default)]
pub struct Timing {
    microseconds: [AtomicU64; 4],
    imports: Mutex<BTreeMap<String, ImportCost>>,
}

/// What documents spent on importing one module for themselves.
#[derive(Debug, Default, Clone, Copy)]
pub struct ImportCost {
    pub times: usize,
    pub seconds: f64,
}

impl Timing {
    pub fn add(&self, phase: Phase, time: Duration) {
        self.microseconds[phase as usize].fetch_add(time.as_micros() as u64, Ordering::Relaxed);
    }

    pub fn add_import(&self, module: &str, seconds: f64) {
        let mut imports = self.imports.lock().unwrap_or_else(PoisonError::into_inner);
        let cost = imports.entry(module.to_owned()).or_default();
        cost.times += 1;
        cost.seconds += seconds;
    }

    /// The seconds that documents spent on imports, while loading or in their examples.
    pub fn seconds_of_imports(&self) -> f64 {
        let imports = self.imports.lock().unwrap_or_else(PoisonError::into_inner);
        imports.values().fold(0.0, |sum, cost| sum + cost.seconds)
    }

    /// The modules that were imported more than once, the costliest first.
    pub fn repeated_imports(&self) -> Vec<(String, ImportCost)> {
        let imports = self.imports.lock().unwrap_or_else(PoisonError::into_inner);
        let mut repeated: Vec<_> = imports.clone().into_iter().collect();
        repeated.retain(|(_, cost)| cost.times > 1);
        repeated.sort_by(|(_, one), (_, other)| other.seconds.total_cmp(&one.seconds));
        repeated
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
