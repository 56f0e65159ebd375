//! `--strict`: what was meant to be checked, and was not, becomes a problem.
//!
//! It works on results, so that it needs nothing of the cache, the front ends or the reports.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use crate::autodoc;
use crate::extract::Format;
use crate::outcome::{CheckedDocument, Report};
use crate::plan::{Action, SkipReason};
use crate::settings::run::RunSettings;
use crate::text::{About, Place, Problem, Texts, Warning, split_lines};

pub const ADDED_BY_PREPROCESSOR: &str = "examples that another preprocessor added are not checked";

pub fn apply(report: &mut Report, settings: &RunSettings) {
    let checks_docstrings = autodoc::is_covered(report, settings);
    for checked in &mut report.documents {
        if !checked.rules.strict {
            continue;
        }
        let mut problems = problems_of(checked, checks_docstrings);
        checked
            .warnings
            .retain(|warning| !matches!(warning.about, About::NearMiss { .. }));
        checked.problems.append(&mut problems);
        checked.problems.sort();
    }
}

/// For examples in the document at `path` that docheck cannot reach, found after `apply`.
pub fn warn_of_unchecked(report: &mut Report, path: &Path, message: &str) {
    let checked = report
        .documents
        .iter_mut()
        .find(|checked| checked.document.path == path);
    match checked {
        Some(checked) if checked.rules.strict => {
            let problem = Problem::of_file(Place::start_of(path), message.to_owned());
            checked.problems.push(problem);
        }
        _ => report.warnings.push(Warning::of_file(path, message)),
    }
}

/// The problems that a document is spared because it is not strict.
pub fn would_add(checked: &CheckedDocument) -> Vec<Problem> {
    if checked.rules.strict {
        return Vec::new();
    }
    let mut problems = problems_of(checked, false);
    // Whether a preprocessor adds examples is not kept with the document.
    let start = Place::start_of(&checked.document.path);
    problems.push(Problem::of_file(start, ADDED_BY_PREPROCESSOR.to_owned()));
    problems
}

fn problems_of(checked: &CheckedDocument, checks_docstrings: bool) -> Vec<Problem> {
    let mut problems = unrun_blocks(checked, checks_docstrings);
    for warning in &checked.warnings {
        if let About::NearMiss { line, column } = warning.about {
            let path = warning.path.clone();
            let place = Place { path, line, column };
            problems.push(Problem::of_file(place, warning.message.clone()));
        }
    }
    add_excerpts(&mut problems, checked);
    problems
}

/// One problem for each block, on its first example that nobody asked to skip.
fn unrun_blocks(checked: &CheckedDocument, checks_docstrings: bool) -> Vec<Problem> {
    let mut problems = Vec::new();
    let without_ipython = SkipReason::NoIpython.to_string();
    let without_shell = SkipReason::NoShell.to_string();
    let mut reported_blocks = HashSet::new();
    for outcome in &checked.outcomes {
        let example = &outcome.example;
        let reason = match &example.action {
            Action::Skip(reason) => reason,
            _ if outcome.verdict.message == without_ipython => &SkipReason::NoIpython,
            _ if outcome.verdict.message == without_shell => &SkipReason::NoShell,
            _ => continue,
        };
        // The docstrings that autodoc shows are then checked in their modules.
        let is_checked_elsewhere = *reason == SkipReason::Autodoc && checks_docstrings;
        if reason.is_unasked()
            && !is_checked_elsewhere
            && reported_blocks.insert(example.block.index)
        {
            let message = format!("this is not checked: {reason}");
            problems.push(Problem::of_file(example.place.clone(), message));
        }
    }
    problems
}

/// Results hold no text, so each file is read again. One that is gone gives no excerpt.
fn add_excerpts(problems: &mut [Problem], checked: &CheckedDocument) {
    const MAX_CHARACTERS: usize = 200;
    let texts = Texts::default();
    let mut lines_by_file: HashMap<Arc<Path>, Vec<&str>> = HashMap::new();
    for Problem { place, excerpt, .. } in problems {
        let Some(file) = checked.files.iter().find(|file| file.path == place.path) else {
            continue;
        };
        // Its lines are JSON, and may hold images.
        if Format::of(&file.path) == Format::Notebook {
            continue;
        }
        let lines = lines_by_file.entry(file.path.clone()).or_insert_with(|| {
            let text = texts.read(&file.path, file.charset).unwrap_or("");
            split_lines(text).map(|(line, _)| line).collect()
        });
        if let Some(line) = lines.get((place.line as usize).saturating_sub(1)) {
            let from_column = line.trim_end().chars().skip(place.column as usize - 1);
            *excerpt = from_column.take(MAX_CHARACTERS).collect();
        }
    }
}
