//! `COMMENT_OUTPUT`: holds each statement's output against the comments that state it.

use super::mismatch::Comparison;
use super::observed::compared_streams;
use super::text::commented_match;
use super::verdict::{Difference, Failure};
use crate::flags::Flags;
use crate::plan::{Stated, stated_results};

struct Checked<'e> {
    stated: Stated<'e>,
    got: String,
    is_match: bool,
}

impl<'e> Comparison<'e> {
    pub(super) fn comments_match(&self, flags: Flags) -> bool {
        self.check_each_statement(flags)
            .iter()
            .all(|it| it.is_match)
    }

    fn check_each_statement(&self, flags: Flags) -> Vec<Checked<'e>> {
        let streams = compared_streams(self.example, flags);
        let mut outputs = self
            .observed
            .capture
            .between_boundaries(streams)
            .into_iter();
        let mut all = Vec::new();
        for stated in stated_results(&self.example.source) {
            // The block may be meant to raise before its end.
            let Some(got) = outputs.next() else { break };
            let is_match = self.as_is_or_replaced(&stated.text(), &got, |want, got| {
                statement_matches(&stated, want, got, flags)
            });
            all.push(Checked {
                stated,
                got,
                is_match,
            });
        }
        all
    }

    /// Shows the first statement that is wrong, and gives the comments' text for all of them.
    pub(super) fn explain_comments(&self, failure: &mut Failure) {
        let mut replacement = String::new();
        for checked in self.check_each_statement(self.example.flags) {
            let want = checked.stated.text();
            if checked.is_match {
                replacement.push_str(&want);
                continue;
            }
            let got: String = checked
                .got
                .lines()
                .flat_map(|it| [it.trim_end(), "\n"])
                .collect();
            replacement.push_str(&got);
            if failure.diff.is_none() {
                failure.at = Some(self.example.place_of(checked.stated.lines.start));
                failure.diff = Some(Difference { want, got });
            }
        }
        failure.replacement = Some(replacement);
    }
}

fn statement_matches(stated: &Stated<'_>, want: &str, got: &str, flags: Flags) -> bool {
    // A prompt shows nothing for `None`.
    if got.is_empty() && stated.is_expression {
        return commented_match(want, "None\n", flags);
    }
    if commented_match(want, got, flags) {
        return true;
    }
    let mut printed = got.lines();
    stated.is_partial
        && want
            .lines()
            .all(|line| printed.any(|other| commented_match(line, other, flags)))
}
