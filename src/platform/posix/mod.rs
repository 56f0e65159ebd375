//! Linux, macOS and their like.

pub mod console;
pub mod files;
pub mod pipes;
pub mod processes;
pub mod python;
pub mod signals;
