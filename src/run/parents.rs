//! Chooses the imports that a warm parent may hold for each document.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::extract::python_lexer::{Kind as TokenKind, Lexer};
use crate::flags::Flags;
use crate::plan::{Action, Example, IpythonNeed, Kind};
use crate::process::orders::WarmImports;
use crate::task::Task;

/// More than this would rarely be shared, and each prefix is counted.
const MOST_IMPORTS: usize = 32;
/// So many documents for each job must start with an import for it to get a second parent, or under
/// pytest to be made ahead.
const LEAST_SHARERS_FOR_EACH_JOB: usize = 3;

/// For each task, the import statements that its parent runs.
pub fn choose_imports(tasks: &[Task], jobs: usize) -> Vec<WarmImports> {
    let mut lists = Vec::with_capacity(tasks.len());
    for task in tasks {
        // Under pytest its fixtures come first, so its imports can only be made out of sight.
        lists.push(match task.rules.pytest {
            Some(_) => Vec::new(),
            None => leading_imports(task),
        });
    }
    split_by_sharers(&lists, jobs)
}

/// The modules that many documents under pytest start by importing.
pub fn foresee_imports(tasks: &[Task], jobs: usize) -> Vec<String> {
    let mut sharers: BTreeMap<String, usize> = BTreeMap::new();
    for task in tasks.iter().filter(|task| task.rules.pytest.is_some()) {
        let statements = leading_imports(task);
        let modules: HashSet<_> = statements
            .iter()
            .filter_map(|statement| statement.strip_prefix("import "))
            .collect();
        for module in modules {
            *sharers.entry(module.to_owned()).or_default() += 1;
        }
    }
    sharers.retain(|_, count| *count >= LEAST_SHARERS_FOR_EACH_JOB * jobs);
    sharers.into_keys().collect()
}

/// The imports that the document makes before it does anything else, in order.
fn leading_imports(task: &Task) -> Vec<String> {
    let Task { document, plan, .. } = task;
    let mut imports = Vec::new();
    if let Some(collected) = task.collected() {
        read_imports(&collected.opening, &mut imports);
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
    // A `:skipif:` is evaluated before the first example.
    if !plan.questions.is_empty() {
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

/// Whether an import in the example meets what it would meet in a parent.
fn runs_plainly(example: &Example) -> bool {
    let changes_surroundings = Flags::SHOW_WARNINGS | Flags::IGNORE_WARNINGS | Flags::ASYNC;
    example.kind != Kind::Shell
        && example.need_of_ipython() == IpythonNeed::None
        && !example.may_raise()
        && !example.flags.intersects(changes_surroundings)
        && example.conditions.is_empty()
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

/// Takes from each list the longest start that enough documents share to repay a parent for each job.
fn split_by_sharers(lists: &[Vec<String>], jobs: usize) -> Vec<WarmImports> {
    let mut sharers: HashMap<&[String], usize> = HashMap::new();
    for list in lists {
        for length in 1..=list.len() {
            *sharers.entry(&list[..length]).or_default() += 1;
        }
    }
    let split = |list: &Vec<String>| {
        let mut imports = WarmImports::default();
        for (index, statement) in list.iter().enumerate() {
            let count = sharers[&list[..=index]];
            if count > jobs && count == sharers[&list[..1]] {
                imports.common.push(statement.clone());
            } else if count >= LEAST_SHARERS_FOR_EACH_JOB * jobs {
                imports.extra.push(statement.clone());
            }
        }
        imports
    };
    lists.iter().map(split).collect()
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

    #[test]
    fn only_a_start_that_many_share_is_kept() {
        let list = |text: &str| {
            text.split_whitespace()
                .map(str::to_owned)
                .collect::<Vec<_>>()
        };
        let split = |common, extra| WarmImports {
            common: list(common),
            extra: list(extra),
        };
        let lists = ["a b c", "a b c", "a b", "z"].map(list);
        let expected = ["a b", "a b", "a b", ""].map(|common| split(common, ""));
        assert_eq!(split_by_sharers(&lists, 1), expected);

        let lists = ["a b c", "a b c", "a b", "a z"].map(list);
        let expected = ["b", "b", "b", ""].map(|extra| split("a", extra));
        assert_eq!(split_by_sharers(&lists, 1), expected);
    }
}
