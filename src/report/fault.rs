//! What went wrong in a run, in the order in which it is reported.

use std::collections::HashMap;

use super::details::details;
use super::escape;
use crate::diagnostic::Diagnostic;
use crate::outcome::{CheckedDocument, Outcome, Report};
use crate::text::Place;

/// A diagnostic that fails the run.
pub struct Fault<'r> {
    pub diagnostic: Diagnostic,
    /// Set for a failure.
    pub example: Option<FailedExample<'r>>,
    /// Where else the same finding is, once findings are gathered.
    pub other_places: Vec<Place>,
    /// How many failures it stands for, which only say the same.
    pub gathered_failures: usize,
}

pub struct FailedExample<'r> {
    pub checked: &'r CheckedDocument,
    pub outcome: &'r Outcome,
    /// The failures that only follow from this one, if those are folded.
    pub followers: Vec<&'r Outcome>,
}

impl<'r> Fault<'r> {
    pub fn of_example(
        checked: &'r CheckedDocument,
        outcome: &'r Outcome,
        followers: Vec<&'r Outcome>,
    ) -> Self {
        Self {
            diagnostic: outcome.diagnostic(),
            example: Some(FailedExample {
                checked,
                outcome,
                followers,
            }),
            other_places: Vec::new(),
            gathered_failures: 0,
        }
    }

    pub fn of_error(error: &Diagnostic) -> Self {
        Self {
            diagnostic: error.clone(),
            example: None,
            other_places: Vec::new(),
            gathered_failures: 0,
        }
    }

    pub fn place(&self) -> &Place {
        self.diagnostic.place()
    }

    /// `failed`, `error`, `problem` or `finding`.
    pub fn label(&self) -> &'static str {
        match &self.example {
            Some(failed) => failed.outcome.verdict.status.name(),
            None => self.diagnostic.category().name(),
        }
    }

    pub fn follower_count(&self) -> usize {
        self.example
            .as_ref()
            .map_or(0, |failed| failed.followers.len())
    }

    pub fn list_other_places(&self) -> String {
        const MOST: usize = 20;
        let places = self.other_places.iter().take(MOST);
        let list = places.map(Place::to_string).collect::<Vec<_>>().join(", ");
        match self.other_places.len().saturating_sub(MOST) {
            0 => list,
            more => format!("{list}, and {more} more that --format short lists"),
        }
    }

    /// The message and any details, for tools that show the place and source themselves.
    pub fn brief(&self) -> String {
        let mut brief = escape::one_line(&self.diagnostic.message.to_string());
        if let Some(failed) = &self.example {
            for (label, text) in details(failed.outcome, false) {
                brief += &format!("\n{label}: {text}");
            }
        }
        brief
    }

    /// `path:line:column: label: message`.
    pub fn in_one_line(&self) -> String {
        let place = self.place();
        let path_and_line = escape::one_line(&place.to_string());
        let text = escape::one_line(&format!("{}: {}", self.label(), self.diagnostic.message));
        format!("{path_and_line}:{}: {text}", place.column)
    }
}

/// In order of path and line. With `fold`, a failure that follows from another goes under it.
pub fn faults(report: &Report, fold: bool) -> Vec<Fault<'_>> {
    let errors = report.errors().into_iter().filter(|it| it.fails_run());
    let mut faults: Vec<_> = errors.map(Fault::of_error).collect();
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
            faults.push(Fault::of_example(checked, outcome, followers));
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
