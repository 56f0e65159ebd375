//! A page as one scope, with the docstrings that autodoc put on it.

use std::collections::BTreeMap;
use std::path::Path;

use super::scope::{Scope, ScopeReader};
use crate::document::{Autodoc, Document};
use crate::extract::docstring::PythonFile;
use crate::extract::{Block, Form, Format, Item};
use crate::paths;
use crate::settings::preset::Grammar;
use crate::text::Line;
use crate::text::decode::Charset;

pub fn page_scope<'a>(
    reader: &mut ScopeReader<'a>,
    document: &Document,
    text: &'a str,
) -> Scope<'a> {
    let lines = document.format.lines(reader.texts, &document.path, text);
    // xdoctest's strings may hold blank lines, at which a text's blocks would end.
    let is_one_block =
        document.format == Format::Text && reader.rules.preset.grammar == Grammar::Xdoctest;
    let mut items = if is_one_block && !lines.is_empty() {
        vec![Item::Block(Block::new(lines[0], Form::Text, lines))]
    } else {
        reader.items(document.format, lines)
    };
    if let Some(docstrings) = &document.autodoc {
        items = with_autodoc(reader, items, docstrings);
    }
    Scope {
        items,
        ..Scope::default()
    }
}

/// The Python files read so far, since many docstrings share one.
type Files<'d, 'a> = BTreeMap<&'d Path, PythonFile<'a>>;

/// Puts each docstring where its directive stands, or else at the page's end.
fn with_autodoc<'a>(
    reader: &mut ScopeReader<'a>,
    page: Vec<Item<'a>>,
    docstrings: &[Autodoc],
) -> Vec<Item<'a>> {
    let mut files = Files::new();
    let mut unplaced: Vec<&Autodoc> = docstrings.iter().collect();
    let mut items = Vec::new();
    for item in page {
        let Item::Autodoc(directive) = item else {
            items.push(item);
            continue;
        };
        for autodoc in unplaced.extract_if(.., |autodoc| comes_from(autodoc, &directive)) {
            items.extend(autodoc_items(reader, &mut files, autodoc));
        }
    }
    for autodoc in unplaced {
        items.extend(autodoc_items(reader, &mut files, autodoc));
    }
    items
}

fn comes_from(autodoc: &Autodoc, directive: &Line<'_>) -> bool {
    directive.number == autodoc.directive_line
        && paths::real(directive.path) == paths::real(&autodoc.directive_path)
}

/// The docstring's items, under its Python name as their only heading.
fn autodoc_items<'d, 'a>(
    reader: &mut ScopeReader<'a>,
    files: &mut Files<'d, 'a>,
    autodoc: &'d Autodoc,
) -> Vec<Item<'a>> {
    let path = autodoc.path.as_ref().unwrap_or(&autodoc.directive_path);
    let file = files.entry(path).or_insert_with(|| {
        let text = match &autodoc.path {
            Some(path) => reader.texts.read(path, Charset::default()).unwrap_or(""),
            None => "",
        };
        PythonFile::new(reader.texts, path, text)
    });
    let mut lines = file.locate_dedented(&autodoc.docstring);
    if autodoc.path.is_none() {
        for line in &mut lines {
            line.number = autodoc.directive_line;
        }
    }
    let mut items = reader.items(Format::Python, lines);
    items.retain(|item| !matches!(item, Item::Heading(_)));
    items.insert(0, Item::Heading(autodoc.title.clone()));
    items
}
