//! Whether an example did what the docs say, and if not, in what way.

use super::capture::Stream;
use super::exception::{self, Raised, Shown};
use super::observed::{Observed, compared_streams};
use super::scripts::script_matches;
use super::styles::output_matches;
use super::text;
use super::tolerance::is_close;
use crate::flags::Flags;
use crate::plan::{Action, Example, Expected, Kind, Style};
use crate::settings::replacement::{self, Replacement};

pub enum Mismatch<'e> {
    Output,
    TooLong,
    ExitStatus,
    /// The docs allow no exception, or a marker names another class.
    Unexpected(&'e Raised),
    /// The docs show the traceback of another exception.
    OtherException(&'e Raised, Shown<'e>),
    /// A marker says that it raises.
    NotRaised,
}

/// One example, set against what it did.
pub struct Comparison<'e> {
    pub example: &'e Example,
    pub observed: &'e Observed,
    /// Under xdoctest, the output of the statements since the last expected text.
    pub unclaimed: &'e [String],
    pub replacements: &'e [Replacement],
}

impl<'e> Comparison<'e> {
    /// `flags` replace the example's own, so that a hint can try others.
    pub fn check(&self, flags: Flags) -> Result<(), Mismatch<'e>> {
        let Some(is_accepted) = self.observed.checker_accepts else {
            return self.check_by_own_rules(flags);
        };
        if is_accepted {
            return Ok(());
        }
        // The checker does not say what is wrong, so docheck's own rules do where they can.
        self.check_by_own_rules(flags)?;
        match (&self.observed.raised, self.shown_exception()) {
            (Some(raised), Some(shown)) => Err(Mismatch::OtherException(raised, shown)),
            _ => Err(Mismatch::Output),
        }
    }

    fn check_by_own_rules(&self, flags: Flags) -> Result<(), Mismatch<'e>> {
        let example = self.example;
        if let Some(raised) = &self.observed.raised {
            if let Some(class) = &example.raises
                && !raised.is_a(class)
            {
                return Err(Mismatch::Unexpected(raised));
            }
            if let Some(shown) = self.shown_exception() {
                let expected = example.expected.as_ref();
                let tab_column = expected.map_or(0, |expected| expected.tab_column());
                let is_same = shown.matches(raised, flags, tab_column)
                    || self.is_same_once_replaced(&shown, raised, flags);
                return require(is_same, Mismatch::OtherException(raised, shown));
            }
            if example.raises.is_none() && !example.may_raise() {
                return Err(Mismatch::Unexpected(raised));
            }
        }
        if example.action == Action::Compile {
            return Ok(());
        }
        // A command's way to raise is its exit status.
        let has_failed = self.observed.exit_status != 0;
        let must_raise = example.raises.is_some() && !example.may_raise();
        if must_raise && self.observed.raised.is_none() && !has_failed {
            return Err(Mismatch::NotRaised);
        }
        match &example.expected {
            Some(expected) => self.check_output(expected, flags),
            None => require(
                !has_failed || example.raises.is_some(),
                Mismatch::ExitStatus,
            ),
        }
    }

    /// Whether `is_match` holds for the texts as they are, or after the setting `replace`.
    pub(super) fn as_is_or_replaced(
        &self,
        want: &str,
        got: &str,
        is_match: impl Fn(&str, &str) -> bool,
    ) -> bool {
        let replaced = |text| replacement::apply(self.replacements, text);
        is_match(want, got)
            || (!self.replacements.is_empty() && is_match(&replaced(want), &replaced(got)))
    }

    /// No replacement makes an exception one of another class.
    fn is_same_once_replaced(&self, shown: &Shown<'_>, raised: &Raised, flags: Flags) -> bool {
        let got = shown.counterpart(raised);
        exception::bare_class(&shown.message) == exception::bare_class(&got)
            && !self.replacements.is_empty()
            && self.as_is_or_replaced(&shown.message, &got, |want, got| {
                text::matches(want, got, flags, 0)
            })
    }

    fn text_matches(&self, expected: &Expected, want: &str, got: &str, flags: Flags) -> bool {
        self.as_is_or_replaced(want, got, |want, got| {
            output_matches(expected, want, got.to_owned(), flags)
        })
    }

    /// The exception whose traceback is the expected output. A command's or a notebook's is only text.
    pub fn shown_exception(&self) -> Option<Shown<'e>> {
        if self.example.kind == Kind::Shell || self.example.style() == Some(Style::Stored) {
            return None;
        }
        let expected = self.example.expected.as_ref()?;
        if expected.style == Style::Loose {
            exception::shown_anywhere_in(&expected.text)
        } else {
            exception::shown_in(&expected.text)
        }
    }

    fn check_output(&self, expected: &Expected, flags: Flags) -> Result<(), Mismatch<'e>> {
        let is_left_out = expected.style == Style::Prompt && expected.text.is_empty();
        if is_left_out && flags.contains(Flags::OPTIONAL_OUTPUT) {
            return Ok(());
        }
        let capture = &self.observed.capture;
        let is_compared = compared_streams(self.example, flags);
        if capture.is_cut(&is_compared) && !flags.contains(Flags::IGNORE_OUTPUT) {
            return Err(Mismatch::TooLong);
        }
        let got = capture.text(&is_compared);
        if self.example.runs_script() {
            return self.check_script(expected, &got, flags);
        }
        if self.example.kind == Kind::Shell {
            return self.check_command(expected, &got, flags);
        }
        if let Some(tolerance) = self.example.cell.and_then(|cell| cell.tolerance) {
            return require(is_close(&expected.text, &got, tolerance), Mismatch::Output);
        }
        let matches = |got: &str| self.text_matches(expected, &expected.text, got, flags);
        let is_match = match expected.style {
            Style::Loose => self.matches_as_in_xdoctest(expected, got, flags),
            Style::Commented => self.comments_match(flags),
            // The docs may show what it prints, or the value, or both.
            _ if self.example.shown_target().is_some() => {
                let printed = capture.text(|stream| stream != Stream::Value && is_compared(stream));
                let value = capture.text(|stream| stream == Stream::Value);
                matches(&got) || matches(&value) || (!printed.is_empty() && matches(&printed))
            }
            _ => matches(&got),
        };
        require(is_match, Mismatch::Output)
    }

    /// Tutorials show a script's complaints without its exit status, so that counts only if stated.
    fn check_script(
        &self,
        expected: &Expected,
        got: &str,
        flags: Flags,
    ) -> Result<(), Mismatch<'e>> {
        let matches = |want: &str| {
            script_matches(want, got, |want, got| {
                self.text_matches(expected, want, got, flags)
            })
        };
        let stated = Transcript::of(&expected.text);
        let has_stated_status = stated.exit_status == self.observed.exit_status;
        let is_match = matches(&expected.text) || (has_stated_status && matches(stated.output));
        require(is_match, Mismatch::Output)
    }

    fn check_command(
        &self,
        expected: &Expected,
        got: &str,
        flags: Flags,
    ) -> Result<(), Mismatch<'e>> {
        let matches = |want: &str| self.text_matches(expected, want, got, flags);
        let stated = Transcript::of(&expected.text);
        if stated.exit_status == self.observed.exit_status {
            // A last line of `[0]` may be output rather than a status.
            let is_match =
                matches(stated.output) || (stated.exit_status == 0 && matches(&expected.text));
            return require(is_match, Mismatch::Output);
        }
        let allows_any_failure = self.example.raises.is_some() && stated.output == expected.text;
        if allows_any_failure {
            return require(matches(&expected.text), Mismatch::Output);
        }
        // A command that succeeds may itself print `[1]`.
        let printed_the_status =
            self.observed.exit_status == 0 && Transcript::of(got).exit_status == stated.exit_status;
        let is_match = printed_the_status && matches(&expected.text);
        require(is_match, Mismatch::ExitStatus)
    }

    /// The expected text may be the value, all of the output, or what the last statements printed.
    fn matches_as_in_xdoctest(&self, expected: &Expected, got: String, flags: Flags) -> bool {
        let matches = |got: String| self.text_matches(expected, &expected.text, &got, flags);
        let capture = &self.observed.capture;
        let value = capture.text(|stream| stream == Stream::Value);
        if !value.is_empty() && (matches(value) || matches(got)) {
            return true;
        }
        let is_compared = compared_streams(self.example, flags);
        let printed = capture.text(|stream| stream != Stream::Value && is_compared(stream));
        (0..=self.unclaimed.len())
            .rev()
            .any(|first| matches(self.unclaimed[first..].concat() + &printed))
    }
}

fn require(holds: bool, otherwise: Mismatch<'_>) -> Result<(), Mismatch<'_>> {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// A command's output, whose last line may give the exit status as `[N]`.
struct Transcript<'t> {
    output: &'t str,
    exit_status: i32,
}

impl<'t> Transcript<'t> {
    fn of(text: &'t str) -> Self {
        let start = text.trim_end().rfind('\n').map_or(0, |newline| newline + 1);
        let (output, last_line) = text.split_at(start);
        if let Some(rest) = last_line.trim_end().strip_prefix('[')
            && let Some(number) = rest.strip_suffix(']')
            && let Ok(exit_status) = number.parse()
        {
            return Self {
                output,
                exit_status,
            };
        }
        Self {
            output: text,
            exit_status: 0,
        }
    }
}
