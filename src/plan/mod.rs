//! From a document to the groups of examples that will run. Markers are interpreted here, once for all formats.

mod builder;
mod classify;
mod example;
mod examples;
mod foreign;
mod group_id;
mod groups;
pub mod inline;
mod markers;
mod prompts;
mod select;
mod shell;
mod skip_reason;
mod xdoctest;

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use example::{
    Action, BlockInfo, Condition, Example, Expected, Group, Kind, Origin, OutputSpan, Style,
};
pub use group_id::{GroupId, GroupKind};
pub use skip_reason::SkipReason;

pub use crate::document::{Autodoc, Document, Module};

use crate::extract::docstring::{Docstring, PythonFile};
use crate::extract::{Block, Form, Format, Item, Scanner};
use crate::paths;
use crate::settings::preset::{Directives, Grammar};
use crate::settings::rules::Rules;
use crate::text::Warning;
use crate::text::{FileVersion, Line, Problem, Texts};
use builder::Builder;
use markers::Marks;

/// What only Python can tell. A document is planned again once this is known.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Facts {
    pub docstrings: Option<Vec<Docstring>>,
    /// The value of each `:skipif:` expression, or why it has none.
    pub answers: BTreeMap<String, Result<bool, String>>,
}

#[derive(Debug, Default)]
pub struct Plan {
    pub groups: Vec<Group>,
    pub problems: Vec<Problem>,
    pub warnings: Vec<Warning>,
    pub serial: bool,
    /// The `:skipif:` expressions.
    pub questions: Vec<String>,
    /// The module must be imported to learn its docstrings.
    pub needs_import: bool,
    pub files: Vec<FileVersion>,
    pub included_whole: Vec<PathBuf>,
}

impl Plan {
    pub fn examples(&self) -> impl Iterator<Item = &Example> {
        self.groups.iter().flat_map(|group| &group.examples)
    }
}

pub fn plan(document: &Document, rules: &Rules, facts: &Facts) -> Plan {
    plan_from(&Texts::default(), document, rules, facts)
}

/// Plans the document as `texts` gives it, which may be a draft.
pub fn plan_from<'a>(
    texts: &'a Texts<'a>,
    document: &Document,
    rules: &'a Rules,
    facts: &Facts,
) -> Plan {
    let has_text = document.module.is_none() || paths::extension(&document.path) == "py";
    let text = match has_text
        .then(|| texts.read(&document.path, rules.reading.charset))
        .transpose()
    {
        Ok(text) => text.unwrap_or(""),
        Err(problem) => {
            return Plan {
                problems: vec![problem],
                ..Plan::default()
            };
        }
    };
    let mut reader = Reader {
        scanner: Scanner::new(texts, &rules.reading),
        texts,
        rules,
    };
    reader.scanner.reads_like_docutils = rules.preset.directives == Directives::Exact;
    let mut may_assign_prompts = false;
    let scopes = match &document.module {
        Some(module) => {
            let file = PythonFile::new(texts, &document.path, text);
            may_assign_prompts = file.may_assign_prompts(text);
            reader.docstrings(module, &file, facts)
        }
        None => vec![reader.page(document, text)],
    };
    let mut builder = Builder::new(rules, facts, texts);
    scopes
        .iter()
        .for_each(|scope| builder.read_document_marks(&scope.items));
    for Scope { name, marks, items } in scopes {
        builder.add_scope(&name, marks, items);
    }
    let mut plan = builder.plan;
    plan.serial |= rules.serial;
    plan.problems.append(&mut reader.scanner.problems);
    plan.problems.sort();
    plan.problems.dedup();
    plan.questions.sort();
    plan.questions.dedup();
    plan.included_whole = reader.scanner.included_whole;
    plan.files = texts.versions();
    plan.select(document);
    let may_hide_examples = may_assign_prompts || document.is_named || !has_text;
    plan.needs_import = document.module.is_some()
        && !rules.compile_only
        && (may_hide_examples || plan.examples().any(|example| !example.is_skipped()));
    plan
}

/// A page, a docstring, or one of xdoctest's sections.
struct Scope<'a> {
    name: String,
    marks: Marks,
    items: Vec<Item<'a>>,
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    texts: &'a Texts<'a>,
    rules: &'a Rules,
}

