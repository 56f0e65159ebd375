//! Judges what an example did against what the docs say. Nothing here touches a file or a process.

mod blend;
pub mod capture;
pub mod exception;
pub mod hints;
mod numbers;
pub mod text;
pub mod verdict;

use capture::{Capture, Stream};
use exception::{Raised, Shown};
use text::BLANKLINE;
use verdict::{Failure, Status, Verdict};

use crate::flags::Flags;
use crate::plan::inline::printed_lines;
use crate::plan::{Action, Example, Expected, Kind, Style};
use crate::text::{Place, expand_tabs};

/// Above this many bytes of output, trying every flag for a hint would take too long.
const HINT_LIMIT: usize = 32 << 10;

/// What the worker saw.
#[derive(Debug, Default)]
pub struct Observed {
    pub capture: Capture,
    pub raised: Option<Raised>,
    pub exit_status: i32,
}

enum Mismatch {
    Output,
    TooLong,
    ExitStatus,
    Unexpected,
    OtherException,
    NotRaised,
}

/// Judges the examples of one group in order.
#[derive(Default)]
pub struct Judge {
    /// Under xdoctest, the output of the statements since the last expected text.
    unclaimed: Vec<String>,
}

fn with_newline(mut text: String) -> String {
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    text
}

fn trim_blank_lines(text: &str) -> String {
    let content = text.trim_end();
    let first = content.len() - content.trim_start().len();
    with_newline(
        content[content[..first]
            .rfind('\n')
            .map_or(0, |newline| newline + 1)..]
            .to_owned(),
    )
}

/// The output, and the `[N]` on the last line.
fn split_status(want: &str) -> (&str, i32) {
    let start = want.trim_end().rfind('\n').map_or(0, |newline| newline + 1);
    let status = want[start..]
        .trim_end()
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']')?.parse().ok());
    status.map_or((want, 0), |status| (&want[..start], status))
}

fn shown_exception(example: &Example) -> Option<Shown<'_>> {
    let expected = example
        .expected
        .as_ref()
        .filter(|_| example.kind != Kind::Shell)?;
    exception::shown_in(&expected.text, expected.style == Style::Loose)
}

fn compared_streams(example: &Example, flags: Flags) -> impl Fn(Stream) -> bool + use<> {
    capture::compared(if example.kind == Kind::Shell {
        flags | Flags::FD | Flags::STDERR
    } else {
        flags
    })
}

/// Output as it would be written in the document.
fn as_written(got: &str, style: Style, flags: Flags) -> String {
    match style {
        Style::Prompt | Style::Loose if !flags.contains(Flags::DONT_ACCEPT_BLANKLINE) => got
            .split_terminator('\n')
            .flat_map(|line| {
                [
                    if line.trim().is_empty() {
                        BLANKLINE
                    } else {
                        line
                    },
                    "\n",
                ]
            })
            .collect(),
        Style::Block | Style::Shell => trim_blank_lines(got),
        _ => with_newline(got.to_owned()),
    }
}

/// Whether `got` matches `want`, which is written in the style of `expected`.
pub fn output_matches(expected: &Expected, want: &str, got: String, flags: Flags) -> bool {
    let column = expected.tab_column;
    match expected.style {
        Style::Prompt | Style::ExactBlock => text::matches(want, &with_newline(got), flags, column),
        Style::Block | Style::Shell => {
            text::matches(
                &trim_blank_lines(want),
                &trim_blank_lines(&got),
                flags,
                column,
            ) || text::matches(want, &with_newline(got), flags, column)
        }
        Style::Printed => {
            flags.contains(Flags::IGNORE_OUTPUT) || text::printed_match(want, &got, flags)
        }
        Style::Loose => text::loose_match(want, &got, flags, column),
    }
}

/// The first `#>` comment whose text is missing from the output.
fn first_unprinted(example: &Example, got: &str) -> Option<Place> {
    let comments = printed_lines(&example.source);
    let (mut want, mut ends) = (String::new(), Vec::new());
    for (_, text) in comments
        .iter()
        .filter(|_| example.style() == Some(Style::Printed))
    {
        want.extend([text, "\n"]);
        ends.push(want.len());
    }
    let found = ends.partition_point(|end| text::printed_match(&want[..*end], got, example.flags));
    (found < ends.len()).then(|| example.place_of(comments[found].0))
}

