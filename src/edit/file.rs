//! Reads a file as the run saw it, and saves its revision.

use std::fs;
use std::path::Path;

use super::output::correction::Correction;
use super::output::revise::{Revision, is_python, revise};
use crate::paths;
use crate::text::decode::{self, Charset};
use crate::text::digest;

const CHANGED: &str = "it changed while the examples ran";

/// There is at least one correction. An error says why the file as a whole was left alone.
pub fn update_file(path: &Path, corrections: &[Correction<'_>]) -> Result<Revision, String> {
    let mut versions = corrections[0].checked.files.iter();
    let version = versions
        .find(|file| *file.path == *path)
        .ok_or("it is not a text file")?;
    let bytes = fs::read(path).map_err(|cause| cause.to_string())?;
    let (text, charset) =
        decode::read(path, version.charset).map_err(|unreadable| unreadable.cause)?;
    if digest(text.as_bytes()) != version.digest {
        return Err(CHANGED.to_owned());
    }
    if fs::metadata(path).is_ok_and(|metadata| metadata.permissions().readonly()) {
        return Err("it is read-only".to_owned());
    }

    // A module's `coding: ascii` is read as Windows-1252, which holds more than Python accepts.
    let only_ascii = is_python(path) && charset != Charset::default() && bytes.is_ascii();
    let can_encode = |new: &str| charset.encode(new).is_some() && (new.is_ascii() || !only_ascii);
    let revision = revise(path, &text, corrections, can_encode);
    if revision.changes.is_empty() {
        return Ok(revision);
    }

    let is_lossless = charset.encode(&text).as_ref() == Some(&bytes);
    let new_bytes = match charset.encode(&revision.text) {
        Some(new_bytes) if is_lossless => new_bytes,
        _ => return Err("its encoding would not survive".to_owned()),
    };
    if fs::read(path).ok() != Some(bytes) {
        return Err(CHANGED.to_owned());
    }
    paths::rewrite(path, &new_bytes).map_err(|cause| cause.to_string())?;
    Ok(revision)
}
