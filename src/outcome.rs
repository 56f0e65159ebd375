//! The results of a run, which are all that reporters see.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;
use std::time::SystemTime;

use serde::Serialize;

use crate::compare::capture::Stream;
use crate::compare::hints::missing_name;
use crate::compare::verdict::{Failure, Status, Verdict};
use crate::error::{EXIT_EMPTY, EXIT_OK, EXIT_SIGNAL_BASE, EXIT_WRONG};
use crate::extract::python_lexer::{Kind as TokenKind, Lexer};
use crate::flags::Flags;
use crate::inputs::Inputs;
use crate::plan::{Document, Example, Facts, GroupId, Origin};
use crate::settings::rules::Rules;
use crate::text::Warning;
use crate::text::{FileVersion, Place, Problem};

/// Hears of a run while it goes on, from any thread.
pub trait Observer: Sync {
    fn starting(&self, documents: usize);
    fn output(&self, stream: Stream, bytes: &[u8]);
    fn finished(&self, checked: &CheckedDocument);
}

#[derive(Debug)]
pub struct Outcome {
    pub example: Example,
    pub group: GroupId,
    pub verdict: Verdict,
}

impl Outcome {
    pub fn failure(&self) -> Option<&Failure> {
        self.verdict.failure.as_deref()
    }

    /// The statement that failed, or else the example's start.
    pub fn at(&self) -> &Place {
        self.failure()
            .and_then(|failure| failure.at.as_ref())
            .unwrap_or(&self.example.place)
    }

    /// Setup and cleanup count only when they go wrong.
    pub fn is_counted(&self) -> bool {
        !self.example.kind.is_hidden()
            || self.verdict.status.is_wrong()
            || self.verdict.status == Status::Known
    }

    /// Code from a setting has no place in the document, so it is listed only when it counts.
    pub fn is_listed(&self) -> bool {
        self.is_counted() || !matches!(self.example.origin, Origin::Setting(_))
    }
}

/// One document's results, in running order.
#[derive(Debug)]
pub struct CheckedDocument {
    pub document: Document,
    pub rules: Arc<Rules>,
    pub facts: Facts,
    pub outcomes: Vec<Outcome>,
    pub problems: Vec<Problem>,
    pub warnings: Vec<Warning>,
    pub files: Vec<FileVersion>,
    pub inputs: Option<Arc<Inputs>>,
}

impl CheckedDocument {
    pub fn is_wrong(&self) -> bool {
        !self.problems.is_empty()
            || self
                .outcomes
                .iter()
                .any(|outcome| outcome.verdict.status.is_wrong())
    }
}

#[derive(Debug, Default)]
pub struct Report {
    /// In order of path.
    pub documents: Vec<CheckedDocument>,
    pub warnings: Vec<Warning>,
    pub signal: Option<u8>,
    pub seconds: f64,
    /// Examples whose expected output `--update` rewrote.
    pub updated: usize,
    /// Nothing to check is no fault: the user said so, or other shards have the documents.
    pub may_be_empty: bool,
    /// `--list`: nothing was run.
    pub is_listing: bool,
}

#[derive(Debug, Default, Serialize)]
pub struct Summary {
    pub passed: usize,
    pub compiled: usize,
    pub failed: usize,
    pub error: usize,
    pub skipped: usize,
    pub known: usize,
    pub problems: usize,
    pub pending: usize,
    pub cached: usize,
}

impl Report {
    /// In order of path and line.
    pub fn outcomes(&self, wanted: impl Fn(&Outcome) -> bool) -> Vec<(&CheckedDocument, &Outcome)> {
        let all = self.documents.iter().flat_map(|checked| {
            checked
                .outcomes
                .iter()
                .map(move |outcome| (checked, outcome))
        });
        let mut chosen: Vec<_> = all.filter(|(_, outcome)| wanted(outcome)).collect();
        chosen.sort_by(|(_, a), (_, b)| a.example.place.cmp(&b.example.place));
        chosen
    }

