//! The ways in: the command, its watch mode, the mdBook preprocessor and the Sphinx extension's
//! helper.

pub mod cli;
mod console;
mod init;
mod mdbook;
mod sphinx;
mod watch;
