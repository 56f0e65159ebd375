//! Finds the blocks and comments of a document. What they mean is decided in `plan`.

mod directive;
pub mod docstring;
pub mod fence;
mod include;
mod links;
mod markdown;
mod markdown_leaves;
pub mod plain;
pub mod python_lexer;
pub mod python_outline;
mod rst;
mod rst_table;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::paths;
use crate::text::decode::Charset;
use crate::text::{Line, Problem, Texts};

const MAX_NESTING: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Markdown,
    Rst,
    Text,
    Python,
}

impl Format {
    pub fn of(path: &Path) -> Self {
        match paths::extension(path).as_str() {
            "md" | "markdown" | "mdx" => Self::Markdown,
            "rst" | "rest" => Self::Rst,
            // Sphinx publishes its sources under such names.
            "txt" if paths::extension(&path.with_extension("")) == "rst" => Self::Rst,
            "py" => Self::Python,
            _ => Self::Text,
        }
    }
}

#[derive(Debug)]
pub enum Item<'a> {
    Heading(String),
    Block(Block<'a>),
    /// The text of a comment, without the marks around it.
    Comment(Vec<Line<'a>>),
    /// Sybil's `.. -> name`, with the text of the block before it.
    Capture {
        line: Line<'a>,
        name: &'a str,
        text: String,
    },
    /// A directive that only a Sphinx build can follow.
    Autodoc(Line<'a>),
}

#[derive(Debug)]
pub struct Block<'a> {
    /// The fence or directive line, or else the first line.
    pub opening: Line<'a>,
    pub form: Form,
    /// In lower case; empty if the block names none.
    pub language: String,
    /// The rest of a fence's info string.
    pub attributes: &'a str,
    pub options: Vec<(String, String)>,
    pub lines: Vec<Line<'a>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Form {
    Fence,
    /// A fence inside indented code, which Markdown shows as it stands.
    ShownFence,
    /// `code-block` and its kin, or an included file.
    CodeDirective,
    /// A MyST notebook's cell for IPython, which may hold magics, or for an unnamed kernel.
    NotebookCell,
    /// Indented code, or a `::` block.
    Literal,
    /// A paragraph that starts with `>>>`: a doctest block to docutils.
    Doctest,
    /// Prompts anywhere else in RST or plain text.
    Text,
    MarkdownProse,
    /// A directive of `sphinx.ext.doctest`.
    Test {
        role: Role,
        groups: Vec<String>,
        glued_lines: usize,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Setup,
    Cleanup,
    Doctest,
    Code,
    Output,
}

impl<'a> Block<'a> {
    pub fn new(opening: Line<'a>, form: Form, lines: Vec<Line<'a>>) -> Self {
        Self {
            opening,
            form,
            language: String::new(),
            attributes: "",
            options: Vec::new(),
            lines,
        }
    }

    pub fn option(&self, name: &str) -> Option<&str> {
        directive::option(&self.options, name)
    }

    pub fn is_python(&self) -> bool {
        is_python(&self.language)
    }
}

fn is_python(language: &str) -> bool {
    matches!(
        language,
        "python" | "py" | "python3" | "py3" | "pycon" | "pycon3" | "python-repl"
    )
}

/// What a document's surroundings say about how to read it.
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    pub charset: Charset,
    pub follow_includes: bool,
    /// No include may lead out of this folder.
    pub confined_to: Option<PathBuf>,
    /// Sphinx's source folder, where an include's absolute path starts.
    pub sphinx_sources: Option<PathBuf>,
    /// In an mdBook: the prefix that hides a line, for each language.
    pub book_hidelines: Option<BTreeMap<String, String>>,
}

pub struct Scanner<'a> {
    sources: &'a Texts<'a>,
    context: &'a ReadOptions,
    pub items: Vec<Item<'a>>,
    pub problems: Vec<Problem>,
    /// The documents that became part of this one from first line to last.
    pub included_whole: Vec<PathBuf>,
    /// RST loses its tabs and the blanks at its line ends, as it does before Sphinx sees an example.
    pub reads_like_docutils: bool,
    includes: include::Trail,
    depth: usize,
    /// About how many bytes the copies of the Markdown bodies now being read take.
    nested_bytes: usize,
    in_docstring: bool,
    in_indented_code: bool,
    /// The indented text just passed, if a capture comment follows it.
    captured: String,
}

impl<'a> Scanner<'a> {
    pub fn new(sources: &'a Texts<'a>, context: &'a ReadOptions) -> Self {
        Self {
            sources,
            context,
            items: Vec::new(),
            problems: Vec::new(),
            included_whole: Vec::new(),
            reads_like_docutils: false,
            includes: include::Trail::default(),
            depth: 0,
            nested_bytes: 0,
            in_docstring: false,
            in_indented_code: false,
            captured: String::new(),
        }
    }

    /// Reads a whole page, or with `Format::Python` one docstring.
    pub fn scan(&mut self, format: Format, lines: Vec<Line<'a>>) {
        let Some(first) = lines.first() else { return };
        self.includes.start_at(first.path);
        self.in_docstring = format == Format::Python;
        match format {
            Format::Markdown => self.markdown_page(lines),
            Format::Rst | Format::Python => self.rst_page(lines),
            Format::Text => self.text_page(&lines),
        }
    }

    fn block(&mut self, block: Block<'a>) {
        self.items.push(Item::Block(block));
    }

    fn too_deep(&mut self, line: Line<'a>) {
        self.problems.push(line.problem(format!(
            "blocks are nested deeper than the limit of {MAX_NESTING} levels"
        )));
    }

    fn nested(&mut self, opening: Line<'a>, scan: impl FnOnce(&mut Self)) {
        if self.depth >= MAX_NESTING {
            return self.too_deep(opening);
        }
        self.depth += 1;
        scan(self);
        self.depth -= 1;
    }
}

/// The index of the first line from `start` on that `stops`, or the number of lines.
pub fn end_of<'a>(lines: &[Line<'a>], start: usize, stops: impl FnMut(&Line<'a>) -> bool) -> usize {
    lines
        .iter()
        .skip(start)
        .position(stops)
        .map_or(lines.len(), |offset| start + offset)
}
