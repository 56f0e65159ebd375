//! Finds the documents: those that are named, and those in the folders that are.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use ignore::{DirEntry, Walk, WalkBuilder};

use crate::error::{Fatal, Result};
use crate::extract::Format;
use crate::paths;
use crate::plan::{Document, Module};
use crate::settings::Settings;
use crate::settings::layer::Globs;
use crate::settings::options::Tool;
use crate::text::{Place, Problem};

#[derive(Default)]
pub struct Found {
    pub documents: Vec<Document>,
    /// Folders that cannot be read.
    pub problems: Vec<Problem>,
    /// `.txt` files, which are documents only if a conf.py says so.
    pub maybe_sphinx: Vec<PathBuf>,
}

/// The name that a file has when imported, and the folder that it is imported from.
fn module_of(path: &Path, root: &Path) -> Module {
    let is_package = |folder: &&Path| folder.join("__init__.py").is_file();
    let mut import_root = path
        .ancestors()
        .skip(1)
        .find(|folder| !is_package(folder))
        .unwrap_or(root);
    // A namespace package has no `__init__.py`. `src/` or a relative import gives it away.
    let sources = root.join("src");
    let is_in_package = import_root != paths::folder_of(path);
    let imports_relatively =
        |dots| std::fs::read_to_string(path).is_ok_and(|text| text.contains(dots));
    if import_root.starts_with(&sources) && import_root != sources && !is_package(&&*sources) {
        import_root = &sources;
    } else if import_root.starts_with(root)
        && import_root != sources
        && !is_in_package
        && imports_relatively("from .")
    {
        import_root = root;
    }
    let mut parts: Vec<_> = paths::relative(&path.with_extension(""), import_root)
        .split('/')
        .map(|part| part.replace('.', "_"))
        .collect();
    if parts.len() > 1 {
        parts.pop_if(|last| last == "__init__");
    }
    Module {
        name: parts.join("."),
        import_root: Some(import_root.to_owned()),
    }
}

pub fn document(path: PathBuf, root: &Path) -> Document {
    let format = Format::of(&path);
    Document {
        module: (format == Format::Python).then(|| module_of(&path, root)),
        ..Document::new(path, format)
    }
}

/// Splits `PATH:LINE` or `PATH:LINE:COLUMN`, unless a file has that very name.
fn split_line(path: &Path) -> Option<(PathBuf, u32)> {
    let (rest, number) = path.to_str().filter(|_| !path.exists())?.rsplit_once(':')?;
    let number = number.parse().ok()?;
    split_line(Path::new(rest)).or(Some((rest.into(), number)))
}

pub fn is_foreign_folder(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with('.')
        || matches!(&*name, "node_modules" | "_build" | "__pycache__")
        || ["pyvenv.cfg", "conda-meta"]
            .iter()
            .any(|sign| folder.join(sign).exists())
}

fn is_folder(entry: &DirEntry) -> bool {
    entry.file_type().is_some_and(|kind| kind.is_dir())
}

/// The project's own files and folders under `folder`, without those that `excludes` cover.
pub fn walker(folder: &Path, excludes: Vec<Globs>) -> Walk {
    let mut walker = WalkBuilder::new(folder);
    walker
        .standard_filters(false)
        .parents(true)
        .git_ignore(true)
        .follow_links(true);
    // Inside a repository, a .gitignore above its top has no say.
    walker.require_git(paths::repository_of(folder).is_some());
    // Each folder is entered through one link at most, the first by name, or links to links would multiply the walk.
    let linked = Mutex::new(HashSet::new());
    let is_first_link = move |link: &Path| {
        linked
            .lock()
            .is_ok_and(|mut linked| linked.insert(paths::real(link)))
    };
    walker
        .sort_by_file_name(Ord::cmp)
        .filter_entry(move |entry| {
            let (path, is_folder) = (entry.path(), is_folder(entry));
            !excludes.iter().any(|globs| globs.covers(path, is_folder))
                && (!is_folder
                    || !is_foreign_folder(path)
                        && (!entry.path_is_symlink() || is_first_link(path)))
        });
    walker.build()
}

fn failed_path(error: &ignore::Error) -> Option<&Path> {
    match error {
        ignore::Error::WithPath { path, .. } => Some(path),
        ignore::Error::WithDepth { err, .. } => failed_path(err),
        _ => None,
    }
}

