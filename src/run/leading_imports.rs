//! Reads the imports that a document starts with.

use crate::flags::Flags;
use crate::plan::{Action, Example, Kind};
use crate::python::lexer::{Kind as TokenKind, Lexer};
use crate::schedule::task::Task;

/// Documents rarely share more imports than this, and `warm_parents` counts every prefix of the
/// list.
const MOST_IMPORTS: usize = 32;

/// The imports that the document makes before it does anything else, in order.
pub fn leading_imports(task: &Task) -> Vec<String> {
    let Task { document, plan, .. } = task;
    let mut imports = Vec::new();
    // pytest's fixtures run before the document's imports, so no import leads.
    if task.rules.pytest.is_some() {
        return imports;
    }
    if let Some(module) = &document.module {
        if plan.needs_import {
            for (dot, _) in module.name.match_indices('.') {
                imports.push(format!("import {}", &module.name[..dot]));
            }
        }
        return imports;
    }
    // A `:skipif:` is evaluated before the first example, and an import may mean the page's file.
    if !plan.questions.is_empty() || plan.writes_files() {
        return imports;
    }
    let Some(first_group) = plan.groups.first() else {
        return imports;
    };
    for example in &first_group.examples {
        if example.action != Action::Run {
            continue;
        }
        if !runs_plainly(example) || !read_imports(&example.source, &mut imports) {
            break;
        }
    }
    imports
}

/// Whether an import in this example would behave the same if a warm parent made it.
fn runs_plainly(example: &Example) -> bool {
    let changes_surroundings = Flags::SHOW_WARNINGS | Flags::IGNORE_WARNINGS | Flags::ASYNC;
    example.kind != Kind::Shell
        && example.cell.is_none()
        && example.before.is_none()
        && !example.flags.intersects(changes_surroundings)
        && example.conditions.is_empty()
        && example.fixtures.is_empty()
        && example.raises.is_none()
        && example.stdin.is_none()
        && example.timeout.is_none()
}

/// Adds the imports that `source` starts with. False if it goes on to anything else.
fn read_imports(source: &str, imports: &mut Vec<String>) -> bool {
    let mut words = Vec::new();
    for token in Lexer::new(source) {
        if token.kind == TokenKind::Comment {
            continue;
        }
        if token.kind != TokenKind::Newline && token.text != ";" {
            words.push(token.text);
            continue;
        }
        if !read_statement(&words, imports) || imports.len() > MOST_IMPORTS {
            return false;
        }
        words.clear();
    }
    true
}

/// Adds what one statement imports. False if it does anything else.
fn read_statement(words: &[&str], imports: &mut Vec<String>) -> bool {
    match words {
        [] | ["from", "__future__", ..] => {}
        ["from", ".", ..] => return false,
        ["import", list @ ..] => {
            imports.extend(
                imported_names(list)
                    .iter()
                    .map(|name| format!("import {name}")),
            );
        }
        ["from", rest @ ..] => {
            let Some(keyword) = rest.iter().position(|word| *word == "import") else {
                return false;
            };
            let module = rest[..keyword].concat();
            let names = imported_names(&rest[keyword + 1..]).join(", ");
            imports.push(format!("import {module}"));
            imports.push(format!("from {module} import {names}"));
        }
        _ => return false,
    }
    true
}

/// The names in a list such as `(a.b as c, d,)`, without their aliases.
fn imported_names(list: &[&str]) -> Vec<String> {
    let mut names = Vec::new();
    for entry in list.split(|word| *word == ",") {
        let unaliased = entry.iter().copied().take_while(|word| *word != "as");
        let name: String = unaliased
            .filter(|word| !matches!(*word, "(" | ")"))
            .collect();
        if !name.is_empty() {
            names.push(name);
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn imports_are_read_up_to_the_first_other_statement() {
        let cases = [
            ("import a.b as c, d\n", "import a.b; import d", true),
            (
                "from a import (b as c,\n d,)\n",
                "import a; from a import b, d",
                true,
            ),
            ("from __future__ import annotations # why\n", "", true),
            ("import a; x = 1; import b\n", "import a", false),
            ("from . import a\n", "", false),
        ];
        for (source, expected, is_all_imports) in cases {
            let mut imports = Vec::new();
            assert_eq!(
                read_imports(source, &mut imports),
                is_all_imports,
                "{source}"
            );
            assert_eq!(imports.join("; "), expected);
        }
    }
}
