//! Looks up lines of a document's files by their numbers, for results, which hold no text.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::lines::split_lines;
use super::texts::{FileVersion, Texts};

pub struct FileLines<'t> {
    texts: &'t Texts,
    files: &'t [FileVersion],
    lines: HashMap<Arc<Path>, Vec<&'t str>>,
}

impl<'t> FileLines<'t> {
    /// Each of `files` is read again when one of its lines is first asked for.
    pub fn new(texts: &'t Texts, files: &'t [FileVersion]) -> Self {
        Self {
            texts,
            files,
            lines: HashMap::new(),
        }
    }

    /// Empty if there is no such file or line.
    pub fn line(&mut self, path: &Arc<Path>, number: u32) -> &'t str {
        let Some(file) = self.files.iter().find(|file| file.path == *path) else {
            return "";
        };
        let lines = self.lines.entry(path.clone()).or_insert_with(|| {
            let text = self.texts.read(path, file.charset).unwrap_or("");
            split_lines(text).map(|(line, _)| line).collect()
        });
        let index = (number as usize).saturating_sub(1);
        lines.get(index).copied().unwrap_or("")
    }
}
