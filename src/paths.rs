//! Paths are absolute inside docheck, and relative to the current folder in reports.

use std::fs;
use std::io::{self, Seek, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

static CURRENT: LazyLock<PathBuf> = LazyLock::new(|| std::env::current_dir().unwrap_or_default());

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
    result
}

/// The path with links resolved, which identifies a file.
pub fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

pub fn relative(path: &Path, base: &Path) -> String {
    let path = pathdiff::diff_paths(path, base).unwrap_or_else(|| path.to_owned());
    match path
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
    {
        empty if empty.is_empty() => ".".to_owned(),
        text => text,
    }
}

pub fn shown(path: &Path) -> String {
    relative(path, current())
}

pub fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

pub fn repository_of(path: &Path) -> Option<&Path> {
    path.ancestors().find(|folder| folder.join(".git").exists())
}

/// `folder` and those above it, as far as the repository or else the project root reaches.
pub fn project_ancestors<'p>(folder: &'p Path, root: &Path) -> impl Iterator<Item = &'p Path> {
    let top = match repository_of(folder) {
        Some(repository) if !(folder.starts_with(root) && repository.starts_with(root)) => {
            repository
        }
        _ if folder.starts_with(root) => root,
        _ => Path::new(""),
    }
    .to_owned();
    folder
        .ancestors()
        .take_while(move |above| above.starts_with(&top))
}

/// Replaces a file in one step, keeping its mode and any symbolic link to it.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe, such as /dev/stdout, must not be replaced.
    if path.starts_with("/dev") && !path.starts_with("/dev/shm")
        || existing.as_ref().is_some_and(|found| !found.is_file())
    {
        return fs::OpenOptions::new()
            .append(true)
            .open(path)?
            .write_all(bytes);
    }
    let path = real(path);
    fs::create_dir_all(folder_of(&path))?;
    let mut file = tempfile::Builder::new()
        .prefix(".docheck-")
        .make_in(folder_of(&path), |name| fs::File::create_new(name))?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.persist(&path).map(drop).map_err(|failed| failed.error)
}

/// Writes into the file itself. The room is claimed first, so that a full disk leaves the old text whole.
pub fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = fs::OpenOptions::new().write(true).open(path)?;
    let old_length = file.seek(io::SeekFrom::End(0))?;
    let (start, growth) = bytes.split_at(bytes.len().min(old_length as usize));
    file.write_all(growth)
        .inspect_err(|_| drop(file.set_len(old_length)))?;
    file.rewind()?;
    file.write_all(start)?;
    file.set_len(bytes.len() as u64)
}
