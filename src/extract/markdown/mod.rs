//! Markdown, with what MkDocs, MyST and MDX add to it.

mod blocks;
mod comments;
pub mod dialect;
pub mod fence;
mod fenced_block;
pub mod front_matter;
mod leaves;
mod prose;
