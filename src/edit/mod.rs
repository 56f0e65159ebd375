//! Changes to the user's files.

mod change;
mod file;
pub mod output;
mod page;
