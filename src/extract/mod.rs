//! Finds the blocks and comments of a document. What they mean is decided in `plan`.
//!
//! `Scanner` holds the state of one document's reading. Each syntax adds its methods in files of
//! its own, since syntaxes nest in each other, and `format` says where each format starts.

pub mod cell;
mod cell_directives;
pub mod chain;
mod directive;
mod directive_options;
pub mod docstring;
pub mod fence;
mod fenced_block;
mod format;
mod front_matter;
mod highlight;
mod include;
mod include_guard;
mod include_selection;
mod item;
mod markdown;
mod markdown_comments;
mod markdown_leaves;
mod markdown_prose;
mod mdbook_links;
pub mod mkdocs;
mod myst_options;
mod near_miss;
mod notebook;
mod notebook_json;
pub mod plain;
mod plot_directives;
mod python_fstring;
pub mod python_lexer;
pub mod python_literal;
pub mod python_outline;
pub mod python_syntax;
mod quarto;
mod read_options;
mod rst;
mod rst_marks;
mod rst_table;
mod scanner;
mod snippet_notation;
mod snippets;
#[cfg(test)]
mod testing;
mod yaml;

pub use crate::text::end_of;
pub use format::Format;
pub use item::{Block, Form, Item, OnRequest, Role};
pub use read_options::ReadOptions;
pub use scanner::Scanner;
pub use snippet_notation::holds_snippet;
pub use snippets::Unread;
