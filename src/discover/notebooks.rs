//! Notebooks that nobody named, which are opened only under `--also notebooks`.

use super::projects::Projects;
use crate::also::Also;
use crate::document::Document;
use crate::settings::Settings;
use crate::text::{Place, Problem};

/// Takes those that were not asked for out of `documents`, and returns how many they were. Under
/// `--strict`, each adds a problem.
pub fn pass_over_notebooks(
    documents: &mut Vec<Document>,
    problems: &mut Vec<Problem>,
    settings: &Settings,
    projects: &Projects,
) -> usize {
    let count_before = documents.len();
    documents.retain(|document| {
        let path = &document.path;
        if !document.format.is_notebook()
            || document.is_named
            || settings.run.include.covers(path, false)
        {
            return true;
        }
        let rules = projects.rules_for(document, settings);
        let is_asked = rules.reading.also.contains(Also::Notebooks);
        if !is_asked && rules.strict && settings.run.filter.is_none() {
            let message = "this notebook is not checked; --also notebooks runs it";
            problems.push(Problem::of_file(Place::start_of(path), message.to_owned()));
        }
        is_asked
    });
    count_before - documents.len()
}
