//! A module's docstrings as scopes.

use super::listing::Located;
use crate::document::Module;
use crate::extract::Format;
use crate::plan::example_typos::in_prose;
use crate::plan::grammar::xdoctest;
use crate::plan::scope::{Scope, ScopeReader};
use crate::settings::preset::Grammar;

pub fn docstring_scopes<'a>(
    reader: &mut ScopeReader<'a>,
    module: &Module,
    docstrings: Vec<Located<'a>>,
) -> Vec<Scope<'a>> {
    let mut scopes = Vec::new();
    for docstring in docstrings {
        let (problems, near_misses) = (reader.scanner.problems.len(), reader.near_misses.len());
        let (is_only_counted, globals_of) =
            (docstring.is_only_counted, docstring.globals_of.clone());
        for scope in scopes_of(reader, module, docstring) {
            scopes.push(Scope {
                is_only_counted,
                globals_of: globals_of.clone(),
                ..scope
            });
        }
        if is_only_counted {
            reader.scanner.problems.truncate(problems);
            reader.near_misses.truncate(near_misses);
        }
    }
    scopes
}

fn scopes_of<'a>(
    reader: &mut ScopeReader<'a>,
    module: &Module,
    Located {
        name, lines, skip, ..
    }: Located<'a>,
) -> Vec<Scope<'a>> {
    let full_name = if name.is_empty() {
        module.name.clone()
    } else {
        format!("{}.{name}", module.name)
    };
    match reader.rules.preset.grammar {
        Grammar::Doctest => vec![Scope {
            docstring: Some(full_name),
            skip,
            items: reader.items(Format::Python, lines),
            ..Scope::default()
        }],
        Grammar::Xdoctest => {
            let sections = xdoctest::scopes(&full_name, skip, &lines);
            let items = sections.iter().flat_map(|section| &section.items);
            reader
                .near_misses
                .extend(in_prose(&lines, Format::Python, items));
            sections
        }
    }
}
