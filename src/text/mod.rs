//! Text with its place: every extracted line knows the file, line and column it came from.

pub mod decode;
mod line;
mod warning;

use std::borrow::Cow;
use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use typed_arena::Arena;

pub use line::{Line, dedent, expand_tabs, join, trim_blank_lines};

pub use warning::{About, Warning};

use crate::paths;
use decode::Charset;

/// A position in a file. Lines and columns count from 1.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub path: Arc<Path>,
    pub line: u32,
    pub column: u32,
}

impl Place {
    pub fn start_of(path: &Path) -> Self {
        Self {
            path: path.into(),
            line: 1,
            column: 1,
        }
    }

    pub fn on_line(&self, line: u32) -> Self {
        Self {
            line,
            ..self.clone()
        }
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}:{}", paths::shown(&self.path), self.line)
    }
}

/// A fault in a document outside any example's run.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Problem {
    pub place: Place,
    pub message: String,
    /// The text that it is about; empty for a whole file.
    pub excerpt: String,
}

impl Problem {
    pub fn of_file(place: Place, message: String) -> Self {
        Self {
            place,
            message,
            excerpt: String::new(),
        }
    }
}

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

    pub fn read(&self, path: &Path, fallback: Charset) -> Result<&str, Problem> {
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

/// Each line with its ending: LF, CRLF, CR, or nothing at the end of the text.
pub fn split_lines(mut text: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let end = memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len());
        let (line, rest) = text.split_at(end);
        let (ending, rest) = rest.split_at(if rest.starts_with("\r\n") {
            2
        } else {
            rest.len().min(1)
        });
        text = rest;
        Some((line, ending))
    })
}
