//! How much of the docs a run has checked.

use serde::Serialize;

use super::document::{CheckedDocument, Outcome};
use super::report::Report;
use crate::compare::verdict::Status;
use crate::flags::Flags;
use crate::plan::{Kind, SkipReason, stated_results};

#[derive(Debug, Default, Clone, Copy, Serialize)]
pub struct Coverage {
    pub examples: usize,
    pub passed: usize,
    /// The examples that state output.
    pub stated: usize,
    /// Those of them whose output was compared, and matched.
    pub compared: usize,
}

/// Which outcomes of a run are examples to be covered.
#[derive(Clone, Copy)]
pub struct CoverageScope {
    has_docstrings: bool,
}

impl CoverageScope {
    pub fn of(report: &Report) -> Self {
        let mut documents = report.documents.iter();
        Self {
            has_docstrings: documents.any(|it| it.document.module.is_some()),
        }
    }

    /// An autodoc directive stands for docstrings, so it counts only if the run has none.
    pub fn holds(self, outcome: &Outcome) -> bool {
        let is_autodoc = matches!(outcome.example.skip_reason(), Some(SkipReason::Autodoc));
        outcome.is_counted() && !(is_autodoc && self.has_docstrings)
    }
}

impl Coverage {
    pub fn of_document(checked: &CheckedDocument, scope: CoverageScope) -> Self {
        let mut coverage = Self::default();
        coverage.add(checked, scope);
        coverage
    }

    pub fn of_run(report: &Report) -> Self {
        let scope = CoverageScope::of(report);
        let mut coverage = Self::default();
        for checked in &report.documents {
            coverage.add(checked, scope);
        }
        coverage
    }

    fn add(&mut self, checked: &CheckedDocument, scope: CoverageScope) {
        for outcome in checked.outcomes.iter().filter(|it| scope.holds(it)) {
            self.examples += 1;
            self.passed += usize::from(outcome.verdict.status == Status::Passed);
            self.stated += usize::from(outcome.states_output() || outcome.has_unread_results());
            self.compared += usize::from(outcome.has_matched());
        }
    }

    /// Of no examples, all have passed.
    pub fn percent_passed(self) -> f64 {
        match self.examples {
            0 => 100.0,
            examples => 100.0 * self.passed as f64 / examples as f64,
        }
    }
}

impl Outcome {
    pub fn states_output(&self) -> bool {
        let expected = self.example.expected.as_ref();
        expected.is_some_and(|expected| !expected.text.trim().is_empty())
    }

    pub fn has_matched(&self) -> bool {
        self.verdict.status == Status::Passed
            && self.states_output()
            && !self.example.flags.contains(Flags::IGNORE_OUTPUT)
    }

    /// Its comments state results, which only `COMMENT_OUTPUT` would compare.
    pub fn has_unread_results(&self) -> bool {
        let example = &self.example;
        let is_plain = example.kind == Kind::Code && example.cell.is_none();
        is_plain && example.expected.is_none() && !stated_results(&example.source).is_empty()
    }
}
