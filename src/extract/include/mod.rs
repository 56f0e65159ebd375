//! Every way in which one file includes another.

mod directives;
pub mod guard;
mod mdbook_links;
pub mod mkdocs;
mod selection;
pub mod snippet_notation;
pub mod snippets;
pub mod whole_files;
