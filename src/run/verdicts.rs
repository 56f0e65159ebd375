//! Turns what a process reported, or its death, into a verdict.
//!
//! Rust judges, and not the worker, so that an example cannot patch the judge, and an example that
//! never reports cannot pass.

use std::sync::Arc;

use super::stack;
use crate::compare::capture::{Capture, LIMIT};
use crate::compare::cause::{Cause, Symptom};
use crate::compare::verdict::{Failure, Lack, Status, Verdict};
use crate::compare::{self, Judge, Observed};
use crate::document::Document;
use crate::outcome;
use crate::plan::{BlockInfo, Example, Kind, Origin};
use crate::process::death::{Death, DeathCause};
use crate::process::protocol::StepResult;
use crate::process::session::Refusal;
use crate::text::Place;

const CHECKER_REJECTS_ALL: &str =
    "the project's checker rejects even the actual output, so --update leaves it alone";

const TIMEOUT_HINT: &str =
    "if it only needs longer, raise `--timeout` or mark its block `timeout=SECONDS`";

pub fn of_step(
    judge: &mut Judge<'_>,
    example: &Example,
    result: StepResult,
    capture: Capture,
) -> Verdict {
    let mut verdict = if let Some(reason) = result.lacks.and_then(Lack::skip_reason) {
        Verdict::new(Status::Skipped, reason.to_string())
    } else if let Some(reason) = &result.skipped {
        Verdict::new(Status::Skipped, reason)
    } else if let Some(exception) = &result.raised
        && exception.in_condition
    {
        let (_class, cause) = exception
            .raised
            .message
            .split_once(": ")
            .unwrap_or_default();
        Verdict::new(Status::Error, cause.trim_end())
    } else {
        let observed = Observed {
            capture,
            raised: result.raised.map(|exception| exception.raised),
            exit_status: result.exit_status,
            checker_accepts: result.accepted,
        };
        let mut verdict = judge.judge(example, &observed);
        if result.rejects_own_output
            && let Some(failure) = &mut verdict.failure
        {
            failure.replacement = None;
            failure.diff.take_if(|diff| diff.want == diff.got);
            failure.hint = Some(CHECKER_REJECTS_ALL.to_owned());
        }
        if result.in_fixture {
            let cause = observed
                .raised
                .as_ref()
                .map_or("", |raised| raised.headline());
            verdict.status = Status::Error;
            verdict.message = format!("a fixture failed: {cause}");
        }
        verdict
    };
    verdict.lacks = result.lacks;
    verdict.started = result.started;
    verdict.seconds = result.seconds;
    verdict
}

pub fn of_death(example: &Example, death: &Death, capture: &Capture) -> Verdict {
    let mut verdict = compare::captured(example, capture);
    verdict.message = death.cause.to_string();
    if death.is_interruption() {
        verdict.is_cut_short = true;
        return verdict;
    }
    let mut failure = Failure {
        symptom: symptom_of(death),
        at: statement_running(example, &death.stack),
        traceback: stack::without_own_frames(&death.stack),
        ..Failure::default()
    };
    if let DeathCause::TimedOut(limit) = death.cause {
        verdict.seconds = limit.as_secs_f64();
        failure.hint = Some(TIMEOUT_HINT.to_owned());
    }
    verdict.started = outcome::now() - verdict.seconds;
    verdict.status = Status::Error;
    verdict.failure = Some(Box::new(failure));
    verdict
}

fn symptom_of(death: &Death) -> Symptom {
    match death.cause {
        DeathCause::TimedOut(_) => Cause::Timeout.into(),
        _ => Cause::Crash.into(),
    }
}

/// The example's own statement in `faulthandler`'s dump, whose outermost frame comes last.
fn statement_running(example: &Example, dump: &str) -> Option<Place> {
    let (file, _) = example.compiled_as();
    let line = *stack::lines_in(dump, &file).last()?;
    let index = example.index_of_frame(&file, line)?;
    Some(example.place_of(index))
}

/// An import that fails is reported as a setup example of its module.
pub fn of_failed_import(
    document: &Document,
    name: &Arc<str>,
    refusal: &Refusal,
    capture: &Capture,
) -> (Example, Verdict) {
    let traceback = match refusal {
        Refusal::Died(death) => stack::without_own_frames(&death.stack),
        Refusal::Raised(exception) => exception.raised.traceback.clone(),
    };
    let symptom = match refusal {
        Refusal::Died(death) => symptom_of(death),
        Refusal::Raised(exception) => Symptom::of_exception(&exception.raised),
    };
    let lines = stack::lines_in(&traceback, &document.path.to_string_lossy());
    let place = Place::start_of(&document.path).on_line(lines.first().copied().unwrap_or(1));
    let block = BlockInfo {
        index: 0,
        place: place.clone(),
        last_line: place.line,
        title: name.clone(),
    };
    let mut example = Example::new(
        Kind::Setup,
        place,
        format!("import {name}\n"),
        Arc::new(block),
    );
    example.origin = Origin::Setting("import");
    let mut verdict = compare::captured(&example, capture);
    verdict.status = Status::Error;
    verdict.message = match document.module {
        Some(_) => format!("cannot import {name}: {refusal}"),
        None => format!("pytest cannot collect the page: {refusal}"),
    };
    verdict.failure = Some(Box::new(Failure {
        symptom,
        traceback,
        ..Failure::default()
    }));
    (example, verdict)
}

/// Thousands of passing examples must not each keep megabytes of output.
pub fn shorten_output(verdict: &mut Verdict) {
    const MOST_KEPT: usize = LIMIT / 128;
    if verdict.actual.len() > MOST_KEPT {
        verdict.actual = outcome::head_and_tail(&verdict.actual, MOST_KEPT).into();
    }
    if verdict.other_output.len() > MOST_KEPT {
        verdict.other_output = outcome::head_and_tail(&verdict.other_output, MOST_KEPT).into();
    }
    if verdict.stderr.len() > MOST_KEPT {
        verdict.stderr = outcome::head_and_tail(&verdict.stderr, MOST_KEPT).into();
    }
}
