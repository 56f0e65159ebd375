//! The owner of all the text that a document's lines borrow.

use std::borrow::Cow;
use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use typed_arena::Arena;

use super::decode::Unreadable;
use super::decode::{self, Charset};
use super::line::{Line, expand_tabs, expand_tabs_of_width};
use super::lines::split_lines;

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

/// Owns the text of one document and of all that it includes, so that lines can borrow it.
#[derive(Default)]
pub struct Texts<'s> {
    paths: Arena<Arc<Path>>,
    texts: Arena<String>,
    read: RefCell<Vec<FileVersion>>,
    /// Text that stands in for a file on disk, to try out an edit before it is saved.
    draft: Option<(&'s Path, &'s str)>,
}

impl<'s> Texts<'s> {
    pub fn with_draft(path: &'s Path, text: &'s str) -> Self {
        Self {
            draft: Some((path, text)),
            ..Self::default()
        }
    }

    pub fn read(&self, path: &Path, fallback: Charset) -> Result<&str, Unreadable> {
        let (text, charset) = match self.draft {
            Some((drafted, text)) if drafted == path => (text.to_owned(), fallback),
            _ => decode::read(path, fallback)?,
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
