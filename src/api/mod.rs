//! The API check: what the examples use, against the library as installed.
//!
//! It works on plans, so it sees each kind of block and of document as a run does. It comes after
//! the run, in one process that imports each package once, and the cache knows nothing of it, so
//! it cannot be stale. It asks the imported library and no type checker: names that are made at run
//! time then exist, and the user's interpreter needs nothing installed.

mod compiling;
mod inquiry;
mod placing;
mod selection;

pub use compiling::skip_what_does_not_compile;
pub use inquiry::check;
