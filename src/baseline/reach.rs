//! Which entries a run has put to the test. Only those can be said to hold no longer.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::entry::{Entries, Name, Subject, Terms};
use super::ledger::Ledger;
use crate::compare::verdict::Status;
use crate::outcome::{CheckedDocument, Outcome, Report};
use crate::plan::SkipReason;
use crate::settings::options::CodeBlocks;
use crate::settings::rules::Rules;
use crate::severity;

/// The kinds of fault that the run would have seen anywhere in a document.
struct Seen {
    failures: bool,
    problems: bool,
    findings: bool,
    references: bool,
}

pub struct Reach<'r> {
    root: &'r Path,
    is_build: bool,
    documents: HashMap<String, Seen>,
    /// Examples that did not run, and what only other settings would have made an error.
    untested: HashSet<Name>,
}

impl<'r> Reach<'r> {
    /// `report` is as it was before the baseline was applied.
    pub fn of(report: &Report, known: &Ledger, root: &'r Path) -> Self {
        let mut reach = Self {
            root,
            is_build: report.is_build,
            documents: HashMap::new(),
            untested: HashSet::new(),
        };
        let has_diagnostics = known
            .entries()
            .any(|(name, ..)| !matches!(name.subject, Subject::Example { .. }));
        for checked in &report.documents {
            let entries = Entries::of(&checked.document, root);
            let is_whole = was_read_whole(checked) && !report.is_listing && report.signal.is_none();
            // A new problem, such as a lost include, may hide text that is still there.
            let mut problems = checked.problems();
            let hides_nothing = problems.all(|problem| known.holds(&entries.for_error(problem)));
            let mut outcomes = checked.outcomes.iter();
            let ran_to_end =
                !checked.rules.compile_only && !outcomes.any(|it| it.verdict.is_cut_short);
            let seen = Seen {
                failures: is_whole && hides_nothing,
                // Some problems show only when the examples run.
                problems: is_whole && hides_nothing && ran_to_end,
                findings: is_whole && hides_nothing && report.has_api_check,
                references: is_whole && hides_nothing && report.references.is_some(),
            };
            reach.documents.insert(entries.path().to_owned(), seen);

            for outcome in &checked.outcomes {
                if may_run_another_time(outcome, &checked.rules) {
                    let subject = Subject::of_example(&outcome.example);
                    reach.untested.insert(entries.name(subject));
                }
            }
            if has_diagnostics {
                for problem in severity::spared(checked) {
                    reach
                        .untested
                        .extend(entries.for_error(&problem).names().cloned());
                }
            }
        }
        reach
    }

    pub fn has_tested(&self, name: &Name, terms: &Terms) -> bool {
        let Some(seen) = self.documents.get(&name.path) else {
            return !name.has_document_in(self.root);
        };
        if self.untested.contains(name) || (terms.needs_build && !self.is_build) {
            return false;
        }
        match name.subject {
            Subject::Example { .. } => seen.failures,
            Subject::Problem { .. } | Subject::WordedProblem { .. } => seen.problems,
            Subject::Finding { .. } => seen.findings,
            Subject::Reference { .. } => seen.references,
        }
    }
}

/// False if it ran, or if the page itself says that it never will.
fn may_run_another_time(outcome: &Outcome, rules: &Rules) -> bool {
    match (outcome.verdict.status, outcome.example.skip_reason()) {
        (Status::Skipped, Some(SkipReason::Marked(_))) => false,
        (Status::Compiled, _) => rules.compile_only || rules.code_blocks != CodeBlocks::Run,
        (status, _) => matches!(status, Status::Skipped | Status::Pending),
    }
}

/// Whether what the run did not see has really gone from the document.
fn was_read_whole(checked: &CheckedDocument) -> bool {
    let document = &checked.document;
    let is_unimported_module = document.module.is_some()
        && checked.facts.docstrings.is_none()
        && !checked.outcomes.is_empty();
    let is_narrowed = !document.lines.is_empty() || document.filter.is_some();
    !is_unimported_module && !is_narrowed
}
