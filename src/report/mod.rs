//! Reporters. They see the results of a run, and nothing of how it was done.

pub mod also;
pub mod coverage;
pub mod details;
mod diff;
mod digest;
pub mod escape;
mod excerpt;
pub mod fault;
pub mod files;
mod gathering;
pub mod github;
mod html;
mod json;
mod junit;
mod log;
pub mod progress;
pub mod renderer;
mod rerun;
pub mod summary;
pub mod terminal;
mod triage;
