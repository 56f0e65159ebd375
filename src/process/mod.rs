//! Talks to Python processes. It knows nothing of scheduling or of verdicts.

pub mod api;
mod channel;
pub mod doubt;
mod dumps;
mod environments;
mod frames;
pub mod inquiry;
pub mod interpreter;
pub mod launcher;
pub mod orders;
pub mod presumed;
pub mod protocol;
pub mod pytests;
pub mod session;
pub mod silence;
pub mod slot;
pub mod step;
pub mod supervisor;
