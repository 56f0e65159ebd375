//! Gives each example that ran its verdict.

use super::explain::explain;
use super::mismatch::Comparison;
use super::observed::{Observed, captured};
use super::verdict::{Status, Verdict};
use crate::plan::{Action, Example, Kind};
use crate::settings::replacement::Replacement;

/// Judges the examples of one group in order.
#[derive(Default)]
pub struct Judge<'r> {
    replacements: &'r [Replacement],
    /// Under xdoctest, the output of the statements since the last expected text.
    unclaimed: Vec<String>,
}

impl<'r> Judge<'r> {
    pub fn new(replacements: &'r [Replacement]) -> Self {
        Self {
            replacements,
            unclaimed: Vec::new(),
        }
    }

    pub fn judge(&mut self, example: &Example, observed: &Observed) -> Verdict {
        let comparison = Comparison {
            example,
            observed,
            unclaimed: &self.unclaimed,
            replacements: self.replacements,
        };
        let mut verdict = captured(example, &observed.capture);
        match comparison.check(example.flags) {
            Ok(()) if example.action == Action::Compile => verdict.status = Status::Compiled,
            Ok(()) => verdict.status = Status::Passed,
            Err(mismatch) => explain(&comparison, &mismatch, &mut verdict),
        }
        if example.expected.is_some() {
            self.unclaimed.clear();
        } else if example.kind == Kind::Prompt && !verdict.actual.is_empty() {
            self.unclaimed.push(verdict.actual.to_string());
        }
        verdict
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{checked, prints, raises};

    fn verdict(page: &str, observed: Observed) -> Verdict {
        checked("a.md", page, [observed]).outcomes.remove(0).verdict
    }

    #[test]
    fn messages_say_what_went_wrong() {
        let prompt = "```pycon\n>>> f()\n1\n```\n";
        let traceback = "```pycon\n>>> f()\nTraceback (most recent call last):\nKeyError: 1\n```\n";
        let marked = "<!-- docheck: raises=KeyError -->\n```python\nf()\n```\n";
        let other = "it raised another exception than the docs show: KeyError: 2";
        for (page, observed, message) in [
            (prompt, prints("1\n"), ""),
            (prompt, prints("2\n"), "the output differs from the docs"),
            (prompt, raises("KeyError: 1"), "KeyError: 1"),
            (traceback, raises("KeyError: 1"), ""),
            (traceback, raises("KeyError: 2"), other),
            (traceback, prints(""), "it should raise, but did not"),
            (marked, raises("KeyError: 1"), ""),
            (marked, prints(""), "it should raise KeyError, but did not"),
            (
                marked,
                raises("OSError"),
                "expected KeyError, but it raised OSError",
            ),
        ] {
            let verdict = verdict(page, observed);
            assert_eq!(verdict.message, message);
            assert_eq!(verdict.status == Status::Passed, message.is_empty());
        }
    }

    #[test]
    fn only_an_exception_of_the_same_class_may_be_rewritten() {
        let header = "Traceback (most recent call last):\n  ...\n";
        let page = format!("```pycon\n>>> f()\n{header}KeyError: 1\n```\n");
        let replacement = |message| {
            verdict(&page, raises(message))
                .failure
                .take()
                .unwrap()
                .replacement
        };
        assert_eq!(
            replacement("KeyError: 2"),
            Some(format!("{header}KeyError: 2\n"))
        );
        assert_eq!(replacement("OSError: 1"), None);
    }

    #[test]
    fn a_failure_points_at_the_first_comment_that_was_not_printed() {
        let page = "```python\nf()\n#> a\ng()\n#> b\n```\n";
        let failure = verdict(page, prints("a\nc\n")).failure.take().unwrap();
        assert_eq!(failure.at.unwrap().line, 5);
    }
}
