//! Schedules documents on Python processes, and gives every example a verdict.

mod complaints;
mod document;
mod group;
mod halt;
mod near_misses;
mod parents;
mod schedule;
mod stack;
mod verdicts;

pub use schedule::run;
