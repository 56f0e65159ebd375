//! The parts of a document that share no markers and no groups.

use std::sync::Arc;

use super::example_typos::in_prose;
use super::model::skip_reason::SkipReason;
use crate::diagnostic::Diagnostic;
use crate::extract::{Format, Item, Scanner};
use crate::settings::preset::Directives;
use crate::settings::rules::Rules;
use crate::text::{Line, Texts};

/// A page, a docstring, or one of xdoctest's sections.
#[derive(Default)]
pub struct Scope<'a> {
    /// The docstring's Python name; `None` for a page.
    pub docstring: Option<String>,
    /// Why none of its examples runs.
    pub skip: Option<SkipReason>,
    /// Nobody asked for it to be read, so its faults are no problems and its markers bind no other.
    pub is_only_counted: bool,
    /// As in `Group`.
    pub globals_of: Option<Arc<str>>,
    pub items: Vec<Item<'a>>,
}

/// Finds the items of each scope of one document.
pub struct ScopeReader<'a> {
    pub scanner: Scanner<'a>,
    pub texts: &'a Texts,
    pub rules: &'a Rules,
    /// Those in the prose of the scopes read so far.
    pub near_misses: Vec<Diagnostic>,
}

impl<'a> ScopeReader<'a> {
    pub fn new(texts: &'a Texts, rules: &'a Rules) -> Self {
        let mut scanner = Scanner::new(texts, &rules.reading);
        scanner.reads_like_docutils = rules.preset.directives == Directives::Exact;
        Self {
            scanner,
            texts,
            rules,
            near_misses: Vec::new(),
        }
    }

    pub fn items(&mut self, format: Format, lines: Vec<Line<'a>>) -> Vec<Item<'a>> {
        self.scanner.scan(format, lines.clone());
        let items = std::mem::take(&mut self.scanner.items);
        self.near_misses.extend(in_prose(&lines, format, &items));
        items
    }
}
