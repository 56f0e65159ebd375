//! Talks to Python processes. It knows nothing of scheduling or of verdicts.

pub mod api;
mod channel;
pub mod collecting;
mod dumps;
mod frames;
pub mod inquiry;
pub mod interpreter;
pub mod launcher;
pub mod orders;
mod origin;
pub mod presumed;
pub mod protocol;
pub mod session;
pub mod silence;
pub mod slot;
pub mod step;
mod supervisor;
