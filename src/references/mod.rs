//! Reads what prose says about the code: links, signatures and parameter lists.
//!
//! Nothing here knows the library. `api` has the worker hold each `Claim` against it.

mod claim;
mod declared;
mod links;
mod parameters;
mod reader;
#[cfg(test)]
mod tests;

pub use claim::Claim;
pub use declared::Declared;
pub use reader::{References, declared_in, read};
