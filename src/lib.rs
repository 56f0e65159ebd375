//! docheck runs the Python examples in documentation.
//!
//! This library exists for the binary, the tests and the fuzz targets. It is no public API.

pub mod also;
mod api;
mod autodoc;
pub mod baseline;
mod cache;
mod changelogs;
mod check;
pub mod compare;
pub mod diagnostic;
mod discover;
pub mod document;
mod edit;
mod error;
pub mod extract;
pub mod flags;
pub mod front;
mod init;
mod inputs;
mod outcome;
mod paths;
pub mod plan;
mod platform;
mod process;
mod pytest;
pub mod python;
pub mod references;
mod report;
mod run;
mod schedule;
pub mod settings;
mod severity;
mod steadiness;
#[cfg(test)]
mod testing;
pub mod text;
