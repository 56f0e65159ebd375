//! Reads a file as the run saw it, and saves its edited text or shows the difference.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use similar::TextDiff;

use super::Wanted;
use crate::diagnostic::{Code, Diagnostic};
use crate::outcome::CheckedDocument;
use crate::paths;
use crate::text::decode::{self, Charset};
use crate::text::digest;

const CHANGED: &str = "it changed while the examples ran";

pub struct Original {
    pub path: Arc<Path>,
    pub text: String,
    bytes: Vec<u8>,
    charset: Charset,
}

/// Says why a file as a whole was left alone.
pub fn left_alone(path: &Path, cause: &str) -> Diagnostic {
    Diagnostic::after_name_of(Code::NotUpdated, path, format!("was not updated: {cause}"))
}

impl Original {
    /// `reader` is a document that has read the file.
    pub fn open(path: &Path, reader: &CheckedDocument) -> Result<Self, String> {
        let mut versions = reader.files.iter();
        let version = versions
            .find(|file| *file.path == *path)
            .ok_or("it is not a text file")?;
        let bytes = fs::read(path).map_err(|cause| cause.to_string())?;
        let (text, charset) = decode::decode(path, bytes.clone(), version.charset)
            .map_err(|unreadable| unreadable.cause)?;
        if digest(text.as_bytes()) != version.digest {
            return Err(CHANGED.to_owned());
        }
        if fs::metadata(path).is_ok_and(|metadata| metadata.permissions().readonly()) {
            return Err("it is read-only".to_owned());
        }
        Ok(Self {
            path: path.into(),
            text,
            bytes,
            charset,
        })
    }

    pub fn can_hold(&self, text: &str) -> bool {
        self.charset.holds(text)
    }

    /// Under `--diff` it adds to `diff` instead.
    pub fn replace(&self, text: &str, wanted: Wanted, diff: &mut String) -> Result<(), String> {
        if text == self.text {
            return Ok(());
        }
        let bytes = self.encode(text).ok_or("its encoding would not survive")?;
        if wanted.diff {
            diff.push_str(&self.difference(text));
            return Ok(());
        }
        if fs::read(&self.path).ok().as_ref() != Some(&self.bytes) {
            return Err(CHANGED.to_owned());
        }
        paths::rewrite(&self.path, &bytes).map_err(|cause| cause.to_string())
    }

    /// `None` unless the unchanged parts keep their bytes, and the next run would read `text`.
    fn encode(&self, text: &str) -> Option<Vec<u8>> {
        let is_lossless = self.charset.encode(&self.text)? == self.bytes;
        let bytes = self.charset.encode(text)?;
        let (read_back, _) = decode::decode(&self.path, bytes.clone(), self.charset).ok()?;
        (is_lossless && read_back == text).then_some(bytes)
    }

    /// As `git apply` takes it.
    fn difference(&self, text: &str) -> String {
        let name = paths::shown(&self.path);
        TextDiff::from_lines(self.text.as_str(), text)
            .unified_diff()
            .header(&format!("a/{name}"), &format!("b/{name}"))
            .to_string()
    }
}