/// Expected text that `got` would match, keeping what it can of the present one.
fn restated(expected: &Expected, got: String, flags: Flags) -> String {
    let mut written = as_written(&got, expected.style, flags);
    if !flags.contains(Flags::KEEP_TRAILING_WHITESPACE) {
        written = written
            .split_terminator('\n')
            .flat_map(|line| [line.trim_end(), "\n"])
            .collect();
    }
    let blended = (expected.text.len() + got.len() < HINT_LIMIT)
        .then(|| blend::blend(&expected.text, &written, flags));
    blended
        .filter(|blended| output_matches(expected, blended, got, flags))
        .unwrap_or(written)
}

impl Judge {
    pub fn judge(&mut self, example: &Example, observed: &Observed) -> Verdict {
        let mut verdict = captured(example, &observed.capture);
        match self.check(example, observed, example.flags) {
            Ok(()) if example.action == Action::Compile => verdict.status = Status::Compiled,
            Ok(()) => verdict.status = Status::Passed,
            Err(mismatch) => self.explain(&mismatch, example, observed, &mut verdict),
        }
        match example.expected {
            None if example.kind == Kind::Prompt && !verdict.actual.is_empty() => {
                self.unclaimed.push(verdict.actual.clone())
            }
            None => {}
            Some(_) => self.unclaimed.clear(),
        }
        verdict
    }

    fn check(&self, example: &Example, observed: &Observed, flags: Flags) -> Result<(), Mismatch> {
        let require = |holds: bool, otherwise| if holds { Ok(()) } else { Err(otherwise) };
        let shown = shown_exception(example);
        let column = example
            .expected
            .as_ref()
            .map_or(0, |expected| expected.tab_column);
        match (&observed.raised, shown, example.raises.as_deref()) {
            (Some(raised), _, Some(class)) if !raised.is_a(class) => {
                return Err(Mismatch::Unexpected);
            }
            (Some(raised), Some(shown), _) => {
                return require(
                    shown.matches(raised, flags, column),
                    Mismatch::OtherException,
                );
            }
            (Some(_), None, None) => return Err(Mismatch::Unexpected),
            _ if example.action == Action::Compile => return Ok(()),
            (None, _, Some(_)) if example.kind != Kind::Shell => return Err(Mismatch::NotRaised),
            _ => {}
        }
        let Some(expected) = &example.expected else {
            return require(observed.exit_status == 0, Mismatch::ExitStatus);
        };
        let streams = compared_streams(example, flags);
        require(
            flags.contains(Flags::IGNORE_OUTPUT) || !observed.capture.is_cut(&streams),
            Mismatch::TooLong,
        )?;
        let got = || observed.capture.text(&streams);
        let holds = |want: &str, got| output_matches(expected, want, got, flags);
        if example.kind == Kind::Shell {
            let (want, status) = split_status(&expected.text);
            // A command that succeeds may itself print `[1]`.
            if status != observed.exit_status {
                let printed_it = observed.exit_status == 0 && split_status(&got()).1 == status;
                return require(
                    printed_it && holds(&expected.text, got()),
                    Mismatch::ExitStatus,
                );
            }
            return require(
                holds(want, got()) || status == 0 && holds(&expected.text, got()),
                Mismatch::Output,
            );
        }
        if expected.style != Style::Loose {
            return require(holds(&expected.text, got()), Mismatch::Output);
        }
        let value = observed.capture.text(|stream| stream == Stream::Value);
        let printed = observed
            .capture
            .text(|stream| stream != Stream::Value && streams(stream));
        let mut tails = (0..=self.unclaimed.len())
            .rev()
            .map(|start| self.unclaimed[start..].concat() + &printed);
        let found = !value.is_empty()
            && (holds(&expected.text, value) || holds(&expected.text, got()))
            || tails.any(|tail| holds(&expected.text, tail));
        require(found, Mismatch::Output)
    }

