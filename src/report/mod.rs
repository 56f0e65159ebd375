//! Reporters. They see the results of a run, and nothing of how it was done.

pub mod diagnostic;
mod diff;
pub mod escape;
pub mod files;
pub mod github;
mod html;
mod json;
mod junit;
mod log;
pub mod progress;
pub mod terminal;
