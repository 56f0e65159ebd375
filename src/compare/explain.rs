//! Turns a mismatch into a message, a diff, a hint, and the text that `--update` may write.

use super::capture::{LIMIT, Stream};
use super::cause::{Cause, Symptom};
use super::exception::{Raised, Shown, bare_class};
use super::hints;
use super::mismatch::{Comparison, Mismatch};
use super::observed::compared_streams;
use super::restate::keep_matching_lines;
use super::scripts::split_at_traceback;
use super::styles::{as_written, output_matches};
use super::text::printed_match;
use super::verdict::{Difference, Failure, Status, Verdict};
use crate::flags::Flags;
use crate::plan::markers::inline::printed_lines;
use crate::plan::{Example, Expected, Kind, Style};
use crate::text::{Place, expand_tabs};

/// From this many bytes on, comparing again for each flag or each line would take too long.
const SEARCH_LIMIT: usize = 32 << 10;
const DID_NOT_RAISE: &str = "it should raise, but did not";

/// Makes a failure of `verdict`, which holds the example's output.
pub fn explain(comparison: &Comparison<'_>, mismatch: &Mismatch<'_>, verdict: &mut Verdict) {
    let example = comparison.example;
    let mut failure = Failure {
        symptom: symptom(mismatch),
        ..Failure::default()
    };
    if let Some(raised) = &comparison.observed.raised {
        failure.at = raised.line.map(|index| example.place_of(index));
        failure.traceback = raised.traceback.clone();
    }
    match mismatch {
        Mismatch::Unexpected(raised) => {
            failure.hint = hints::for_exception(example, raised);
            failure.raised = raised.classes.first().cloned();
        }
        Mismatch::OtherException(raised, shown) => {
            add_exception_diff(&mut failure, example, raised, shown);
        }
        Mismatch::Output | Mismatch::ExitStatus => {
            add_output_diff(&mut failure, comparison, &verdict.actual);
        }
        Mismatch::NotRaised | Mismatch::TooLong => {}
    }
    if let Some(diff) = &failure.diff {
        let written = verdict.actual.len() + verdict.other_output.len() + verdict.stderr.len();
        let is_small = written + diff.want.len() + diff.got.len() < SEARCH_LIMIT;
        failure.hint = hints::for_backslash(example, &verdict.actual);
        if failure.hint.is_none() && is_small {
            failure.hint = flag_hint(comparison);
        }
        if failure.hint.is_none() {
            failure.hint = hints::for_output(example, &verdict.actual);
        }
    }
    let mut message = message(comparison, mismatch);
    if let Some(raised) = unshown_exception_of_script(example, &verdict.actual) {
        failure.symptom = Cause::Exception.into();
        message = format!("the script raised {raised}");
    }
    verdict.message = match example.kind {
        Kind::Setup => format!("setup failed: {message}"),
        Kind::Cleanup => format!("cleanup failed: {message}"),
        _ => message,
    };
    verdict.status = if example.kind.is_hidden() {
        Status::Error
    } else {
        Status::Failed
    };
    verdict.failure = Some(Box::new(failure));
}

/// Its message's first line.
fn unshown_exception_of_script(example: &Example, output: &str) -> Option<String> {
    let expected = example
        .expected
        .as_ref()
        .map_or("", |expected| &expected.text);
    if !example.runs_script() || split_at_traceback(expected).is_some() {
        return None;
    }
    let (_, message) = split_at_traceback(output)?;
    message.lines().next().map(str::to_owned)
}

fn symptom(mismatch: &Mismatch<'_>) -> Symptom {
    match mismatch {
        // The docs show the right class, with other words.
        Mismatch::OtherException(raised, shown) if raised.is_a(bare_class(&shown.message)) => {
            Symptom {
                cause: Cause::Output,
                ..Symptom::of_exception(raised)
            }
        }
        Mismatch::Unexpected(raised) | Mismatch::OtherException(raised, _) => {
            Symptom::of_exception(raised)
        }
        Mismatch::ExitStatus => Cause::ExitStatus.into(),
        Mismatch::Output | Mismatch::NotRaised | Mismatch::TooLong => Cause::Output.into(),
    }
}

