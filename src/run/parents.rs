//! Chooses the imports that a warm parent may hold for each document.

use std::collections::HashMap;

use crate::extract::python_lexer::{Kind as TokenKind, Lexer};
use crate::plan::{Action, Document, Kind, Plan};

/// More than this would rarely be shared, and each prefix is counted.
const MOST_IMPORTS: usize = 32;

/// Adds what one statement imports. False if it does anything else.
fn read_statement(words: &[&str], imports: &mut Vec<String>) -> bool {
    let unaliased = |names: &[&str]| -> Vec<String> {
        let names = names.split(|word| *word == ",").map(|name| {
            name.iter()
                .take_while(|word| **word != "as")
                .filter(|word| !matches!(**word, "(" | ")"))
                .copied()
                .collect()
        });
        names.filter(|name: &String| !name.is_empty()).collect()
    };
    match words {
        [] | ["from", "__future__", ..] => {}
        ["import", names @ ..] => {
            imports.extend(unaliased(names).iter().map(|name| format!("import {name}")))
        }
        ["from", rest @ ..] if rest.first() != Some(&".") => {
            let Some(keyword) = rest.iter().position(|word| *word == "import") else {
                return false;
            };
            let module = rest[..keyword].concat();
            imports.push(format!("import {module}"));
            imports.push(format!(
                "from {module} import {}",
                unaliased(&rest[keyword + 1..]).join(", ")
            ));
        }
        _ => return false,
    }
    true
}

/// The imports that the document makes before it does anything else, in order.
pub fn leading_imports(document: &Document, plan: &Plan) -> Vec<String> {
    let mut imports = Vec::new();
    if let Some(module) = &document.module {
        let packages = module
            .name
            .match_indices('.')
            .map(|(dot, _)| format!("import {}", &module.name[..dot]));
        return packages.filter(|_| plan.needs_import).collect();
    }
    let first_group = plan.groups.first().filter(|_| plan.questions.is_empty());
    let examples = first_group
        .iter()
        .flat_map(|group| &group.examples)
        .filter(|example| example.action == Action::Run);
    'examples: for example in examples {
        if example.kind == Kind::Shell
            || !example.conditions.is_empty()
            || example.raises.is_some()
            || example.stdin.is_some()
            || example.timeout.is_some()
        {
            break;
        }
        let mut words = Vec::new();
        for token in Lexer::new(&example.source).filter(|token| token.kind != TokenKind::Comment) {
            if token.kind != TokenKind::Newline && token.text != ";" {
                words.push(token.text);
            } else if !read_statement(&std::mem::take(&mut words), &mut imports)
                || imports.len() > MOST_IMPORTS
            {
                break 'examples;
            }
        }
    }
    imports
}

/// Cuts each list to its longest start that enough documents share to repay a parent for each job.
pub fn keep_shared(lists: &mut [Vec<String>], jobs: usize) {
    let mut counts: HashMap<&[String], usize> = HashMap::new();
    for list in lists.iter() {
        (1..=list.len()).for_each(|length| *counts.entry(&list[..length]).or_default() += 1);
    }
    let shared = |list: &Vec<String>| {
        // A longer start needs a parent of its own, which must import the shorter one again.
        let is_worth = |length: &usize| {
            let count = counts[&list[..*length]];
            count > jobs && (count >= 8 * jobs || count == counts[&list[..1]])
        };
        (1..=list.len()).take_while(is_worth).count()
    };
    let lengths: Vec<_> = lists.iter().map(shared).collect();
    lists
        .iter_mut()
        .zip(lengths)
        .for_each(|(list, length)| list.truncate(length));
}
