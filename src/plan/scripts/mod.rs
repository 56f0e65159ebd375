//! Blocks that are files, and the commands that run a page's scripts.

mod blocks;
mod command;
mod naming;

pub use blocks::PageFiles;
