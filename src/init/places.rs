//! Chooses the files and folders to check, from a listing of the project's examples.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::draft::Draft;
use crate::discover::OwnPackages;
use crate::outcome::{CheckedDocument, Report};
use crate::plan::Kind;
use crate::{changelogs, paths, references};

const TEST_FOLDERS: [&str; 2] = ["test", "tests"];
/// Others' code, and build output.
const FOREIGN_FOLDERS: [&str; 8] = [
    "vendor",
    "_vendor",
    "vendored",
    "_vendored",
    "third_party",
    "build",
    "dist",
    "site",
];

pub struct Places<'p> {
    pub root: &'p Path,
    pub own: &'p OwnPackages,
    /// A tool is in use that may be testing any file, be it a test, a script or a changelog.
    pub has_tool: bool,
}

impl Places<'_> {
    /// `listing` was made with docstrings and notebooks.
    pub fn choose(&self, listing: &Report, draft: &mut Draft) {
        // These three hold top-level files and folders.
        let mut included = BTreeSet::new();
        let mut with_docstrings = BTreeSet::new();
        let mut with_scripts = BTreeSet::new();
        let mut excluded = BTreeSet::new();
        for checked in &listing.documents {
            let document = &checked.document;
            let Ok(path) = document.path.strip_prefix(self.root) else {
                continue;
            };
            let top = path
                .iter()
                .next()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned();
            let is_module = document.module.is_some();
            if !self.is_wanted(checked) {
                // pytest imports every module that it is given, even one without examples.
                let is_harmless =
                    path.ends_with("conftest.py") || (path.ends_with("conf.py") && !self.has_tool);
                if is_module && !is_harmless {
                    with_scripts.insert(top);
                }
            } else if !document.is_named
                && let Some(part) = part_to_leave_out(path, self.has_tool)
            {
                excluded.insert(format!("/{}", globset::escape(&part)));
            } else {
                if is_module {
                    with_docstrings.insert(top.clone());
                }
                included.insert(top);
            }
        }
        if included.is_empty() {
            return;
        }
        if !with_docstrings.is_empty() {
            for top in included.intersection(&with_scripts) {
                if !with_docstrings.contains(top) {
                    excluded.insert(format!("/{}/**/*.py", globset::escape(top)));
                }
            }
        }

        if !draft.is_given("paths") && !draft.is_given("module") {
            included.extend(self.front_pages());
            let reason = "The files and folders that hold the docs. Only these are checked, so add new ones.";
            draft.choose("paths", Vec::from_iter(included), reason);
        }
        if !excluded.is_empty() {
            let reason = "These tell of old releases, or are not the project's docs.";
            draft.choose("exclude", Vec::from_iter(excluded), reason);
        }
        if !with_docstrings.is_empty() {
            draft.choose("docstrings", true, "Docstrings hold examples too.");
        }
    }

    fn is_wanted(&self, checked: &CheckedDocument) -> bool {
        let mut examples = checked.outcomes.iter().map(|outcome| &outcome.example);
        let has_examples = examples.any(|it| it.kind != Kind::Shell || !it.is_skipped());
        let document = &checked.document;
        // Checking a docstring imports its file, which a script may not bear.
        let is_script = document.module.is_some() && !self.is_in_own_package(&document.path);
        if has_examples {
            return !is_script || self.has_tool || document.is_named;
        }
        let options = &checked.rules.reading;
        document.module.is_none()
            && !references::read(&document.texts(), document, options)
                .claims
                .is_empty()
    }

    fn is_in_own_package(&self, file: &Path) -> bool {
        let Some(folder) = &self.own.folder else {
            return false;
        };
        let module = file.with_extension("");
        let mut packages = self.own.names.iter();
        packages.any(|name| module.starts_with(folder.join(name.replace('.', "/"))))
    }

    /// A README may be listed only as part of the page that includes it, or get examples later.
    fn front_pages(&self) -> Vec<String> {
        let mut names = ["README.md", "README.rst"].map(str::to_owned).to_vec();
        names.retain(|name| self.root.join(name).is_file());
        names
    }
}

/// The first folder on the way to the file, or the file itself, that is not to be checked.
fn part_to_leave_out(path: &Path, has_tool: bool) -> Option<String> {
    let mut part = PathBuf::new();
    let is_page = paths::extension(path) != "py";
    for name in path {
        part.push(name);
        let text = part.to_string_lossy();
        let is_among = |folders: &[&str]| folders.iter().any(|folder| name == *folder);
        let is_history = is_page && changelogs::is_path_of_history(&text);
        if is_among(&FOREIGN_FOLDERS) || (!has_tool && (is_among(&TEST_FOLDERS) || is_history)) {
            return Some(text.into_owned());
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_folder_is_left_out_where_it_can_be() {
        for (path, part) in [
            ("docs/guide.md", None),
            ("CHANGES.rst", Some("CHANGES.rst")),
            ("docs/releases/1.2.md", Some("docs/releases")),
            ("shop/_vendor/six.py", Some("shop/_vendor")),
            ("shop/history.py", None),
        ] {
            assert_eq!(part_to_leave_out(Path::new(path), false).as_deref(), part);
        }
    }
}
