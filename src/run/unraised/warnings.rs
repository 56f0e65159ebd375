//! Warns of failures that no example raised: Python only complained of them on standard error.

use std::cell::LazyCell;

use super::complaints::{self, Complaint, Frame};
use super::sources::Sources;
use crate::compare::verdict::Status;
use crate::diagnostic::{Code, Diagnostic};
use crate::flags::Flags;
use crate::outcome::Outcome;
use crate::plan::{Example, Kind};
use crate::text::Place;

const PAGE_NOT_IMPORTED: &str = "a process that `multiprocessing` spawns cannot import the page; \
    move what it runs to a module, or use the `fork` start method";

/// A server that fails on every request would otherwise give a warning for each.
const MOST_FOR_ONE_EXAMPLE: usize = 20;

/// `stderr_at_exit` was written after the last example, when the page's names were released.
pub fn find(outcomes: &[Outcome], stderr_at_exit: &str) -> Vec<Diagnostic> {
    // Few documents have a complaint.
    let sources = LazyCell::new(|| Sources::of(outcomes));
    let mut warnings = Vec::new();
    for outcome in outcomes {
        if !is_stderr_shown(&outcome.example) {
            warnings.extend(warnings_in(&outcome.verdict.stderr, outcome, &sources));
        }
    }
    if let Some(last) = outcomes.iter().rfind(|outcome| has_run(outcome)) {
        warnings.extend(warnings_in(stderr_at_exit, last, &sources));
    }
    warnings.sort();
    warnings.dedup();
    warnings
}

/// Adds a hint to the failure of a `multiprocessing` pool that cannot load its function. Such a
/// pool breaks or hangs without naming the cause.
pub fn add_hints(outcomes: &mut [Outcome]) {
    for Outcome { verdict, .. } in outcomes {
        if complaints::read(&verdict.stderr).contains(&Complaint::PageNotImported)
            && let Some(failure) = verdict.failure_mut()
        {
            failure.hint = Some(PAGE_NOT_IMPORTED.to_owned());
        }
    }
}

fn has_run(outcome: &Outcome) -> bool {
    outcome.verdict.status != Status::Skipped
}

/// Whether the docs show the example's standard error. A complaint is then compared like any other
/// output, and needs no warning.
fn is_stderr_shown(example: &Example) -> bool {
    let is_compared = example.flags.contains(Flags::STDERR) && example.expected.is_some();
    is_compared || example.kind == Kind::Shell
}

fn warnings_in<'o>(
    stderr: &str,
    running: &Outcome,
    sources: &LazyCell<Sources<'o>, impl FnOnce() -> Sources<'o>>,
) -> Vec<Diagnostic> {
    let complaints = complaints::read(stderr).into_iter();
    complaints
        .take(MOST_FOR_ONE_EXAMPLE)
        .filter_map(|complaint| warning_for(&complaint, running, sources))
        .collect()
}

fn warning_for(
    complaint: &Complaint<'_>,
    running: &Outcome,
    sources: &Sources<'_>,
) -> Option<Diagnostic> {
    match complaint {
        Complaint::NeverAwaited { name, dropped_at } => {
            let place = forgotten_await(name, *dropped_at, running, sources)?;
            let message = format!("the coroutine `{name}` was never awaited, so it did not run");
            Some(Diagnostic::at(Code::NeverAwaited, &place, message))
        }
        Complaint::Uncaught {
            raised_in,
            exception,
            frames,
        } => {
            let innermost = frames
                .iter()
                .rev()
                .find_map(|frame| sources.line_at(*frame));
            let place = match innermost {
                Some((example, index)) => example.place_of(index),
                None => running.example.place.clone(),
            };
            let message = format!("an exception in {raised_in} failed no example: {exception}");
            Some(Diagnostic::at(Code::UncaughtException, &place, message))
        }
        // An example that failed gets a hint instead.
        Complaint::PageNotImported if running.verdict.status.is_wrong() => None,
        Complaint::PageNotImported => Some(Diagnostic::at(
            Code::PageNotImported,
            &running.example.place,
            PAGE_NOT_IMPORTED,
        )),
    }
}

/// Where an `await` is missing. `None` if the docs are about the coroutine object itself.
fn forgotten_await(
    name: &str,
    dropped_at: Option<Frame<'_>>,
    running: &Outcome,
    sources: &Sources<'_>,
) -> Option<Place> {
    if let Some(place) = sources.unused_result_of(name) {
        return Some(place);
    }
    if running.verdict.status != Status::Passed || explains_lost_coroutine(&running.example) {
        return None;
    }
    let Some(frame) = dropped_at else {
        return Some(running.example.place.clone());
    };
    if let Some((example, index)) = sources.line_at(frame) {
        let line = example.source.lines().nth(index)?;
        let is_inspected = line.contains("iscoroutine(") || line.contains("isawaitable(");
        if is_inspected {
            return None;
        }
        return Some(example.place_of(index));
    }
    // No warning if the worker dropped the coroutine, since the page had then named or shown it,
    // nor if a library defines it.
    let is_released_by_worker = frame.file.starts_with("<docheck ");
    if is_released_by_worker || !sources.defines_coroutine(name) {
        return None;
    }
    Some(running.example.place.clone())
}

/// The example shows something about the coroutine, or an exception that came before its `await`.
fn explains_lost_coroutine(example: &Example) -> bool {
    let shown = example.expected.as_ref().map_or("", |shown| &shown.text);
    example.raises.is_some()
        || (example.kind == Kind::Prompt && !shown.is_empty())
        || shown.contains("coroutine")
        || shown.contains("Traceback")
}
