//! Has the project's own pytest say what there is to check.

pub mod collecting;
pub mod setup;