    fn explain(
        &self,
        mismatch: &Mismatch,
        example: &Example,
        observed: &Observed,
        verdict: &mut Verdict,
    ) {
        let mut failure = Failure::default();
        if let Some(raised) = &observed.raised {
            failure.at = raised.line.map(|index| example.place_of(index));
            failure.traceback = raised.traceback.clone();
        }
        let headline = observed
            .raised
            .as_ref()
            .and_then(|raised| raised.message.lines().next())
            .unwrap_or("");
        verdict.message = match (mismatch, &observed.raised, shown_exception(example)) {
            (Mismatch::Unexpected, Some(raised), _) => {
                failure.hint = hints::for_exception(example, raised);
                failure.raised = raised.classes.first().cloned();
                match example.raises.as_deref() {
                    Some(class) => format!("expected {class}, but it raised {headline}"),
                    None => headline.to_owned(),
                }
            }
            (Mismatch::OtherException, Some(raised), Some(shown)) => {
                let got = as_written(
                    &shown.counterpart(raised),
                    example.style().unwrap_or(Style::Block),
                    example.flags,
                );
                let same_class =
                    exception::bare_class(&shown.message) == exception::bare_class(&got);
                failure.replacement =
                    (same_class && !shown.is_tree).then(|| format!("{}{got}", shown.stack));
                failure.raised = raised.classes.first().filter(|_| !same_class).cloned();
                failure.diff = Some((shown.message, got));
                format!("it raised another exception than the docs show: {headline}")
            }
            (Mismatch::NotRaised, ..) => match example.raises.as_deref() {
                Some("") | None => "it should raise, but did not".to_owned(),
                Some(class) => format!("it should raise {class}, but did not"),
            },
            (Mismatch::TooLong, ..) => format!(
                "its output is longer than the limit of {} MiB",
                capture::LIMIT >> 20
            ),
            (_, _, shown) => {
                if let Some(expected) = &example.expected {
                    let mut got = restated(expected, self.output(example, observed), example.flags);
                    if observed.exit_status != 0 {
                        got.push_str(&format!("[{}]\n", observed.exit_status));
                    }
                    failure.at = failure
                        .at
                        .or_else(|| first_unprinted(example, &verdict.actual));
                    failure.replacement = Some(got.clone());
                    // Under doctest's rules a tab in the docs is spaces, which the diff must show.
                    let tabs_count = example.flags.contains(Flags::KEEP_TRAILING_WHITESPACE);
                    let want = if tabs_count {
                        expand_tabs(&expected.text, expected.tab_column)
                    } else {
                        (&expected.text).into()
                    };
                    failure.diff = Some((want.into_owned(), got));
                }
                match mismatch {
                    Mismatch::ExitStatus => {
                        format!("the command's exit status was {}", observed.exit_status)
                    }
                    _ if shown.is_some() => "it should raise, but did not".to_owned(),
                    _ => "the output differs from the docs".to_owned(),
                }
            }
        };
        let size = verdict.actual.len() + verdict.other_output.len() + verdict.stderr.len();
        if failure
            .diff
            .as_ref()
            .is_some_and(|(want, got)| size + want.len() + got.len() < HINT_LIMIT)
        {
            failure.hint = hints::mending_flags(example, |more| {
                let hides_all =
                    more.contains(Flags::IGNORE_STDOUT) && !observed.capture.has(Stream::Value);
                !hides_all && self.check(example, observed, example.flags | more).is_ok()
            })
            .or_else(|| hints::for_output(example, &verdict.actual));
        }
        verdict.status = if example.kind.is_hidden() {
            Status::Error
        } else {
            Status::Failed
        };
        match example.kind {
            Kind::Setup => verdict.message.insert_str(0, "setup failed: "),
            Kind::Cleanup => verdict.message.insert_str(0, "cleanup failed: "),
            _ => {}
        }
        verdict.failure = Some(Box::new(failure));
    }

    /// The output to show against the expected text.
    fn output(&self, example: &Example, observed: &Observed) -> String {
        let all = observed
            .capture
            .text(compared_streams(example, example.flags));
        if example.style() != Some(Style::Loose) {
            return all;
        }
        let own = all
            .strip_suffix("None\n")
            .filter(|_| observed.capture.has(Stream::Value))
            .unwrap_or(&all);
        self.unclaimed.concat() + own
    }
}

/// A verdict that holds the example's output and nothing else yet.
pub fn captured(example: &Example, capture: &Capture) -> Verdict {
    let compared = compared_streams(example, example.flags);
    Verdict {
        actual: capture.text(&compared),
        other_output: capture
            .text(|stream| matches!(stream, Stream::Stdout | Stream::RawOut) && !compared(stream)),
        stderr: capture.text(|stream| matches!(stream, Stream::Stderr | Stream::RawErr)),
        ..Verdict::default()
    }
}
