//! Finds the blocks and comments of a document. What they mean is decided in `plan`.
//!
//! `Scanner` holds the state of one document's reading. Each syntax adds its methods in files of
//! its own, since syntaxes nest in each other, and `format` says where each format starts.

pub mod chain;
mod directive;
pub mod docstring;
mod format;
pub mod include;
mod item;
pub mod markdown;
mod markup_typos;
pub mod notebook;
pub mod plain;
pub mod prose;
mod read_options;
mod rst;
mod scanner;
#[cfg(test)]
mod testing;
mod yaml;

pub use crate::text::end_of;
pub use format::Format;
pub use include::snippet_notation::holds_snippet;
pub use include::snippets::Unread;
pub use item::{Block, Form, Item, OnRequest, Role};
pub use read_options::ReadOptions;
pub use scanner::Scanner;
