//! Schedules documents on Python processes, and gives every example a verdict.

mod board;
mod confirming;
mod document;
mod ended;
mod group;
mod halt;
mod job;
mod leading_imports;
mod parents;
mod schedule;
mod spread;
mod stack;
mod unraised;
mod verdicts;

pub use schedule::run;
