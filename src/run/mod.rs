//! Schedules documents on Python processes, and gives every example a verdict.
//!
//! - A *task* is a document with its plan.
//! - A *group* is a sequence of examples that share names, such as a page or a docstring.
//! - A *job* is a thread that runs one document after another.
//! - A *second run* confirms a failure in a fresh process, if the first process may be to blame.
//!
//! The path of one document:
//!
//! 1. `schedule` has `warm_parents` choose the imports to make ahead, and puts the task in the
//!    `WorkQueue`.
//! 2. A `Job` takes the task. If a long module would hold up the run, `dealing` splits it into
//!    parts, which go back in the queue.
//! 3. A `DocumentRun` asks Python what the plan depends on, and then runs the groups. For each, a
//!    `GroupRun` has `verdicts` judge the steps.
//! 4. A `SecondRun` follows if there is a `ReasonToConfirm` a failure.
//! 5. The `DocumentResults`, with the warnings of `unraised`, become a `CheckedDocument`.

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
