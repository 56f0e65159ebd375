//! The results of a whole run, their totals, and the exit status that follows.

use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;

use super::coverage::Coverage;
use super::document::{CheckedDocument, Outcome};
use super::timing::Timing;
use crate::compare::verdict::{Status, Verdict};
use crate::diagnostic::{Category, Diagnostic, Standing};
use crate::error::{EXIT_EMPTY, EXIT_OK, EXIT_SIGNAL_BASE, EXIT_WRONG};
use crate::inputs::Inputs;

#[derive(Debug, Default)]
pub struct Report {
    pub root: PathBuf,
    /// The project's own, if anything failed.
    pub packages: Vec<String>,
    /// The folder that holds them.
    pub package_folder: Option<PathBuf>,
    /// mdBook or Sphinx chose the documents.
    pub is_build: bool,
    /// The API check was made, so what it did not find is not there.
    pub has_api_check: bool,
    /// How many links, signatures and parameters were read, if `--references` is on.
    pub references: Option<usize>,
    /// In order of path.
    pub documents: Vec<CheckedDocument>,
    /// Those that are no result of one document.
    pub warnings: Vec<Diagnostic>,
    pub signal: Option<u8>,
    pub seconds: f64,
    pub timing: Arc<Timing>,
    /// The number of jobs, if each document had a process of its own.
    pub isolating_jobs: Option<usize>,
    /// Examples whose expected output `--update` rewrote.
    pub updated: usize,
    /// The fixes that `--fix` made before this run.
    pub fixed: usize,
    /// Under `--diff`: what would have been saved.
    pub diff: Option<String>,
    /// Nothing to check is no fault: the user said so, or other shards have the documents.
    pub may_be_empty: bool,
    /// The percentage of the examples that must pass.
    pub fail_under: Option<f64>,
    /// `--list`: nothing was run.
    pub is_listing: bool,
    /// How many were passed over for want of `--also notebooks`.
    pub unopened_notebooks: usize,
    /// What the API check and each `conf.py` read, if inputs are tracked.
    pub other_inputs: Vec<Arc<Inputs>>,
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
    pub findings: usize,
    pub pending: usize,
    pub cached: usize,
    pub unopened_notebooks: usize,
}

impl Summary {
    fn count(&mut self, verdict: &Verdict) {
        match verdict.status {
            Status::Passed => self.passed += 1,
            Status::Compiled => self.compiled += 1,
            Status::Failed => self.failed += 1,
            Status::Error => self.error += 1,
            Status::Skipped => self.skipped += 1,
            Status::Known => self.known += 1,
            Status::Pending => self.pending += 1,
        }
        if verdict.cached {
            self.cached += 1;
        }
    }
}

impl Report {
    /// In order of path and line.
    pub fn outcomes(&self, wanted: impl Fn(&Outcome) -> bool) -> Vec<(&CheckedDocument, &Outcome)> {
        let mut chosen = Vec::new();
        for checked in &self.documents {
            for outcome in &checked.outcomes {
                if wanted(outcome) {
                    chosen.push((checked, outcome));
                }
            }
        }
        chosen.sort_by(|(_, a), (_, b)| a.example.place.cmp(&b.example.place));
        chosen
    }

    /// The problems and findings, in order and once each, though several documents may include the
    /// file. One is known only if it is known in all of them.
    pub fn errors(&self) -> Vec<&Diagnostic> {
        let documents = self.documents.iter();
        let mut errors: Vec<_> = documents.flat_map(CheckedDocument::errors).collect();
        errors.sort();
        errors.dedup_by(|later, earlier| {
            let is_repeat = later.repeats(earlier);
            if is_repeat && later.fails_run() {
                *earlier = later;
            }
            is_repeat
        });
        errors
    }

    pub fn open(&self, category: Category) -> Vec<&Diagnostic> {
        let mut errors = self.errors();
        errors.retain(|error| error.is_open(category));
        errors
    }

