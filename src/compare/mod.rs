//! Judges what an example did against what the docs say. Nothing here touches a file or a process.
//!
//! `judge` is the entry. It asks `mismatch` whether anything is wrong, and `explain` for the words.

pub mod capture;
pub mod cause;
mod commented;
pub mod exception;
mod explain;
pub mod hints;
mod judge;
mod mismatch;
mod normalise;
mod numbers;
mod observed;
mod restate;
mod scripts;
mod styles;
pub mod text;
mod tolerance;
mod values;
pub mod verdict;

pub use judge::Judge;
pub use observed::{Observed, captured};
pub use styles::output_matches;
