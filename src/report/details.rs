//! What there is to say of a failure besides its place and source.

use super::{diff, escape};
use crate::compare::verdict::Failure;
use crate::flags::Flags;
use crate::outcome::{Outcome, head_and_tail};
use crate::paths;

const MOST_OUTPUT: usize = 6000;

/// A label, and the text under it.
pub type Detail = (&'static str, String);

/// Gives the paths in a traceback from the current folder, and with `/`.
pub fn with_short_paths(traceback: &str) -> String {
    const FRAME: &str = "File \"";
    let in_current_folder = paths::with_slashes(&format!("{}/", paths::current().display()));
    let traceback = traceback.replace("/./", "/");
    let mut pieces = traceback.split(FRAME);
    let mut short = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (file, rest) = piece.split_at(piece.find(['"', '\n']).unwrap_or(piece.len()));
        let file = paths::with_slashes(file);
        short += FRAME;
        short += file.strip_prefix(&in_current_folder).unwrap_or(&file);
        short += rest;
    }
    short
}

/// Empty if the example has none.
pub fn traceback(outcome: &Outcome) -> String {
    match outcome.failure() {
        Some(failure) => with_short_paths(&failure.traceback),
        None => String::new(),
    }
}

/// Lines of output or source, cut to a length that can be read.
pub fn passage(text: &str) -> String {
    escape::harmless(&head_and_tail(text.trim_end(), MOST_OUTPUT)).into_owned()
}

/// A short traceback of one frame would only repeat the source and the message.
fn stack_adds_something(failure: &Failure) -> bool {
    failure.raised.is_none()
        || failure.traceback.matches("File \"").count() > 1
        || failure.traceback.lines().count() > 5
}

pub fn details(outcome: &Outcome, colored: bool) -> Vec<Detail> {
    let verdict = &outcome.verdict;
    let no_failure = Failure::default();
    let failure = outcome.failure().unwrap_or(&no_failure);
    // With a traceback, the diff is of the exception's message.
    let diff_shows_output = failure.diff.is_some() && failure.traceback.is_empty();
    let diff_shows_stderr = diff_shows_output
        && outcome.example.flags.contains(Flags::STDERR)
        && verdict.actual.contains(&verdict.stderr);

    let mut details = Vec::new();
    if let Some(difference) = &failure.diff {
        let rows = diff::render(&difference.want, &difference.got, colored);
        details.push(("diff", format!("- expected, + actual\n{rows}")));
    }
    if stack_adds_something(failure) {
        details.push(("stack", passage(&traceback(outcome))));
    }
    if !diff_shows_output {
        details.push(("stdout", passage(&verdict.actual)));
    }
    details.push(("not compared", passage(&verdict.other_output)));
    if !diff_shows_stderr {
        details.push(("stderr", passage(&with_short_paths(&verdict.stderr))));
    }
    if let Some(hint) = &failure.hint {
        details.push(("help", hint.clone()));
    }
    details.retain(|(_, text)| !text.is_empty());
    details
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compare::capture::Stream;
    use crate::testing::{checked, prints, raises};

    #[test]
    fn output_is_shown_once() {
        for (flags, mut observed, labels) in [
            ("", prints("2\n"), &["diff", "stderr"][..]),
            ("# docheck: +STDERR", prints("2\n"), &["diff"]),
            (
                "# docheck: +STDERR",
                raises("OSError"),
                &["stdout", "stderr"],
            ),
        ] {
            observed.capture.push(Stream::Stderr, b"careful\n");
            let checked = checked("a.rst", &format!(">>> f() {flags}\n1\n"), [observed]);
            let details = details(&checked.outcomes[0], false);
            let found: Vec<_> = details.iter().map(|(label, _)| *label).collect();
            assert_eq!(found, labels);
        }
    }
}
