//! reStructuredText.

mod blocks;
pub mod marks;
mod table;
