//! Writing files so that a failure loses nothing.

use std::fs;
use std::io::{self, Seek, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::resolve::{folder_of, real};
use crate::platform;

/// Replaces a file in one step, keeping its mode and any symbolic link to it.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe, such as /dev/stdout, must not be replaced.
    let is_device = path.starts_with("/dev") && !path.starts_with("/dev/shm");
    let is_special = existing.as_ref().is_some_and(|found| !found.is_file());
    if is_device || is_special {
        let mut file = fs::OpenOptions::new().append(true).open(path)?;
        return file.write_all(bytes);
    }
    let path = real(path);
    successor(&path, existing.as_ref(), bytes)?.persist(&path)?;
    Ok(())
}

/// Changes a file's bytes and nothing else about it: in one step if that keeps its owner and its
/// hard links, and otherwise in place.
pub fn rewrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = real(path);
    let existing = fs::metadata(&path)?;
    if !platform::must_stay_in_place(&existing) {
        let file = successor(&path, Some(&existing), bytes)?;
        if platform::has_same_owner(&existing, &file.as_file().metadata()?) {
            file.persist(&path)?;
            return Ok(());
        }
    }
    platform::without_forced_exit(|| overwrite(&path, bytes))
}

/// A temporary file beside `path`, as like the `existing` one as it can be made.
fn successor(
    path: &Path,
    existing: Option<&fs::Metadata>,
    bytes: &[u8],
) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder_of(path))?;
    let mut file = tempfile::Builder::new()
        .prefix(".docheck-")
        .make_in(folder_of(path), |name| fs::File::create_new(name))?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(existing) = existing {
        platform::copy_owner(existing, file.as_file());
        file.as_file().set_permissions(existing.permissions())?;
    }
    Ok(file)
}

/// Writes into the file itself. The room is claimed first, so a full disk leaves the old text.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = fs::OpenOptions::new().write(true).open(path)?;
    let old_length = file.seek(io::SeekFrom::End(0))?;
    let (start, growth) = bytes.split_at(bytes.len().min(old_length as usize));
    if let Err(error) = file.write_all(growth) {
        // The failed write is the error to report, whether or not this works.
        let _ = file.set_len(old_length);
        return Err(error);
    }
    file.rewind()?;
    file.write_all(start)?;
    file.set_len(bytes.len() as u64)
}
