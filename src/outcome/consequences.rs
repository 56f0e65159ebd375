//! Tells the failures that only follow from an earlier one, so that reports can fold them.

use std::collections::HashMap;

use super::document::Outcome;
use crate::compare::cause::Cause;
use crate::compare::hints::missing_name;
use crate::compare::verdict::Status;
use crate::flags::Flags;
use crate::python::bindings::bound_names;
use crate::python::lexer::{Kind, Lexer};
use crate::text::Place;

/// Sets `follows` in the failures of one group.
pub fn fold_consequences(outcomes: &mut [Outcome]) {
    let mut first_failure: Option<Place> = None;
    // Each name in an example that raised, which that example may have failed to bind.
    let mut unbound: HashMap<String, Place> = HashMap::new();
    // Each name that an example which raised was to bind. It may still have an older value.
    let mut outdated: HashMap<String, Place> = HashMap::new();
    // An example that raised before its `import *` was done, which may have bound any name.
    let mut unfinished_star: Option<Place> = None;
    for outcome in outcomes {
        let example = &outcome.example;
        let mut unbound_by = undefined_name(&outcome.verdict.message)
            .and_then(|name| unbound.get(name).or(unfinished_star.as_ref()).cloned());
        let has_run = outcome.verdict.status != Status::Skipped;
        let failed_line = line_that_raised(outcome);
        if !outdated.is_empty() && has_run {
            for (name, line) in bound_names(&example.source) {
                if failed_line.is_none_or(|failed| line < failed) {
                    outdated.remove(name);
                }
            }
            if outcome.verdict.cause().is_some_and(may_come_from_old_value) {
                let mut used = names_in(failed_code(&example.source, failed_line)).into_iter();
                unbound_by =
                    unbound_by.or_else(|| used.find_map(|name| outdated.get(name).cloned()));
            }
        }
        let Some(failure) = outcome.verdict.failure_mut() else {
            continue;
        };
        let reports_only_first = example.flags.contains(Flags::REPORT_ONLY_FIRST_FAILURE);
        failure.follows = if reports_only_first && first_failure.is_some() {
            first_failure.clone()
        } else {
            unbound_by
        };
        let cause = failure.follows.as_ref().unwrap_or(&example.place);
        first_failure.get_or_insert_with(|| cause.clone());
        if failure.raised.is_some() {
            let mut unrun = example.source.lines().skip(failed_line.unwrap_or(0));
            if unrun.any(|line| line.contains(" import *")) {
                unfinished_star.get_or_insert_with(|| cause.clone());
            }
            for name in names_in(&example.source) {
                unbound
                    .entry(name.to_owned())
                    .or_insert_with(|| cause.clone());
            }
            for (name, line) in bound_names(&example.source) {
                if failed_line.is_some_and(|failed| line >= failed) {
                    outdated.insert(name.to_owned(), cause.clone());
                }
            }
        }
    }
}

/// Its index in the example's source.
fn line_that_raised(outcome: &Outcome) -> Option<usize> {
    outcome.failure()?.raised.as_ref()?;
    let mut indices = 0..outcome.example.source.lines().count();
    let found = indices.find(|index| outcome.example.place_of(*index).line == outcome.at().line);
    Some(found.unwrap_or(0))
}

fn failed_code(source: &str, failed_line: Option<usize>) -> &str {
    match failed_line {
        Some(index) => source.lines().nth(index).unwrap_or_default(),
        None => source,
    }
}

fn may_come_from_old_value(cause: Cause) -> bool {
    matches!(cause, Cause::Exception | Cause::Output)
}

/// The name that a `NameError` anywhere in a verdict's message is about.
fn undefined_name(message: &str) -> Option<&str> {
    let start = message.find("NameError: ")?;
    missing_name(&message[start..])
}

/// The words of the source, but for attributes.
fn names_in(source: &str) -> Vec<&str> {
    let mut names = Vec::new();
    let mut after_dot = false;
    for token in Lexer::new(source) {
        if token.kind == Kind::Word && !after_dot {
            names.push(token.text);
        }
        after_dot = token.text == ".";
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{checked, raises};

    #[test]
    fn a_missing_name_is_traced_to_the_example_that_failed_to_bind_it() {
        let page = "```pycon\n>>> a = b.c\n>>> d = a\n>>> d\n>>> c\n```\n";
        let missing = |name| raises(&format!("NameError: name '{name}' is not defined"));
        let observed = [raises("OSError"), missing("a"), missing("d"), missing("c")];
        let mut outcomes = checked("a.md", page, observed).outcomes;
        fold_consequences(&mut outcomes);
        let causes: Vec<_> = outcomes
            .iter()
            .map(|outcome| Some(outcome.failure()?.follows.as_ref()?.line))
            .collect();
        assert_eq!(causes, [None, Some(2), Some(2), None]);
    }

    #[test]
    fn any_missing_name_may_come_from_a_star_import_that_failed() {
        for (first, cause) in [("from a import *", Some(2)), ("from a import b", None)] {
            let page = format!("```pycon\n>>> {first}\n>>> c\n```\n");
            let missing = raises("NameError: name 'c' is not defined");
            let mut outcomes = checked("a.md", &page, [raises("OSError"), missing]).outcomes;
            fold_consequences(&mut outcomes);
            let follows = outcomes[1].failure().unwrap().follows.as_ref();
            assert_eq!(follows.map(|place| place.line), cause);
        }
    }
}
