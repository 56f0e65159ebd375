//! Making paths absolute or relative, and finding the folders above them.

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};
use std::sync::LazyLock;

use crate::platform::as_spelled_on_disk;

static CURRENT: LazyLock<PathBuf> =
    LazyLock::new(|| as_spelled_on_disk(std::env::current_dir().unwrap_or_default()));

pub fn current() -> &'static Path {
    &CURRENT
}

/// `path` from `base`, without `.` and `..`. Links keep their names, unless `..` leaves one.
pub fn absolute(base: &Path, path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in base.join(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                if result.is_symlink() {
                    result = real(&result);
                }
                result.pop();
            }
            other => result.push(other),
        }
    }
    as_spelled_on_disk(result)
}

/// The path with links resolved, which identifies a file.
pub fn real(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// The way from `base` to `path`, with `/` on every system.
pub fn relative(path: &Path, base: &Path) -> String {
    let path = pathdiff::diff_paths(path, base).unwrap_or_else(|| path.to_owned());
    if path.as_os_str().is_empty() {
        return ".".to_owned();
    }
    with_slashes(&path.to_string_lossy())
}

/// A path, or text that holds paths, with `/` on every system.
pub fn with_slashes(text: &str) -> String {
    text.replace(MAIN_SEPARATOR, "/")
}

/// The path as reports show it.
pub fn shown(path: &Path) -> String {
    relative(path, current())
}

/// In lower case, without the dot.
pub fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

pub fn is_python_project(folder: &Path) -> bool {
    let names = ["pyproject.toml", "setup.py", "setup.cfg"];
    names.iter().any(|name| folder.join(name).is_file())
}

/// A virtual environment, or one of conda's.
pub fn is_python_environment(folder: &Path) -> bool {
    folder.join("pyvenv.cfg").exists() || folder.join("conda-meta").exists()
}

pub fn repository_of(path: &Path) -> Option<&Path> {
    path.ancestors().find(|folder| folder.join(".git").exists())
}

/// `folder` and those above it, up to the top of its repository or the project root, whichever
/// is higher. Outside both, up to the top of the file system.
pub fn project_ancestors<'p>(folder: &'p Path, root: &Path) -> impl Iterator<Item = &'p Path> {
    let repository = repository_of(folder);
    let project = folder.ancestors().find(|above| *above == root);
    let top = [repository, project]
        .into_iter()
        .flatten()
        .min_by_key(|top| top.components().count());
    folder
        .ancestors()
        .take_while(move |above| top.is_none_or(|top| above.starts_with(top)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn resolves_dots_and_finds_the_way_back() {
        let base = Path::new("/no/such");
        let cases = [
            ("./a", "/no/such/a", "a"),
            ("a/../../b", "/no/b", "../b"),
            ("", "/no/such", "."),
        ];
        for (path, full, way) in cases {
            assert_eq!(absolute(base, Path::new(path)), Path::new(full));
            assert_eq!(relative(Path::new(full), base), way);
        }
    }
}