fn walk(folder: &Path, settings: &Settings, found: &mut Found) {
    let general = settings.general();
    let docstrings = general.is_on(|source| source.docstrings);
    let for_sphinx = general.last(|source| source.compat) == Some(Tool::Sphinx);
    let excludes: Vec<_> = settings
        .layers()
        .map(|layer| layer.exclude.clone())
        .collect();
    for entry in walker(folder, excludes) {
        let path = match entry {
            Ok(entry) if is_folder(&entry) => continue,
            Ok(entry) => entry.into_path(),
            Err(error) => match (failed_path(&error), error.io_error()) {
                (Some(path), _) if settings.excludes(path) => continue,
                (Some(path), Some(cause)) if path.is_dir() => {
                    let message = format!("cannot read the folder: {}", cause.kind());
                    found
                        .problems
                        .push(Problem::of_file(Place::start_of(path), message));
                    continue;
                }
                // A dangling link is reported when it is read, if it has a document's name.
                (Some(path), Some(_)) => path.to_owned(),
                // A link loop leads only to what has been seen.
                _ => continue,
            },
        };
        let extension = paths::extension(&path);
        // Editors keep lock files such as `.#page.md`.
        let is_hidden = path
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        let is_usual = Format::of(&path) == Format::Markdown
            || extension == "rst"
            || docstrings && extension == "py";
        if is_usual && !is_hidden
            || settings
                .layers()
                .any(|layer| layer.include.covers(&path, false))
        {
            found.documents.push(document(path, &settings.root));
        } else if for_sphinx && extension == "txt" {
            found.maybe_sphinx.push(path);
        }
    }
}

/// The paths to check. `--module` alone means none.
pub fn starting_paths(settings: &Settings) -> Vec<PathBuf> {
    let layers: Vec<_> = settings.layers().map(|layer| &layer.options).collect();
    let strongest = layers
        .into_iter()
        .rfind(|options| !options.paths.is_empty() || !options.module.is_empty());
    match strongest {
        Some(options) if options.paths.is_empty() && settings.command_line().module.is_empty() => {
            vec![settings.root.clone()]
        }
        Some(options) => options.paths.clone(),
        None => vec![settings.root.clone()],
    }
}

pub fn discover(settings: &Settings) -> Result<Found> {
    let mut found = Found::default();
    for path in starting_paths(settings) {
        let (path, line) =
            split_line(&path).map_or((path, None), |(path, line)| (path, Some(line)));
        match std::fs::metadata(&path) {
            Ok(metadata) if metadata.is_dir() => walk(&path, settings, &mut found),
            Ok(_) => found.documents.push(Document {
                is_named: true,
                lines: line.into_iter().collect(),
                ..document(path, &settings.root)
            }),
            Err(cause) => {
                let advice = "check the spelling, on the command line or in the `paths` setting";
                return Err(Fatal::io("find", &path, format!("{cause}; {advice}")));
            }
        }
    }
    found.documents = once_each(found.documents);
    Ok(found)
}

/// A file that is reached twice, as through a link, runs once: under its own name if that was seen.
fn once_each(mut documents: Vec<Document>) -> Vec<Document> {
    documents.sort_by(|a, b| a.path.cmp(&b.path));
    let mut kept: Vec<Document> = Vec::with_capacity(documents.len());
    let mut positions = HashMap::new();
    let mut real_folders = HashMap::new();
    for document in documents {
        let folder = paths::folder_of(&document.path);
        let real = match document
            .path
            .file_name()
            .filter(|_| !document.path.is_symlink())
        {
            Some(name) => real_folders
                .entry(folder.to_owned())
                .or_insert_with(|| paths::real(folder))
                .join(name),
            None => paths::real(&document.path),
        };
        let is_own_name = real == document.path;
        let position = *positions.entry(real).or_insert(kept.len());
        let Some(earlier) = kept.get_mut(position) else {
            kept.push(document);
            continue;
        };
        let is_whole = earlier.lines.is_empty() || document.lines.is_empty();
        let lines = if is_whole {
            Vec::new()
        } else {
            [&earlier.lines[..], &document.lines].concat()
        };
        let is_named = earlier.is_named || document.is_named;
        *earlier = Document {
            lines,
            is_named,
            ..if is_own_name {
                document
            } else {
                earlier.clone()
            }
        };
    }
    kept
}
