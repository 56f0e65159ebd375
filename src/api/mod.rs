//! The API check: what the examples use, against the library as installed.
//!
//! It comes after the run, and works on its results. So it sees each kind of block and of document
//! as it was planned, and the cache, which knows nothing of it, cannot make it stale.

mod compiling;
mod inquiry;
mod placing;
mod selection;

pub use compiling::skip_what_does_not_compile;
pub use inquiry::check;
