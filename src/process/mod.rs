//! Talks to Python processes. It knows nothing of scheduling or of verdicts.

pub mod api;
mod channel;
pub mod collecting;
mod collector;
mod frames;
pub mod inquiry;
pub mod interpreter;
pub mod launcher;
mod orders;
pub mod protocol;
pub mod session;
pub mod silence;
pub mod step;
mod supervisor;
