//! Talks to Python processes. It knows nothing of scheduling or of verdicts.

pub mod api;
mod channel;
pub mod death;
mod environments;
mod frames;
pub mod interpreter;
pub mod launcher;
pub mod pool;
pub mod presumed_imports;
pub mod protocol;
pub mod pytest_processes;
pub mod questions;
pub mod reason_to_confirm;
pub mod session;
mod stack_dumps;
pub mod start_messages;
pub mod step;
pub mod supervisor;
