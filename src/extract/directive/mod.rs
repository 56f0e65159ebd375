//! Directives, which RST and MyST spell differently and mean alike.

mod highlight;
pub mod meaning;
mod myst_options;
pub mod options;
pub mod plots;
