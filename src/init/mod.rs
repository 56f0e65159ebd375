//! `--init`: finds settings for a project by trying them.
//!
//! Each setting is tried as the text that will be written, so what `--init` saw is what the next
//! run sees.

mod choosing;
mod draft;
mod imports;
mod places;
mod styles;
mod tools;
mod trials;

pub use choosing::{Proposal, propose};
