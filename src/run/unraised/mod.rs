//! Failures that no example raises, such as an exception in a thread.

mod complaints;
pub mod warnings;
