//! Finds the documents that are named, and those in the folders that are.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::duplicates::once_each;
use super::modules::module_of;
use super::walk::{is_folder, is_foreign_folder, walker};
use crate::also::Also;
use crate::diagnostic::{Code, Diagnostic};
use crate::document::Document;
use crate::error::{Fatal, Result};
use crate::extract::Format;
use crate::paths;
use crate::settings::Settings;
use crate::settings::adopted::Adopted;
use crate::settings::confinement::REFUSAL;

#[derive(Default)]
pub struct Found {
    pub documents: Vec<Document>,
    /// Other files, which are documents only if a conf.py says so.
    pub maybe_sphinx: Vec<PathBuf>,
    /// What cannot or may not be read.
    pub problems: Vec<Diagnostic>,
    /// Where walks have started, without links.
    walked: HashSet<PathBuf>,
}

pub fn find_files(settings: &Settings) -> Result<Found> {
    let mut found = Found::default();
    for named in &settings.run.paths {
        let (path, line) = split_line(named);
        let metadata = std::fs::metadata(&path).map_err(|cause| {
            let advice = "check the spelling, on the command line or in the `paths` setting";
            Fatal::io("find", &path, format!("{cause}; {advice}"))
        })?;
        if !found.admits(&path, settings) {
            continue;
        }
        if metadata.is_dir() {
            found.add_folder(&path, settings);
            continue;
        }
        let mut document = document_at(path, &settings.root);
        document.is_named = true;
        document.lines.extend(line);
        found.documents.push(document);
    }
    found.documents = once_each(found.documents);
    Ok(found)
}

/// The files and folders that the settings or the command line name, without line numbers.
pub fn starting_points(settings: &Settings) -> Vec<PathBuf> {
    settings
        .run
        .paths
        .iter()
        .map(|named| split_line(named).0)
        .collect()
}

/// What a run with no path would find.
pub fn all_in_project(settings: &Settings) -> Vec<Document> {
    let mut found = Found::default();
    found.add_folder(&settings.root, settings);
    found.documents
}

/// Whatever their format.
pub fn all_files(settings: &Settings) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for folder in starting_points(settings)
        .iter()
        .filter(|path| path.is_dir())
    {
        let entries = walker(folder, settings.run.exclude.clone(), true).flatten();
        files.extend(
            entries
                .filter(|entry| !is_folder(entry))
                .map(ignore::DirEntry::into_path),
        );
    }
    files
}

pub fn document_at(path: PathBuf, root: &Path) -> Document {
    let format = Format::of(&path);
    let mut document = Document::new(path, format);
    if format == Format::Python {
        document.module = Some(module_of(&document.path, root));
    }
    document
}

/// Splits `PATH:LINE` or `PATH:LINE:COLUMN`, unless a file has that very name.
fn split_line(named: &Path) -> (PathBuf, Option<u32>) {
    let (mut path, mut line) = (named, None);
    while !path.exists()
        && let Some((rest, digits)) = path.to_str().and_then(|text| text.rsplit_once(':'))
        && let Ok(number) = digits.parse()
    {
        path = Path::new(rest);
        line = Some(number);
    }
    (path.to_owned(), line)
}

fn failed_path(error: &ignore::Error) -> Option<&Path> {
    match error {
        ignore::Error::WithPath { path, .. } => Some(path),
        ignore::Error::WithDepth { err, .. } => failed_path(err),
        _ => None,
    }
}

impl Found {
    pub fn just(documents: Vec<Document>) -> Self {
        Self {
            documents,
            ..Self::default()
        }
    }

    /// False, with a problem, if `--static` may not go where the path leads.
    fn admits(&mut self, path: &Path, settings: &Settings) -> bool {
        if settings.may_read(path) {
            return true;
        }
        let message = format!("cannot follow the link: {REFUSAL}");
        self.problems
            .push(Diagnostic::of_file(Code::UnreadableFile, path, message));
        false
    }

    fn add_folder(&mut self, folder: &Path, settings: &Settings) {
        self.walked.insert(paths::real(folder));
        // Under `--static`, each link to a folder is looked at here before it is followed.
        let follows_links = !settings.is_static;
        for entry in walker(folder, settings.run.exclude.clone(), follows_links) {
            match entry {
                Ok(entry)
                    if !follows_links
                        && entry.path_is_symlink()
                        && entry.depth() > 0
                        && entry.path().is_dir() =>
                {
                    self.add_linked_folder(entry.path(), settings);
                }
                Ok(entry) if is_folder(&entry) => {}
                Ok(entry) => self.add_walked_file(entry.into_path(), settings),
                Err(error) => self.add_failure(&error, settings),
            }
        }
    }

    fn add_linked_folder(&mut self, link: &Path, settings: &Settings) {
        let is_wanted = !is_foreign_folder(link) && !settings.excludes(link);
        if is_wanted && self.admits(link, settings) && !self.walked.contains(&paths::real(link)) {
            self.add_folder(link, settings);
        }
    }

    fn add_walked_file(&mut self, path: PathBuf, settings: &Settings) {
        let is_python = Format::of(&path) == Format::Python;
        let mut is_usual =
            Format::is_found_by_walk(&path) || (settings.run.docstrings && is_python);
        // Editors keep lock files such as `.#page.md`.
        let is_hidden = path
            .file_name()
            .unwrap_or_default()
            .as_encoded_bytes()
            .starts_with(b".");
        // A link that may not be followed is no fault while nothing would open it.
        if Format::of(&path).is_notebook() && !settings.may_read(&path) {
            let rules = settings.rules_for(&path, Adopted::default());
            is_usual = rules.reading.also.contains(Also::Notebooks);
        }
        let is_included = settings.run.include.covers(&path, false);
        if (is_usual && !is_hidden) || is_included {
            if self.admits(&path, settings) {
                let mut document = document_at(path, &settings.root);
                document.is_named = is_included && document.is_stub();
                self.documents.push(document);
            }
        } else if !is_python && !is_hidden && !settings.is_static {
            self.maybe_sphinx.push(path);
        }
    }

    fn add_failure(&mut self, error: &ignore::Error, settings: &Settings) {
        // Without these it is a loop of links, which leads only to what has been seen.
        let (Some(path), Some(cause)) = (failed_path(error), error.io_error()) else {
            return;
        };
        if settings.excludes(path) {
            return;
        }
        if path.is_dir() {
            let message = format!("cannot read the folder: {}", cause.kind());
            self.problems
                .push(Diagnostic::of_file(Code::UnreadableFile, path, message));
        } else {
            // A dangling link is reported when it is read, if it has a document's name.
            self.add_walked_file(path.to_owned(), settings);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_follows_the_path() {
        let cases = [
            ("no.md", "no.md", None),
            ("no.md:12", "no.md", Some(12)),
            ("no.md:12:5", "no.md", Some(12)),
            ("no:such.md", "no:such.md", None),
        ];
        for (named, path, line) in cases {
            assert_eq!(split_line(Path::new(named)), (path.into(), line));
        }
    }
}
