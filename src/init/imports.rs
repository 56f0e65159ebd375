//! The imports that pages take for granted, as a `setup`.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use crate::compare::cause::Cause;
use crate::compare::verdict::Status;
use crate::outcome::{Outcome, Report};
use crate::plan::Kind;
use crate::process::presumed_imports::{PresumedImport, RunExample};
use crate::python::lexer::{Kind as TokenKind, Lexer};

fn lacks_name(outcome: &Outcome) -> bool {
    outcome.verdict.cause() == Some(Cause::UndefinedName)
}

pub fn count_undefined(report: &Report) -> usize {
    report.outcomes(lacks_name).len()
}

/// The Python examples that ran, group by group.
pub fn groups_that_ran(report: &Report) -> Vec<Vec<RunExample<'_>>> {
    let mut groups = Vec::new();
    for checked in &report.documents {
        for outcomes in checked.outcomes.chunk_by(|a, b| a.group == b.group) {
            let mut group = Vec::new();
            for outcome in outcomes {
                let has_run = !matches!(outcome.verdict.status, Status::Skipped | Status::Compiled);
                if has_run && outcome.example.kind != Kind::Shell {
                    group.push(RunExample {
                        source: &outcome.example.source,
                        lacks_name: lacks_name(outcome),
                    });
                }
            }
            groups.push(group);
        }
    }
    groups
}

/// The examples that passed `before` and not `after`.
pub fn broken<'r>(before: &'r Report, after: &Report) -> Vec<&'r Outcome> {
    let has_passed =
        |outcome: &Outcome| outcome.is_counted() && outcome.verdict.status == Status::Passed;
    let passing: HashSet<_> = after
        .outcomes(has_passed)
        .into_iter()
        .map(|(_, outcome)| &outcome.example.place)
        .collect();
    let passed = before
        .outcomes(has_passed)
        .into_iter()
        .map(|(_, outcome)| outcome);
    passed
        .filter(|outcome| !passing.contains(&outcome.example.place))
        .collect()
}

/// A docstring may mean something else by a name, which its module gives it.
pub fn drop_those_used_by(imports: &mut Vec<PresumedImport>, broken: &[&Outcome]) {
    let tokens = broken
        .iter()
        .flat_map(|outcome| Lexer::new(&outcome.example.source));
    let words: HashSet<_> = tokens
        .filter(|token| token.kind == TokenKind::Word)
        .map(|token| token.text)
        .collect();
    imports.retain(|import| !words.contains(import.name.as_str()));
}

/// Sorted, with one statement for the members of each module.
pub fn statements(imports: &[PresumedImport]) -> Vec<String> {
    let mut plain = BTreeSet::new();
    let mut members: BTreeMap<&str, BTreeSet<String>> = BTreeMap::new();
    for import in imports {
        let renaming = match &import.alias {
            Some(alias) => format!(" as {alias}"),
            None => String::new(),
        };
        match &import.member {
            Some(member) => members
                .entry(&import.module)
                .or_default()
                .insert(format!("{member}{renaming}")),
            None => plain.insert(format!("import {}{renaming}", import.module)),
        };
    }
    let mut statements = Vec::from_iter(plain);
    for (module, names) in members {
        statements.push(format!(
            "from {module} import {}",
            Vec::from_iter(names).join(", ")
        ));
    }
    statements
}
