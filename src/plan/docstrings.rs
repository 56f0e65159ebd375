//! A module's docstrings as scopes.

use std::collections::HashSet;

use super::model::Facts;
use super::near_misses::ProseSuspects;
use super::other_files::OtherFiles;
use super::scope::{Scope, ScopeReader};
use super::skip_reason::SkipReason;
use super::xdoctest;
use crate::document::Module;
use crate::extract::Format;
use crate::extract::docstring::{Docstring, PythonFile};
use crate::settings::preset::Grammar;
use crate::text::Line;

/// A docstring with its place in the file.
struct Located<'a> {
    /// Within its module; empty for the module's own.
    name: String,
    lines: Vec<Line<'a>>,
    skip: Option<SkipReason>,
}

pub fn docstring_scopes<'a>(
    reader: &mut ScopeReader<'a>,
    module: &Module,
    file: &PythonFile<'a>,
    facts: &Facts,
) -> Vec<Scope<'a>> {
    let grammar = reader.rules.preset.grammar;
    let docstrings = match &facts.docstrings {
        Some(imported) => {
            let others = OtherFiles::of(imported, reader.texts, reader.rules);
            imported_and_unreached(imported, file, &others, grammar)
        }
        None => written(file),
    };
    let mut scopes = Vec::new();
    for Located { name, lines, skip } in docstrings {
        let full_name = if name.is_empty() {
            module.name.clone()
        } else {
            format!("{}.{name}", module.name)
        };
        match grammar {
            Grammar::Doctest => scopes.push(Scope {
                docstring: Some(full_name),
                skip,
                items: reader.items(Format::Python, lines),
            }),
            Grammar::Xdoctest => {
                let sections = xdoctest::scopes(&full_name, skip, &lines);
                let items = sections.iter().flat_map(|section| &section.items);
                let suspects = ProseSuspects::among(&lines, Format::Python);
                reader.near_misses.extend(suspects.outside(items));
                scopes.extend(sections);
            }
        }
    }
    scopes
}

/// The docstrings that the file's text shows.
fn written<'a>(file: &PythonFile<'a>) -> Vec<Located<'a>> {
    file.written()
        .into_iter()
        .map(|(name, lines)| Located {
            name,
            lines,
            skip: None,
        })
        .collect()
}

/// The docstrings that importing the module showed, and then those that only its text shows.
fn imported_and_unreached<'a>(
    imported: &[Docstring],
    file: &PythonFile<'a>,
    others: &OtherFiles<'_, 'a>,
    grammar: Grammar,
) -> Vec<Located<'a>> {
    let mut docstrings = Vec::new();
    let mut reached_lines = HashSet::new();
    for docstring in imported {
        let lines = if let Some(other) = others.spelling(docstring) {
            other.locate(docstring)
        } else {
            let lines = file.locate(docstring);
            reached_lines.extend(lines.iter().map(|line| line.number));
            lines
        };
        let skip = docstring.skip.as_deref();
        docstrings.push(Located {
            name: docstring.name.clone(),
            lines,
            skip: skip.map(|words| SkipReason::AskedByModule(words.into())),
        });
    }

    let is_reached = |line: &Line<'_>| !line.is_blank() && reached_lines.contains(&line.number);
    let mut names = HashSet::new();
    for mut docstring in written(file) {
        let is_first_of_its_name = names.insert(docstring.name.clone());
        if docstring.lines.iter().any(is_reached) {
            continue;
        }
        // xdoctest reads the file's text. A name's second docstring is a property's setter's,
        // which it leaves out.
        let runs_from_text = grammar == Grammar::Xdoctest && is_first_of_its_name;
        if !runs_from_text {
            docstring.skip = Some(SkipReason::UnreachedDocstring);
        }
        docstrings.push(docstring);
    }
    docstrings
}