    pub fn has_results(&self) -> bool {
        self.documents.iter().any(|checked| {
            checked.errors().next().is_some() || checked.outcomes.iter().any(Outcome::is_counted)
        })
    }

    pub fn all_warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        let documents = self.documents.iter();
        let of_documents = documents.flat_map(|checked| checked.open(Category::Warning));
        self.warnings.iter().chain(of_documents)
    }

    pub fn summary(&self) -> Summary {
        let mut summary = Summary {
            unopened_notebooks: self.unopened_notebooks,
            ..Summary::default()
        };
        for outcome in self.documents.iter().flat_map(|checked| &checked.outcomes) {
            if outcome.is_counted() {
                summary.count(&outcome.verdict);
            }
        }
        for error in self.errors() {
            match error.category() {
                _ if error.standing == Standing::Known => summary.known += 1,
                Category::Finding => summary.findings += 1,
                _ => summary.problems += 1,
            }
        }
        summary
    }

    pub fn falls_short(&self) -> bool {
        let is_below = |least| Coverage::of_run(self).percent_passed() < least;
        !self.is_listing && self.fail_under.is_some_and(is_below)
    }

    pub fn has_diff(&self) -> bool {
        self.diff.as_ref().is_some_and(|diff| !diff.is_empty())
    }

    pub fn exit_status(&self) -> u8 {
        if let Some(signal) = self.signal {
            return EXIT_SIGNAL_BASE + signal;
        }
        let summary = self.summary();
        if summary.failed + summary.error + summary.problems + summary.findings > 0
            || self.has_diff()
            || self.falls_short()
        {
            return EXIT_WRONG;
        }
        let not_skipped = summary.passed + summary.compiled + summary.known + summary.pending;
        if not_skipped + self.references.unwrap_or(0) == 0 && !self.may_be_empty {
            return EXIT_EMPTY;
        }
        EXIT_OK
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Code;
    use crate::plan::Kind;
    use crate::testing::{checked, finding, prints, report_of};

    fn report_with(status: Status) -> Report {
        let mut checked = checked("a.md", "```python\nf()\n```\n", [prints("")]);
        checked.outcomes[0].verdict.status = status;
        report_of(checked)
    }

    #[test]
    fn the_exit_status_follows_the_verdicts() {
        for (status, exit_status) in [
            (Status::Passed, 0),
            (Status::Compiled, 0),
            (Status::Known, 0),
            (Status::Pending, 0),
            (Status::Failed, 1),
            (Status::Error, 1),
            (Status::Skipped, 5),
        ] {
            assert_eq!(report_with(status).exit_status(), exit_status, "{status:?}");
        }
    }

    #[test]
    fn allowing_an_empty_run_excuses_nothing_else() {
        let mut report = report_with(Status::Skipped);
        report.may_be_empty = true;
        assert_eq!(report.exit_status(), 0);
        let place = report.documents[0].outcomes[0].example.place.clone();
        let problem = Diagnostic::at(Code::BadMarker, &place, "bad");
        report.documents[0].diagnostics = vec![problem.clone(), problem];
        assert_eq!(report.summary().problems, 1);
        assert_eq!(report.exit_status(), 1);
        report.signal = Some(2);
        assert_eq!(report.exit_status(), 130);
    }

    #[test]
    fn a_finding_fails_the_run_once_unless_it_is_known() {
        let mut report = report_with(Status::Compiled);
        report.documents[0].diagnostics = vec![finding("a.md"), finding("a.md")];
        assert_eq!((report.summary().findings, report.exit_status()), (1, 1));
        for finding in &mut report.documents[0].diagnostics {
            finding.standing = Standing::Known;
        }
        assert_eq!((report.summary().known, report.exit_status()), (1, 0));
    }

    #[test]
    fn setup_counts_only_when_it_goes_wrong() {
        for (status, exit_status) in [(Status::Passed, 5), (Status::Error, 1)] {
            let mut report = report_with(status);
            report.documents[0].outcomes[0].example.kind = Kind::Setup;
            assert_eq!(report.exit_status(), exit_status);
        }
    }
}