impl<'a> Reader<'a> {
    fn items(&mut self, format: Format, lines: Vec<Line<'a>>) -> Vec<Item<'a>> {
        self.scanner.scan(format, lines);
        std::mem::take(&mut self.scanner.items)
    }

    fn page(&mut self, document: &Document, text: &'a str) -> Scope<'a> {
        let lines = self.texts.lines(&document.path, text);
        let mut items = match lines.first() {
            // xdoctest's strings may hold blank lines, at which a text's blocks would end.
            Some(first)
                if document.format == Format::Text
                    && self.rules.preset.grammar == Grammar::Xdoctest =>
            {
                vec![Item::Block(Block::new(*first, Form::Text, lines))]
            }
            _ => self.items(document.format, lines),
        };
        if let Some(autodoc) = &document.autodoc {
            items = self.with_autodoc(items, autodoc);
        }
        Scope {
            name: String::new(),
            marks: Marks::default(),
            items,
        }
    }

    /// Puts each docstring where its directive stands, or else at the page's end.
    fn with_autodoc(&mut self, page: Vec<Item<'a>>, autodoc: &[Autodoc]) -> Vec<Item<'a>> {
        let mut files = BTreeMap::new();
        let mut waiting: Vec<_> = autodoc.iter().collect();
        let mut items = Vec::new();
        for item in page.into_iter().map(Some).chain([None]) {
            let directive = match item {
                Some(Item::Autodoc(line)) => Some(line),
                None => None,
                Some(other) => {
                    items.push(other);
                    continue;
                }
            };
            let stands_here = |entry: &mut &Autodoc| {
                directive.is_none_or(|line| {
                    line.number == entry.directive_line
                        && paths::real(line.path) == paths::real(&entry.directive_path)
                })
            };
            for entry in waiting.extract_if(.., stands_here) {
                let path = entry.path.as_ref().unwrap_or(&entry.directive_path);
                let file = files.entry(path).or_insert_with(|| {
                    let text = entry
                        .path
                        .as_ref()
                        .and_then(|path| self.texts.read(path, Default::default()).ok());
                    PythonFile::new(self.texts, path, text.unwrap_or(""))
                });
                let mut lines = file.locate(&entry.docstring);
                lines
                    .iter_mut()
                    .filter(|_| entry.path.is_none())
                    .for_each(|line| line.number = entry.directive_line);
                items.push(Item::Heading(entry.title.clone()));
                items.extend(
                    self.items(Format::Python, lines)
                        .into_iter()
                        .filter(|item| !matches!(item, Item::Heading(_))),
                );
            }
        }
        items
    }

    fn docstrings(
        &mut self,
        module: &Module,
        file: &PythonFile<'a>,
        facts: &Facts,
    ) -> Vec<Scope<'a>> {
        let found: Vec<_> = match &facts.docstrings {
            Some(docstrings) => {
                let mut all: Vec<_> = docstrings
                    .iter()
                    .map(|found| {
                        (
                            found.name.clone(),
                            file.locate(found),
                            found
                                .skip
                                .as_deref()
                                .map(|words| SkipReason::AskedByModule(words.into())),
                        )
                    })
                    .collect();
                let reached: HashSet<_> = all
                    .iter()
                    .flat_map(|(_, lines, _)| lines)
                    .map(|line| line.number)
                    .collect();
                let mut names = HashSet::new();
                for (name, lines) in file.written() {
                    // xdoctest reads the file's text. A name's second docstring is a property's setter's, which it leaves out.
                    let runs = names.insert(name.clone())
                        && self.rules.preset.grammar == Grammar::Xdoctest;
                    if !lines
                        .iter()
                        .any(|line| !line.is_blank() && reached.contains(&line.number))
                    {
                        all.push((
                            name,
                            lines,
                            (!runs).then_some(SkipReason::UnreachedDocstring),
                        ));
                    }
                }
                all
            }
            None => file
                .written()
                .into_iter()
                .map(|(name, lines)| (name, lines, None))
                .collect(),
        };
        let mut scopes = Vec::new();
        for (name, lines, skip) in found {
            let name = if name.is_empty() {
                module.name.clone()
            } else {
                format!("{}.{name}", module.name)
            };
            let marks = skip.map(Marks::skipping).unwrap_or_default();
            match self.rules.preset.grammar {
                Grammar::Doctest => scopes.push(Scope {
                    name,
                    marks,
                    items: self.items(Format::Python, lines),
                }),
                Grammar::Xdoctest => scopes.extend(xdoctest_scopes(&name, &marks, &lines)),
            }
        }
        scopes
    }
}

fn xdoctest_scopes<'a>(name: &str, marks: &Marks, lines: &[Line<'a>]) -> Vec<Scope<'a>> {
    let mut scopes: Vec<Scope<'a>> = Vec::new();
    let mut current: Option<usize> = None;
    for section in xdoctest::sections(lines) {
        let Some(first) = xdoctest::parse(section.lines).into_iter().next() else {
            continue;
        };
        let block = Item::Block(Block::new(first.prompt, Form::Text, section.lines.to_vec()));
        if let Some(index) = current.filter(|_| !section.is_separate && section.skip.is_none()) {
            scopes[index].items.push(block);
            continue;
        }
        let mut marks = marks.clone();
        let skip = section
            .skip
            .clone()
            .or(xdoctest::is_disabled(&first).then_some(SkipReason::DisabledByFirstLine));
        marks.skip = marks.skip.or(skip);
        current = section.skip.map_or(Some(scopes.len()), |_| current);
        let name = if scopes.is_empty() {
            name.to_owned()
        } else {
            format!("{name}:{}", scopes.len())
        };
        scopes.push(Scope {
            name,
            marks,
            items: vec![block],
        });
    }
    scopes
}
