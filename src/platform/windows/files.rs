//! What only the system knows about a file.

use std::env;
use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use windows_sys::Win32::Storage::FileSystem::{
    FILE_BASIC_INFO, FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT,
    FILE_READ_ATTRIBUTES, FileBasicInfo, GetFileInformationByHandleEx,
};

use super::checked;

/// When the file's content or entry last changed. Unlike the modification time, no usual tool sets
/// it back.
pub fn changed_at(path: &Path, metadata: &Metadata) -> SystemTime {
    let changed = change_time(path, metadata.is_symlink());
    // FAT keeps no time of change.
    changed
        .ok()
        .flatten()
        .or(metadata.modified().ok())
        .unwrap_or(SystemTime::UNIX_EPOCH)
}

fn change_time(path: &Path, of_link: bool) -> io::Result<Option<SystemTime>> {
    // Windows counts tenths of a microsecond from the year 1601.
    const TICKS_BEFORE_1970: i64 = 116_444_736_000_000_000;
    // Without this flag, a folder cannot be opened.
    let mut flags = FILE_FLAG_BACKUP_SEMANTICS;
    if of_link {
        flags |= FILE_FLAG_OPEN_REPARSE_POINT;
    }
    let file = OpenOptions::new()
        .access_mode(FILE_READ_ATTRIBUTES)
        .custom_flags(flags)
        .open(path)?;
    let mut info = FILE_BASIC_INFO::default();
    // SAFETY: the file is open, and `info` has the type and size that this class fills in.
    checked(unsafe {
        GetFileInformationByHandleEx(
            file.as_raw_handle(),
            FileBasicInfo,
            (&raw mut info).cast(),
            size_of_val(&info) as u32,
        )
    })?;
    let Ok(ticks) = u64::try_from(info.ChangeTime.saturating_sub(TICKS_BEFORE_1970)) else {
        return Ok(None);
    };
    Ok(SystemTime::UNIX_EPOCH.checked_add(Duration::from_nanos(ticks.saturating_mul(100))))
}

/// Whether a file may be written, and what kind of file it is.
#[derive(Hash)]
pub struct Access {
    is_read_only: bool,
    is_folder: bool,
}

pub fn access_of(metadata: &Metadata) -> Access {
    Access {
        is_read_only: metadata.permissions().readonly(),
        is_folder: metadata.is_dir(),
    }
}

/// A new file takes its rights from its folder.
pub fn copy_owner(_existing: &Metadata, _successor: &File) {}

/// `Metadata` does not tell.
pub fn has_same_owner(_one: &Metadata, _other: &Metadata) -> bool {
    false
}

/// Whether a file that was renamed over it would lose something: here, always its access list.
pub fn must_stay_in_place(_metadata: &Metadata) -> bool {
    true
}

/// With its true letter case, so that `readme.md` and `README.md` are one name in a baseline.
pub fn as_spelled_on_disk(path: PathBuf) -> PathBuf {
    // Without the `\\?\` that some programs put in front.
    let path = dunce::simplified(&path).to_owned();
    let lower_case = |path: &Path| path.to_string_lossy().to_lowercase();
    match dunce::canonicalize(&path) {
        // Otherwise it has followed a link, and links keep their names.
        Ok(real) if lower_case(&real) == lower_case(&path) => real,
        _ => path,
    }
}

/// cmd and PowerShell leave `*` and `?` to the program. No file has them in its name.
pub fn expand_wildcards(argument: PathBuf) -> Vec<PathBuf> {
    let pattern = dunce::simplified(&argument).to_string_lossy();
    if !pattern.contains(['*', '?']) {
        return vec![argument];
    }
    // As a POSIX shell would, but in any letter case.
    let options = glob::MatchOptions {
        case_sensitive: false,
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    let mut found = Vec::new();
    if let Ok(matches) = glob::glob_with(&pattern, options) {
        // A folder that cannot be read stays, and is reported like any other.
        found.extend(matches.map(|each| each.unwrap_or_else(|error| error.path().to_owned())));
    }
    if found.is_empty() {
        found.push(argument);
    }
    found
}

/// Windows has several errors for a missing file, and words them in the user's language.
pub fn reason_for(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::InvalidFilename => {
            "No such file or directory (os error 2)".to_owned()
        }
        _ => error.to_string(),
    }
}

/// Where libraries keep what they can make again.
pub fn user_cache_folders() -> Vec<PathBuf> {
    // Not all of %LOCALAPPDATA%, which also holds the temporary folder and programs' data.
    let mut folders = Vec::new();
    folders.extend(env::var_os("XDG_CACHE_HOME").map(PathBuf::from));
    if let Some(home) = env::home_dir() {
        folders.extend([home.join(".cache"), home.join(".matplotlib")]);
    }
    folders
}
