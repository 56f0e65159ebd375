//! A document's code, indexed so that placing a complaint costs the same however long the page is.

use std::collections::{HashMap, HashSet};

use super::complaints::Frame;
use crate::compare::verdict::Status;
use crate::outcome::Outcome;
use crate::plan::Example;
use crate::text::Place;

#[derive(Default)]
pub struct Sources<'o> {
    /// By the file and the line number that Python knows it under: each line's example and index.
    lines: HashMap<String, HashMap<u32, (&'o Example, usize)>>,
    coroutines: HashSet<&'o str>,
    /// By function: the first line `result = function(...)` whose group has no other `result`.
    unused_results: HashMap<&'o str, Place>,
}

impl<'o> Sources<'o> {
    pub fn of(outcomes: &'o [Outcome]) -> Self {
        let mut mentions: HashMap<_, usize> = HashMap::new();
        for outcome in outcomes {
            for word in outcome.example.source.split(is_not_in_name) {
                *mentions.entry((&outcome.group, word)).or_default() += 1;
            }
        }
        let mut sources = Self::default();
        for outcome in outcomes {
            let example = &*outcome.example;
            let (file, _) = example.compiled_as();
            let lines = sources.lines.entry(file.to_string()).or_default();
            for (index, number) in example.compiled_lines().into_iter().enumerate() {
                lines.entry(number).or_insert((example, index));
            }
            for (index, line) in example.source.lines().enumerate() {
                sources.coroutines.extend(coroutine_defined_by(line));
                if outcome.verdict.status != Status::Skipped
                    && let Some((result, function)) = assigned_call(line)
                    && mentions.get(&(&outcome.group, result)) == Some(&1)
                {
                    let first = sources.unused_results.entry(function);
                    first.or_insert_with(|| example.place_of(index));
                }
            }
        }
        sources
    }

    /// The example that holds a frame's line, and the line's index in its source.
    pub fn line_at(&self, frame: Frame<'_>) -> Option<(&'o Example, usize)> {
        self.lines.get(frame.file)?.get(&frame.line).copied()
    }

    pub fn defines_coroutine(&self, name: &str) -> bool {
        self.coroutines.contains(name)
    }

    pub fn unused_result_of(&self, function: &str) -> Option<Place> {
        self.unused_results.get(function).cloned()
    }
}

fn coroutine_defined_by(line: &str) -> Option<&str> {
    let (_, rest) = line.split_once("async def ")?;
    Some(rest.split_once('(')?.0)
}

/// The two names in `result = function(...)` or `result = owner.function(...)`.
fn assigned_call(line: &str) -> Option<(&str, &str)> {
    let (target, value) = line.split_once('=')?;
    let (callee, _) = value.trim_start().split_once('(')?;
    let target = target.trim();
    if callee.contains(' ') || target.contains(is_not_in_name) {
        return None;
    }
    Some((target, callee.rsplit('.').next()?))
}

fn is_not_in_name(character: char) -> bool {
    !character.is_alphanumeric() && character != '_'
}
