//! Markers and flags: docheck's own, and those of other tools.

pub mod foreign;
pub mod inline;
pub mod marks;
pub mod marks_in_force;
pub mod reading;
mod requirements;
pub mod titles;
pub mod words;
