//! Failures that no example raises, such as an exception in a thread or in an asyncio task.
//!
//! Python reports all of them on standard error. docheck reads them there, so that the worker
//! replaces no hook that an example could see.

mod complaints;
mod sources;
pub mod warnings;
