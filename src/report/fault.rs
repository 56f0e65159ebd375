//! What went wrong in a run, in the order in which it is reported.

use std::collections::HashMap;

use super::escape;
use crate::outcome::{CheckedDocument, Finding, Outcome, Report};
use crate::text::{Place, Problem};

/// A problem, a finding, or a failure with those that only follow from it.
pub enum Fault<'r> {
    Problem(&'r Problem),
    Finding(&'r Finding),
    Failure(&'r CheckedDocument, &'r Outcome, Vec<&'r Outcome>),
}

impl Fault<'_> {
    pub fn place(&self) -> &Place {
        match self {
            Self::Problem(problem) => &problem.place,
            Self::Finding(finding) => &finding.place,
            Self::Failure(_, outcome, _) => outcome.at(),
        }
    }

    /// `path:line:column: status: message`.
    pub fn in_one_line(&self) -> String {
        let (label, message) = match self {
            Self::Problem(problem) => ("problem", &problem.message),
            Self::Finding(finding) => ("finding", &finding.message),
            Self::Failure(_, outcome, _) => {
                (outcome.verdict.status.name(), &outcome.verdict.message)
            }
        };
        let place = self.place();
        let path_and_line = escape::one_line(&place.to_string());
        let text = escape::one_line(&format!("{label}: {message}"));
        format!("{path_and_line}:{}: {text}", place.column)
    }
}

/// In order of path and line. With `fold`, a failure that follows from another goes under it.
pub fn faults(report: &Report, fold: bool) -> Vec<Fault<'_>> {
    let mut faults: Vec<_> = report.problems().into_iter().map(Fault::Problem).collect();
    faults.extend(report.findings().into_iter().map(Fault::Finding));
    for checked in &report.documents {
        let mut failures: Vec<(&Outcome, Vec<&Outcome>)> = Vec::new();
        let mut index_of: HashMap<_, usize> = HashMap::new();
        for outcome in checked.wrong() {
            if fold
                && let Some(failure) = outcome.failure()
                && let Some(cause) = &failure.follows
                && let Some(index) = index_of.get(&(&outcome.group, cause))
            {
                let (_, followers) = &mut failures[*index];
                followers.push(outcome);
            } else {
                index_of.insert((&outcome.group, &outcome.example.place), failures.len());
                failures.push((outcome, Vec::new()));
            }
        }
        for (outcome, followers) in failures {
            faults.push(Fault::Failure(checked, outcome, followers));
        }
    }
    faults.sort_by(|a, b| a.place().cmp(b.place()));
    faults
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::outcome::fold_consequences;
    use crate::testing::{checked, prints, raises, report_of};

    #[test]
    fn a_consequence_is_folded_only_on_request() {
        let missing = raises("NameError: name 'a' is not defined");
        let observed = [raises("OSError"), missing, prints("1\n")];
        let mut checked = checked("a.rst", ">>> a = f()\n>>> a\n>>> 1\n", observed);
        fold_consequences(&mut checked.outcomes);
        let report = report_of(checked);
        let lines = |fold| -> Vec<_> {
            let faults = faults(&report, fold);
            faults.iter().map(|fault| fault.place().line).collect()
        };
        assert_eq!(lines(true), [1, 3]);
        assert_eq!(lines(false), [1, 2, 3]);
    }
}
