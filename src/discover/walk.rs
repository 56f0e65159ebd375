//! Walks a project's own files.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Mutex;

use ignore::gitignore::Gitignore;
use ignore::{DirEntry, Walk, WalkBuilder};

use crate::paths;
use crate::settings::globs::Globs;

/// Hidden folders, build output and installed packages.
pub fn is_foreign_folder(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with('.')
        || matches!(&*name, "node_modules" | "_build" | "__pycache__")
        || paths::is_python_environment(folder)
}

pub fn is_folder(entry: &DirEntry) -> bool {
    entry.file_type().is_some_and(|kind| kind.is_dir())
}

/// The project's own files and folders under `folder`, without the `excluded`.
pub fn walker(folder: &Path, excluded: Globs, follows_links: bool) -> Walk {
    let link_targets = Mutex::new(HashSet::new());
    let is_wanted = move |entry: &DirEntry| {
        let path = entry.path();
        if excluded.covers(path, is_folder(entry)) {
            return false;
        }
        if !is_folder(entry) {
            return true;
        }
        if is_foreign_folder(path) {
            return false;
        }
        if !entry.path_is_symlink() {
            return true;
        }
        // Only the first link to a folder is followed, or links to links would multiply the walk.
        link_targets
            .lock()
            .is_ok_and(|mut seen| seen.insert(paths::real(path)))
    };
    WalkBuilder::new(folder)
        .standard_filters(false)
        .parents(!is_wholly_ignored(folder))
        .git_ignore(true)
        // Inside a repository, a .gitignore above its top has no say.
        .require_git(paths::repository_of(folder).is_some())
        .follow_links(follows_links)
        .sort_by_file_name(Ord::cmp)
        .filter_entry(is_wanted)
        .build()
}

/// Whether a .gitignore above the folder ignores all that is in it, as a virtual environment's
/// `*` does. Who names such a folder still wants its files.
fn is_wholly_ignored(folder: &Path) -> bool {
    let top = paths::repository_of(folder);
    let any_file = folder.join("any file");
    for above in folder.ancestors().skip(1) {
        if top.is_some_and(|top| !above.starts_with(top)) {
            break;
        }
        let (rules, _) = Gitignore::new(above.join(".gitignore"));
        if rules.matched(folder, true).is_ignore() && rules.matched(&any_file, false).is_ignore() {
            return true;
        }
    }
    false
}
