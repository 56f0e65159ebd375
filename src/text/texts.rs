//! The owner of all the text that a document's lines borrow.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use typed_arena::Arena;

use super::decode::{self, Charset, Unreadable};
use super::line::{Line, expand_tabs, expand_tabs_of_width};
use super::lines::split_lines;
use crate::paths;

/// A file as it was when it was read.
#[derive(Debug, Clone)]
pub struct FileVersion {
    pub path: Arc<Path>,
    pub digest: u128,
    pub size: usize,
    pub charset: Charset,
}

pub fn digest(bytes: &[u8]) -> u128 {
    xxhash_rust::xxh3::xxh3_128(bytes)
}

/// Edited text that stands in for files on disk, so that an edit can be tried before it is saved.
#[derive(Debug, Clone, Default)]
pub struct Drafts(Option<Arc<BTreeMap<PathBuf, Arc<str>>>>);

impl Drafts {
    /// These, and `text` for the file at `path`, by whichever link that is reached.
    pub fn with(&self, path: &Path, text: &str) -> Self {
        let mut texts = self.0.as_deref().cloned().unwrap_or_default();
        texts.insert(paths::real(path), text.into());
        Self(Some(Arc::new(texts)))
    }

    fn text_of(&self, path: &Path) -> Option<&str> {
        Some(self.0.as_ref()?.get(&paths::real(path))?)
    }
}

/// Reads one document and all that it includes, and owns that text so that lines can borrow it.
#[derive(Default)]
pub struct Texts {
    paths: Arena<Arc<Path>>,
    texts: Arena<String>,
    read: RefCell<Vec<FileVersion>>,
    drafts: Drafts,
}

impl Texts {
    pub fn new(drafts: Drafts) -> Self {
        Self {
            drafts,
            ..Self::default()
        }
    }

    pub fn read(&self, path: &Path, fallback: Charset) -> Result<&str, Unreadable> {
        let (text, charset) = match self.drafts.text_of(path) {
            Some(text) => (text.to_owned(), fallback),
            None => decode::read(path, fallback)?,
        };
        self.read.borrow_mut().push(FileVersion {
            path: path.into(),
            digest: digest(text.as_bytes()),
            size: text.len(),
            charset,
        });
        Ok(self.keep(text))
    }

    pub fn keep(&self, text: String) -> &str {
        self.texts.alloc(text)
    }

    pub fn keep_path(&self, path: &Path) -> &Arc<Path> {
        self.paths.alloc(path.into())
    }

    pub fn lines<'a>(&'a self, path: &Path, text: &'a str) -> Vec<Line<'a>> {
        let path = self.keep_path(path);
        split_lines(text)
            .zip(1..)
            .map(|((text, _), number)| Line::new(text, path, number, 0))
            .collect()
    }

    /// The line with its indentation as spaces. Tabs after that stay.
    pub fn expand_indent<'a>(&'a self, line: Line<'a>) -> Line<'a> {
        let content = line.text.trim_start_matches([' ', '\t']);
        let indent = &line.text[..line.text.len() - content.len()];
        if !indent.contains('\t') {
            return line;
        }
        let spaces = expand_tabs(indent, line.tab_column());
        line.with_indent(
            self.keep(format!("{spaces}{content}")),
            spaces.len() - indent.len(),
        )
    }

    /// The line with all its tabs expanded to stops that are `width` apart.
    pub fn with_tab_width<'a>(&'a self, line: Line<'a>, width: usize) -> Line<'a> {
        let Cow::Owned(text) = expand_tabs_of_width(line.text, 0, width) else {
            return line;
        };
        let indent_of = |text: &str| text.len() - text.trim_start().len();
        let added = indent_of(&text).saturating_sub(indent_of(line.text));
        line.with_indent(self.keep(text), added)
    }

    /// The line with all its tabs expanded, and no blanks at its end.
    pub fn as_docutils_reads<'a>(&'a self, line: Line<'a>) -> Line<'a> {
        let line = self.expand_indent(line);
        line.with_text(match expand_tabs(line.text.trim_end(), line.tab_column()) {
            Cow::Borrowed(text) => text,
            Cow::Owned(text) => self.keep(text),
        })
    }

    pub fn versions(&self) -> Vec<FileVersion> {
        self.read.borrow().clone()
    }
}
