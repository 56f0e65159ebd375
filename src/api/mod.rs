//! The API check: what the examples use and what the prose refers to, against the library as installed.
//!
//! It works on plans, so it sees each kind of block and of document as a run does. It comes after
//! the run, in one process that imports each package once, and the cache knows nothing of it, so
//! it cannot be stale. It asks the imported library and no type checker: names that are made at run
//! time then exist, and the user's interpreter needs nothing installed.

mod compiling;
mod examples;
mod inquiry;
mod library;
mod packages;
mod placing;
mod selection;
mod stale_references;

pub use compiling::skip_what_does_not_compile;
pub use inquiry::check;
