//! docheck runs the Python examples in documentation.
//!
//! This library exists for the two binaries, the tests and the fuzz targets. It is no public API.

pub mod also;
mod api;
mod autodoc;
pub mod baseline;
mod cache;
mod check;
mod choose;
pub mod compare;
pub mod diagnostic;
mod discover;
pub mod document;
mod error;
pub mod extract;
pub mod flags;
pub mod front;
mod history;
mod init;
mod inputs;
mod outcome;
mod paths;
pub mod peers;
pub mod plan;
mod platform;
mod process;
mod report;
mod run;
pub mod settings;
mod severity;
mod share;
mod task;
mod test_setup;
#[cfg(test)]
mod testing;
pub mod text;
mod update;
