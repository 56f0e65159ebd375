//! Plans a module's docstrings, those that it shares with other modules too.

pub mod escapes;
pub mod listing;
mod other_files;
pub mod peers;
pub mod scopes;
pub mod sharing;
