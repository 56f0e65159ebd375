//! Notebooks that nobody named, which are opened only under `--also notebooks`.

use super::projects::Projects;
use crate::also::Also;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::document::Document;
use crate::extract::notebook::quarto::is_left_out_by_project;
use crate::settings::Settings;

/// Takes those that were not asked for out of `documents`, and returns how many they were. Under
/// `--strict`, each adds a problem.
pub fn pass_over_notebooks(
    documents: &mut Vec<Document>,
    problems: &mut Vec<Diagnostic>,
    settings: &Settings,
    projects: &Projects,
) -> usize {
    let was_only_found = |document: &Document| {
        document.format.is_notebook()
            && !document.is_named
            && !settings.run.include.covers(&document.path, false)
    };
    documents.retain(|it| !was_only_found(it) || !is_left_out_by_project(&it.path));
    let count_before = documents.len();
    documents.retain(|document| {
        let path = &document.path;
        if !was_only_found(document) {
            return true;
        }
        let rules = projects.rules_for(document, settings);
        let is_asked = rules.reading.also.contains(Also::Notebooks);
        if !is_asked && rules.denies(Code::Unchecked) && settings.run.filter.is_none() {
            let message = "this notebook is not checked; --also notebooks runs it";
            problems.push(Diagnostic {
                severity: Severity::Error,
                ..Diagnostic::of_file(Code::Unchecked, path, message)
            });
        }
        is_asked
    });
    count_before - documents.len()
}
