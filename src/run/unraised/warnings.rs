//! Warns of failures that no example raised: Python only complained of them on standard error.

use super::complaints::{self, Complaint, Frame};
use crate::compare::verdict::Status;
use crate::diagnostic::{Code, Diagnostic};
use crate::flags::Flags;
use crate::outcome::Outcome;
use crate::plan::{Example, Kind};
use crate::run::stack;
use crate::text::Place;

const PAGE_NOT_IMPORTED: &str = "a process that `multiprocessing` spawns cannot import the page; \
    move what it runs to a module, or use the `fork` start method";

/// A server that fails on every request would otherwise give a warning for each.
const MOST_FOR_ONE_EXAMPLE: usize = 20;

/// `stderr_at_exit` was written after the last example, when the page's names were released.
pub fn find(outcomes: &[Outcome], stderr_at_exit: &str) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for outcome in outcomes {
        if !is_stderr_shown(&outcome.example) {
            warnings.extend(warnings_in(&outcome.verdict.stderr, outcome, outcomes));
        }
    }
    if let Some(last) = outcomes.iter().rfind(|outcome| has_run(outcome)) {
        warnings.extend(warnings_in(stderr_at_exit, last, outcomes));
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

fn warnings_in(stderr: &str, running: &Outcome, all: &[Outcome]) -> Vec<Diagnostic> {
    let complaints = complaints::read(stderr).into_iter();
    complaints
        .take(MOST_FOR_ONE_EXAMPLE)
        .filter_map(|complaint| warning_for(&complaint, running, all))
        .collect()
}

fn warning_for(
    complaint: &Complaint<'_>,
    running: &Outcome,
    all: &[Outcome],
) -> Option<Diagnostic> {
    match complaint {
        Complaint::NeverAwaited { name, dropped_at } => {
            let place = forgotten_await(name, *dropped_at, running, all)?;
            let message = format!("the coroutine `{name}` was never awaited, so it did not run");
            Some(Diagnostic::at(Code::NeverAwaited, &place, message))
        }
        Complaint::Uncaught {
            raised_in,
            exception,
            frames,
        } => {
            let innermost = frames.iter().rev().find_map(|frame| line_at(*frame, all));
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

/// The example that holds a frame's line, and the line's index in its source.
fn line_at<'o>(frame: Frame<'_>, all: &'o [Outcome]) -> Option<(&'o Example, usize)> {
    all.iter().find_map(|Outcome { example, .. }| {
        let index = stack::index_in_source(example, frame.file, frame.line)?;
        Some((&**example, index))
    })
}

/// Where an `await` is missing. `None` if the docs are about the coroutine object itself.
fn forgotten_await(
    name: &str,
    dropped_at: Option<Frame<'_>>,
    running: &Outcome,
    all: &[Outcome],
) -> Option<Place> {
    if let Some(place) = unused_result_of(name, all) {
        return Some(place);
    }
    if running.verdict.status != Status::Passed || explains_lost_coroutine(&running.example) {
        return None;
    }
    let Some(frame) = dropped_at else {
        return Some(running.example.place.clone());
    };
    if let Some((example, index)) = line_at(frame, all) {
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
    let definition = format!("async def {name}(");
    let is_pages_own = all
        .iter()
        .any(|outcome| outcome.example.source.contains(&definition));
    if is_released_by_worker || !is_pages_own {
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

/// A line `result = name(...)`, if nothing else in its group mentions `result`.
fn unused_result_of(name: &str, all: &[Outcome]) -> Option<Place> {
    for outcome in all.iter().filter(|outcome| has_run(outcome)) {
        for (index, line) in outcome.example.source.lines().enumerate() {
            let Some(result) = name_given_to_call(line, name) else {
                continue;
            };
            let group = all.iter().filter(|other| other.group == outcome.group);
            let words = group.flat_map(|other| other.example.source.split(is_not_in_name));
            if words.filter(|word| *word == result).count() == 1 {
                return Some(outcome.example.place_of(index));
            }
        }
    }
    None
}

/// `result`, if the line is `result = function(...)` or `result = owner.function(...)`.
fn name_given_to_call<'l>(line: &'l str, function: &str) -> Option<&'l str> {
    let (target, value) = line.split_once('=')?;
    let (callee, _) = value.trim_start().split_once('(')?;
    let is_that_call = callee.rsplit('.').next() == Some(function) && !callee.contains(' ');
    let target = target.trim();
    if !is_that_call || target.contains(is_not_in_name) {
        return None;
    }
    Some(target)
}

fn is_not_in_name(character: char) -> bool {
    !character.is_alphanumeric() && character != '_'
}
