//! What only the system knows about a file.

use std::env;
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// When the file's content or entry last changed. Unlike the modification time, it cannot be set
/// back.
pub fn changed_at(_path: &Path, metadata: &Metadata) -> SystemTime {
    let seconds = metadata.ctime().max(0) as u64;
    SystemTime::UNIX_EPOCH + Duration::new(seconds, metadata.ctime_nsec() as u32)
}

/// Who may do what with a file, and what kind of file it is.
#[derive(Hash)]
pub struct Access {
    mode: u32,
    owner: u32,
    group: u32,
}

pub fn access_of(metadata: &Metadata) -> Access {
    Access {
        mode: metadata.mode(),
        owner: metadata.uid(),
        group: metadata.gid(),
    }
}

/// Only root can give a file away. A caller that depends on it asks `has_same_owner`.
pub fn copy_owner(existing: &Metadata, successor: &File) {
    let _ = fchown(successor, Some(existing.uid()), Some(existing.gid()));
}

pub fn has_same_owner(one: &Metadata, other: &Metadata) -> bool {
    (one.uid(), one.gid()) == (other.uid(), other.gid())
}

/// Whether a file that was renamed over it would lose something: here, its other hard links.
pub fn must_stay_in_place(metadata: &Metadata) -> bool {
    metadata.nlink() > 1
}

pub fn as_spelled_on_disk(path: PathBuf) -> PathBuf {
    path
}

/// The paths that one on the command line stands for. Here, the shell has done that.
pub fn expand_wildcards(argument: PathBuf) -> Vec<PathBuf> {
    vec![argument]
}

/// Why a file cannot be used. A baseline holds these words, so the usual ones are alike everywhere.
pub fn reason_for(error: &io::Error) -> String {
    error.to_string()
}

/// Where libraries keep what they can make again.
pub fn user_cache_folders() -> Vec<PathBuf> {
    let mut folders = Vec::new();
    folders.extend(env::var_os("XDG_CACHE_HOME").map(PathBuf::from));
    if let Some(home) = env::home_dir() {
        folders.extend([home.join(".cache"), home.join("Library/Caches")]);
    }
    folders
}
