//! `--init`: finds settings for a project by trying them.

mod choosing;
mod draft;
mod imports;
mod places;
mod tools;
mod trials;

pub use choosing::{Proposal, propose};
