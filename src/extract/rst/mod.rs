//! reStructuredText.
//!
//! The `rst_parser` crate (0.4.2) cannot do this job: its tree has no positions, it merges a `>>>`
//! block into a paragraph, it takes `testcode` for a comment, and it rejects many real pages.
//! docutils would have to be installed in the user's interpreter. The tests compare this scanner
//! with both.

mod blocks;
pub mod marks;
mod table;
