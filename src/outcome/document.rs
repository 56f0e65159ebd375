//! The results of one example, and of one document.

use std::sync::Arc;

use super::not_cached::NotCached;
use crate::compare::verdict::{Failure, Status, Verdict};
use crate::diagnostic::{Category, Diagnostic, Severity, Span, Standing};
use crate::inputs::Inputs;
use crate::plan::{Document, Example, Facts, GroupId, Origin};
use crate::settings::rules::Rules;
use crate::text::{FileVersion, Place};

/// An example with its verdict.
#[derive(Debug)]
pub struct Outcome {
    /// Small pieces fit into the room that the plans leave, which one long list would not.
    pub example: Box<Example>,
    pub group: Arc<GroupId>,
    pub verdict: Verdict,
}

impl Outcome {
    pub fn new(example: Example, group: Arc<GroupId>, mut verdict: Verdict) -> Self {
        verdict.shrink_to_fit();
        Self {
            example: Box::new(example),
            group,
            verdict,
        }
    }

    pub fn failure(&self) -> Option<&Failure> {
        self.verdict.failure.as_deref()
    }

    /// The statement that failed, or else the example's start.
    pub fn at(&self) -> &Place {
        self.failure()
            .and_then(|failure| failure.at.as_ref())
            .unwrap_or(&self.example.place)
    }

    /// For an example that went wrong.
    pub fn diagnostic(&self) -> Diagnostic {
        let at = self.at();
        let mut lines = self.example.shown_lines().enumerate();
        let line = lines.find(|(index, _)| self.example.place_of(*index) == *at);
        let span = Span::of_text(at.clone(), line.unwrap_or_default().1.trim_end());
        let code = self.verdict.cause().unwrap_or_default().code();
        Diagnostic {
            fix: self.failure().and_then(|failure| failure.fix.clone()),
            help: self.failure().and_then(|failure| failure.hint.clone()),
            ..Diagnostic::new(code, span, &*self.verdict.message)
        }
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
    /// All but the failures, which belong to `outcomes`.
    pub diagnostics: Vec<Diagnostic>,
    pub files: Vec<FileVersion>,
    pub inputs: Option<Arc<Inputs>>,
    /// Set if the cache is on and the document had to run.
    pub not_cached: Option<NotCached>,
}

impl CheckedDocument {
    /// The examples that failed or met an error.
    pub fn wrong(&self) -> impl Iterator<Item = &Outcome> {
        self.outcomes
            .iter()
            .filter(|outcome| outcome.verdict.status.is_wrong())
    }

    /// Those that are neither known nor ignored.
    pub fn open(&self, category: Category) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics
            .iter()
            .filter(move |it| it.is_open(category))
    }

    pub fn problems(&self) -> impl Iterator<Item = &Diagnostic> {
        self.open(Category::Problem)
    }

    /// Its problems and findings, the known ones too.
    pub fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics
            .iter()
            .filter(|it| it.severity == Severity::Error && it.standing != Standing::Ignored)
    }

    /// Findings do not count: the API check comes after the cache, and is made in every run.
    pub fn is_wrong(&self) -> bool {
        self.problems().next().is_some() || self.wrong().next().is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compare::verdict::Remarks;
    use crate::testing::{checked, prints};

    /// A run holds one of each for every example. A rare field belongs in `Unusual` or `Remarks`.
    #[test]
    fn what_is_kept_of_an_example_stays_small() {
        assert!(size_of::<Example>() <= 168, "{}", size_of::<Example>());
        assert!(size_of::<Outcome>() <= 72, "{}", size_of::<Outcome>());
    }

    #[test]
    fn plain_examples_that_pass_share_their_empty_parts() {
        let page = "```pycon\n>>> 1\n1\n>>> 2\n2\n```\n";
        let mut outcomes = checked("a.md", page, [prints("1\n"), prints("2\n")]).outcomes;
        crate::outcome::fold_consequences(&mut outcomes);
        let (first, second) = (&outcomes[0], &outcomes[1]);
        assert!(std::ptr::eq(&first.example.origin, &second.example.origin));
        assert!(std::ptr::eq::<Remarks>(&*first.verdict, &*second.verdict));
    }
}
