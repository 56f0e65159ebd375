//! Starts Python processes and talks to them. Scheduling and verdicts belong to `crate::run`.
//!
//! - The *worker* is docheck's Python program, in `src/worker`.
//! - A *supervisor* is a worker process that runs no examples. It starts a child for a document,
//!   and ends whatever that child leaves running.
//! - A *warm parent* is a supervisor that has made some imports ahead, so that its forks need not.
//!   A supervisor in which none of the project's code has run is *cold*.
//! - A *session* is the conversation with the child that runs one document.
//! - A *step* is an example as the worker receives it.
//! - A *tool* is what finds examples under the project's pytest, such as Sybil.
//!
//! The path of one document:
//!
//! 1. `Session::new` turns the document's settings into `StartMessages`.
//! 2. At its first command, the session takes a `Supervisor` from its job's `SupervisorPool`. If
//!    the pool has none that fits, the run's `Launcher` starts one.
//! 3. The session sends `Command`s, and receives output and `Event`s.
//! 4. `Session::finish` gives the supervisor back to the pool. After a `Death` the supervisor is
//!    discarded instead, and the next command starts a new process.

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
