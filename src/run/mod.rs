//! Schedules documents on Python processes, and gives every example a verdict.

mod dealing;
mod document;
mod group;
mod job;
mod leading_imports;
mod queue;
mod results;
mod schedule;
mod second_run;
mod stack;
mod stopping;
mod unraised;
mod verdicts;
mod warm_parents;

pub use schedule::run;
