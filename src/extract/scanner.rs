//! The state of one document's reading, which all syntaxes share.

use std::path::PathBuf;
use std::rc::Rc;

use super::directive::plots::SharedNamespaces;
use super::include::mkdocs::SnippetSettings;
use super::item::{Block, Item};
use super::markup_typos::{self, Markup};
use super::notebook::policy::Surroundings;
use super::prose::Prose;
use super::read_options::ReadOptions;
use crate::diagnostic::{Code, Diagnostic, Message};
use crate::text::{Line, Texts};

pub(super) const MAX_NESTING: usize = 200;

pub struct Scanner<'a> {
    pub items: Vec<Item<'a>>,
    pub problems: Vec<Diagnostic>,
    /// The documents that became part of this one from first line to last.
    pub included_whole: Vec<PathBuf>,
    /// RST loses its tabs and the blanks at its line ends, as it does before Sphinx sees it.
    pub reads_like_docutils: bool,
    /// Filled only if it is not `None`.
    pub prose: Option<Vec<Prose<'a>>>,
    pub surroundings: Surroundings,
    /// `None` until that matters.
    pub(super) is_in_docusaurus_site: Option<bool>,
    pub(super) in_list_item: bool,
    pub(super) texts: &'a Texts,
    pub(super) read_options: &'a ReadOptions,
    /// The document, and then each include that is now being read.
    pub(super) open_files: Vec<PathBuf>,
    /// About how many bytes all the includes so far have taken.
    pub(super) included_bytes: usize,
    /// About how many bytes the copies of the Markdown bodies now being read take.
    pub(super) nested_bytes: usize,
    pub(super) in_docstring: bool,
    pub(super) in_indented_code: bool,
    /// The indented text just passed, if a capture comment follows it.
    pub(super) captured: Option<String>,
    /// As the last `highlight` directive set it.
    pub(super) highlight_language: Option<&'a str>,
    pub(super) shared: SharedNamespaces,
    /// `None` until a snippet needs them.
    pub(super) snippet_settings: Option<Result<Rc<SnippetSettings>, String>>,
    depth: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(texts: &'a Texts, read_options: &'a ReadOptions) -> Self {
        Self {
            items: Vec::new(),
            problems: Vec::new(),
            included_whole: Vec::new(),
            reads_like_docutils: false,
            prose: None,
            surroundings: Surroundings::default(),
            is_in_docusaurus_site: None,
            in_list_item: false,
            texts,
            read_options,
            open_files: Vec::new(),
            included_bytes: 0,
            nested_bytes: 0,
            in_docstring: false,
            in_indented_code: false,
            captured: None,
            highlight_language: None,
            shared: SharedNamespaces::default(),
            snippet_settings: None,
            depth: 0,
        }
    }

    pub(super) fn add_block(&mut self, block: Block<'a>) {
        self.add_near_miss(markup_typos::in_block(&block));
        self.items.push(Item::Block(block));
    }

    /// That takes most of a scan's time, and the check of references has no use for it.
    pub(super) fn looks_for_typos(&self) -> bool {
        self.prose.is_none()
    }

    pub(super) fn look_for_typo(&mut self, line: Line<'a>, below: &[Line<'a>], markup: Markup) {
        if self.looks_for_typos() {
            self.add_near_miss(markup_typos::in_prose(line, below, markup));
        }
    }

    /// `message` is the answer of one of `near_miss`'s checks.
    pub(super) fn note_near_miss(
        &mut self,
        line: Line<'a>,
        code: Code,
        message: Option<impl Into<Message>>,
    ) {
        self.add_near_miss(message.map(|message| line.diagnostic(code, message)));
    }

    pub(super) fn add_near_miss(&mut self, warning: Option<Diagnostic>) {
        // Indented code shows markup as it stands, typos and all.
        if let Some(warning) = warning
            && !self.in_indented_code
        {
            self.items.push(Item::NearMiss(Box::new(warning)));
        }
    }

    /// After a broken opening fence, the stray closing one is the same typo.
    pub(super) fn follows_near_miss(&self) -> bool {
        matches!(
            self.items[..],
            [.., Item::NearMiss(_)] | [.., Item::NearMiss(_), Item::Block(_)]
        )
    }

    pub(super) fn report_too_deep(&mut self, line: Line<'a>) {
        let message = format!("blocks are nested deeper than the limit of {MAX_NESTING} levels");
        self.problems.push(line.diagnostic(Code::TooLarge, message));
    }

    /// Runs `scan` one level deeper, unless that passes the limit.
    pub(super) fn nested(&mut self, opening: Line<'a>, scan: impl FnOnce(&mut Self)) {
        if self.depth >= MAX_NESTING {
            self.report_too_deep(opening);
            return;
        }
        self.depth += 1;
        scan(self);
        self.depth -= 1;
    }
}
