//! The planned documents of a run, and the choice of those that it checks.

pub mod choose;
pub mod shared_docstrings;
pub mod task;