fn message(comparison: &Comparison<'_>, mismatch: &Mismatch<'_>) -> String {
    let marked_class = comparison.example.raises.as_deref();
    match mismatch {
        Mismatch::Unexpected(raised) => match marked_class {
            Some(class) => format!("expected {class}, but it raised {}", raised.headline()),
            None => raised.headline().to_owned(),
        },
        Mismatch::OtherException(raised, _) => {
            let headline = raised.headline();
            format!("it raised another exception than the docs show: {headline}")
        }
        Mismatch::NotRaised if comparison.example.kind == Kind::Shell => {
            "the command is marked `raises`, but its exit status was 0".to_owned()
        }
        Mismatch::NotRaised => match marked_class {
            Some("") | None => DID_NOT_RAISE.to_owned(),
            Some(class) => format!("it should raise {class}, but did not"),
        },
        Mismatch::TooLong => format!("its output is longer than the limit of {} MiB", LIMIT >> 20),
        Mismatch::ExitStatus => {
            let status = comparison.observed.exit_status;
            format!("the command's exit status was {status}")
        }
        Mismatch::Output if comparison.shown_exception().is_some() => DID_NOT_RAISE.to_owned(),
        Mismatch::Output => "the output differs from the docs".to_owned(),
    }
}

/// `--update` may reword an exception, but never accepts one of another class.
fn add_exception_diff(
    failure: &mut Failure,
    example: &Example,
    raised: &Raised,
    shown: &Shown<'_>,
) {
    let style = example.style().unwrap_or(Style::Block);
    let got = as_written(&shown.counterpart(raised), style, example.flags);
    if bare_class(&shown.message) != bare_class(&got) {
        failure.raised = raised.classes.first().cloned();
    } else if !shown.is_tree {
        failure.replacement = Some(format!("{}{got}", shown.stack));
    }
    let want = shown.message.clone();
    failure.diff = Some(Difference { want, got });
}

fn add_output_diff(failure: &mut Failure, comparison: &Comparison<'_>, actual: &str) {
    let example = comparison.example;
    let Some(expected) = &example.expected else {
        return;
    };
    if expected.style == Style::Commented {
        return comparison.explain_comments(failure);
    }
    let mut got = restated(expected, output_to_show(comparison), example.flags);
    let exit_status = comparison.observed.exit_status;
    if exit_status != 0 && !example.runs_script() {
        got.push_str(&format!("[{exit_status}]\n"));
    }
    if failure.at.is_none() && expected.style == Style::Printed {
        failure.at = first_unprinted(example, actual);
    }
    // Under doctest's rules a tab in the docs is spaces, which the diff must show.
    let want = if example.flags.contains(Flags::KEEP_TRAILING_WHITESPACE) {
        expand_tabs(&expected.text, expected.tab_column()).into_owned()
    } else {
        expected.text.to_string()
    };
    // `--update` never writes down a script's exception.
    if !example.runs_script() || split_at_traceback(&got).is_none() {
        failure.replacement = Some(got.clone());
    }
    failure.diff = Some(Difference { want, got });
}

/// Under xdoctest, earlier statements' output belongs to it, and an echoed `None` does not.
fn output_to_show(comparison: &Comparison<'_>) -> String {
    let example = comparison.example;
    let capture = &comparison.observed.capture;
    let output = capture.text(compared_streams(example, example.flags));
    // What an assignment prints is more likely to be what the docs show than its value is.
    if example.shown_target().is_some() && capture.has(Stream::Stdout) {
        return capture.text(|stream| stream == Stream::Stdout);
    }
    if example.style() != Some(Style::Loose) {
        return output;
    }
    let own = match output.strip_suffix("None\n") {
        Some(printed) if capture.has(Stream::Value) => printed,
        _ => &output,
    };
    comparison.unclaimed.concat() + own
}

/// Expected text that `got` would match, keeping what it can of the present one.
fn restated(expected: &Expected, got: String, flags: Flags) -> String {
    let mut written = as_written(&got, expected.style, flags);
    if !flags.contains(Flags::KEEP_TRAILING_WHITESPACE) {
        let lines = written.split_terminator('\n');
        written = lines.flat_map(|line| [line.trim_end(), "\n"]).collect();
    }
    if expected.text.len() + got.len() < SEARCH_LIMIT {
        let closer_to_docs = keep_matching_lines(&expected.text, &written, flags);
        if output_matches(expected, &closer_to_docs, got, flags) {
            return closer_to_docs;
        }
    }
    written
}

/// The first `#>` comment whose text is missing from the output.
fn first_unprinted(example: &Example, got: &str) -> Option<Place> {
    let comments = printed_lines(&example.source);
    let mut want = String::new();
    let mut ends = Vec::new();
    for (_, text) in &comments {
        want.extend([text, "\n"]);
        ends.push(want.len());
    }
    let printed = ends.partition_point(|end| printed_match(&want[..*end], got, example.flags));
    let (line_index, _) = comments.get(printed)?;
    Some(example.place_of(*line_index))
}

fn flag_hint(comparison: &Comparison<'_>) -> Option<String> {
    let example = comparison.example;
    let has_value = comparison.observed.capture.has(Stream::Value);
    hints::mending_flags(example, |more| {
        let hides_all_output = more.contains(Flags::IGNORE_STDOUT) && !has_value;
        !hides_all_output && comparison.check(example.flags | more).is_ok()
    })
}
