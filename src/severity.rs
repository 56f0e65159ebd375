//! Decides what fails the run, by `--strict`, `--deny` and `--ignore`.
//!
//! It works on results, so that it needs nothing of the cache, the front ends or the reports.

use std::collections::HashSet;

use crate::autodoc;
use crate::compare::verdict::Lack;
use crate::diagnostic::{Code, Diagnostic, Extent, Quote, Severity, Span, Standing};
use crate::extract::Format;
use crate::outcome::{CheckedDocument, Report};
use crate::plan::SkipReason;
use crate::schedule::task;
use crate::settings::Settings;
use crate::settings::adopted::Adopted;
use crate::settings::rules::Level;
use crate::text::FileLines;

pub const ADDED_BY_PREPROCESSOR: &str = "examples that another preprocessor added are not checked";

pub fn apply(report: &mut Report, settings: &Settings) {
    let checks_docstrings = autodoc::is_covered(report, &settings.run);
    for checked in &mut report.documents {
        let rules = checked.rules.clone();
        if rules.denies(Code::Unchecked) {
            let unchecked = unchecked_blocks(checked, checks_docstrings);
            checked.diagnostics.extend(unchecked);
        }
        let is_denied =
            |it: &mut Diagnostic| it.severity == Severity::Warning && rules.denies(it.code);
        let denied = checked.diagnostics.extract_if(.., is_denied).collect();
        let mut problems = as_problems(denied, checked);
        if !problems.is_empty() {
            checked.diagnostics.append(&mut problems);
            checked.diagnostics.sort();
        }
        for diagnostic in &mut checked.diagnostics {
            if rules.level_of(diagnostic.code) == Some(Level::Ignore) {
                diagnostic.standing = Standing::Ignored;
            }
        }
    }
    apply_to_warnings_of_run(report, settings);
}

/// For those that are no result of one document. The rules of the file that each names decide.
pub fn apply_to_warnings_of_run(report: &mut Report, settings: &Settings) {
    for mut warning in std::mem::take(&mut report.warnings) {
        let path = &warning.place().path;
        let mut documents = report.documents.iter();
        let level = match documents.find(|checked| *checked.document.path == **path) {
            Some(checked) => checked.rules.level_of(warning.code),
            None => settings
                .rules_for(path, Adopted::default())
                .level_of(warning.code),
        };
        match level {
            None => report.warnings.push(warning),
            Some(Level::Ignore) => {}
            Some(Level::Deny) => {
                warning.severity = Severity::Error;
                task::add_problem(&mut report.documents, warning, settings);
            }
        }
    }
}

/// The problems and findings that other settings would give the document.
pub fn spared(checked: &CheckedDocument) -> Vec<Diagnostic> {
    let (mut warnings, mut spared) = (Vec::new(), Vec::new());
    for diagnostic in &checked.diagnostics {
        if diagnostic.severity == Severity::Warning {
            warnings.push(diagnostic.clone());
        } else if diagnostic.standing == Standing::Ignored {
            spared.push(diagnostic.clone());
        }
    }
    if !checked.rules.denies(Code::Unchecked) {
        warnings.extend(unchecked_blocks(checked, false));
    }
    spared.extend(as_problems(warnings, checked));
    // Whether a preprocessor adds examples is not kept with the document.
    if !checked.rules.denies(Code::AddedExamples) {
        let path = &checked.document.path;
        spared.push(Diagnostic::of_file(
            Code::AddedExamples,
            path,
            ADDED_BY_PREPROCESSOR,
        ));
    }
    spared
}

/// One warning for each block, on its first example that nobody asked to skip.
fn unchecked_blocks(checked: &CheckedDocument, checks_docstrings: bool) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut reported_blocks = HashSet::new();
    for outcome in &checked.outcomes {
        let example = &outcome.example;
        let lack = outcome.verdict.lacks.and_then(Lack::skip_reason);
        let Some(reason) = example.skip_reason().or(lack.as_ref()) else {
            continue;
        };
        // The docstrings that autodoc shows are then checked in their modules.
        let is_checked_elsewhere = *reason == SkipReason::Autodoc && checks_docstrings;
        if reason.is_unasked()
            && !is_checked_elsewhere
            && reported_blocks.insert(example.block.index)
        {
            let message = format!("this is not checked: {reason}");
            warnings.push(Diagnostic::at(Code::Unchecked, &example.place, message));
        }
    }
    warnings
}

/// A problem quotes its line as the file has it, and the baseline knows it by that text.
fn as_problems(mut warnings: Vec<Diagnostic>, checked: &CheckedDocument) -> Vec<Diagnostic> {
    let texts = checked.document.texts();
    let mut lines = FileLines::new(&texts, &checked.files);
    for warning in &mut warnings {
        warning.severity = Severity::Error;
        warning.quote = None;
        let Span { start, extent } = &warning.span;
        // A notebook's lines are JSON, and may hold images.
        if matches!(extent, Extent::Characters(_)) && Format::of(&start.path) != Format::Notebook {
            let line = lines.line(&start.path, start.line);
            let from_column: String = line.chars().skip(start.column as usize - 1).collect();
            warning.quote = Some(Quote::of_rest_of_line(&from_column));
        }
    }
    warnings
}