    pub fn wrong(&self) -> Vec<(&CheckedDocument, &Outcome)> {
        self.outcomes(|outcome| outcome.verdict.status.is_wrong())
    }

    /// In order, and once each, though several documents may include the file.
    pub fn problems(&self) -> Vec<&Problem> {
        let mut problems: Vec<_> = self
            .documents
            .iter()
            .flat_map(|checked| &checked.problems)
            .collect();
        problems.sort();
        problems.dedup();
        problems
    }

    pub fn has_results(&self) -> bool {
        self.documents.iter().any(|checked| {
            !checked.problems.is_empty() || checked.outcomes.iter().any(Outcome::is_counted)
        })
    }

    pub fn all_warnings(&self) -> impl Iterator<Item = &Warning> {
        self.warnings
            .iter()
            .chain(self.documents.iter().flat_map(|checked| &checked.warnings))
    }

    pub fn summary(&self) -> Summary {
        let mut summary = Summary {
            problems: self.problems().len(),
            ..Summary::default()
        };
        for outcome in self
            .documents
            .iter()
            .flat_map(|checked| &checked.outcomes)
            .filter(|outcome| outcome.is_counted())
        {
            summary.cached += usize::from(outcome.verdict.cached);
            *match outcome.verdict.status {
                Status::Passed => &mut summary.passed,
                Status::Compiled => &mut summary.compiled,
                Status::Failed => &mut summary.failed,
                Status::Error => &mut summary.error,
                Status::Skipped => &mut summary.skipped,
                Status::Known => &mut summary.known,
                Status::Pending => &mut summary.pending,
            } += 1;
        }
        summary
    }

    pub fn exit_status(&self) -> u8 {
        let summary = self.summary();
        match self.signal {
            Some(signal) => EXIT_SIGNAL_BASE + signal,
            None if summary.failed + summary.error + summary.problems > 0 => EXIT_WRONG,
            None if summary.passed + summary.compiled + summary.known + summary.pending == 0
                && !self.may_be_empty =>
            {
                EXIT_EMPTY
            }
            None => EXIT_OK,
        }
    }
}

/// Marks the failures of one group that only follow from an earlier one.
pub fn fold_consequences(outcomes: &mut [Outcome]) {
    let mut first: Option<Place> = None;
    // Each name in an example that raised, which that example may have failed to bind.
    let mut unbound: HashMap<String, Place> = HashMap::new();
    for Outcome {
        example, verdict, ..
    } in outcomes
    {
        let Some(failure) = &mut verdict.failure else {
            continue;
        };
        let missing = verdict
            .message
            .find("NameError: ")
            .and_then(|start| missing_name(&verdict.message[start..]));
        let only_first = first
            .clone()
            .filter(|_| example.flags.contains(Flags::REPORT_ONLY_FIRST_FAILURE));
        failure.follows = only_first.or_else(|| unbound.get(missing?).cloned());
        let cause = failure.follows.as_ref().unwrap_or(&example.place);
        first.get_or_insert_with(|| cause.clone());
        let mut after_dot = false;
        for token in Lexer::new(&example.source).filter(|_| failure.raised.is_some()) {
            if token.kind == TokenKind::Word && !after_dot {
                unbound
                    .entry(token.text.to_owned())
                    .or_insert_with(|| cause.clone());
            }
            after_dot = token.text == ".";
        }
    }
}

/// Seconds since the Unix epoch.
pub fn now() -> f64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .unwrap_or_default()
        .as_secs_f64()
}

/// The text, or about `most` bytes from its two ends.
pub fn head_and_tail(text: &str, most: usize) -> Cow<'_, str> {
    if text.len() <= most {
        return text.into();
    }
    let boundary = |from: usize| {
        (from..text.len())
            .find(|at| text.is_char_boundary(*at))
            .unwrap_or(text.len())
    };
    let (head, tail) = (boundary(most / 2), boundary(text.len() - most / 2));
    format!(
        "{} [{} bytes left out] {}",
        &text[..head],
        tail - head,
        &text[tail..]
    )
    .into()
}
