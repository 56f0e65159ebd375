//! Sorts blocks into groups, and each group into running order, by Sphinx's rules.

use std::collections::HashMap;
use std::sync::Arc;

use super::example::{BlockInfo, Example, Expected, Group, Kind, Origin, Style};
use super::group_id::GroupId;
use super::skip_reason::SkipReason;
use crate::flags::{FlagChange, Flags};
use crate::settings::preset::Directives;
use crate::settings::rules::{Rules, Snippet};
use crate::text::Place;
use crate::text::Warning;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Membership {
    Group(GroupId),
    /// Sphinx's `*`.
    EveryGroup,
}

#[derive(Debug, Clone)]
pub enum Part {
    /// Runs before all tests of its groups, wherever it stands.
    Setup(Vec<Example>),
    Tests(Vec<Example>),
    Cleanup(Vec<Example>),
    /// `testoutput`, which belongs to the latest test of each of its groups.
    Output(Expected, FlagChange, Place),
}

#[derive(Debug)]
pub struct Entry {
    /// Empty for a block that takes no part in any group.
    pub groups: Vec<Membership>,
    pub part: Part,
}

#[derive(Default)]
struct Members {
    id: GroupId,
    setup: Vec<Example>,
    tests: Vec<Example>,
    cleanup: Vec<Example>,
}

pub fn state_output(example: &mut Example, expected: Expected, flags: FlagChange) {
    example.flags = flags.apply(example.flags);
    if expected.style == Style::ExactBlock {
        example.flags |= Flags::DONT_ACCEPT_BLANKLINE;
    }
    if example.flags.contains(Flags::SKIP) {
        example.skip(SkipReason::Flagged("SKIP"));
    }
    example.expected = Some(expected);
}

impl Members {
    fn add(&mut self, part: Part, warnings: &mut Vec<Warning>) {
        match part {
            Part::Setup(examples) => self.setup.extend(examples),
            Part::Tests(examples) => self.tests.extend(examples),
            Part::Cleanup(examples) => self.cleanup.extend(examples),
            Part::Output(expected, flags, place) => {
                match self.tests.last_mut().filter(|last| last.kind == Kind::Code) {
                    Some(code) => state_output(code, expected, flags),
                    None => warnings.push(Warning::at(
                        &place,
                        "this `testoutput` follows no `testcode`, so it is not checked",
                    )),
                }
            }
        }
    }

    fn into_group(self, rules: &Rules) -> Group {
        let mut examples = self.setup;
        let own_setups = examples.len();
        examples.extend(self.tests);
        let has_tests = examples[own_setups..]
            .iter()
            .any(|example| !example.is_skipped());
        examples.extend(self.cleanup);
        let runs = has_tests || examples.iter().any(|example| !example.is_skipped());
        if let Some(first) = examples
            .first()
            .filter(|_| runs)
            .map(|first| first.place.clone())
        {
            examples.splice(
                ..0,
                rules
                    .setup
                    .iter()
                    .map(|snippet| from_setting(snippet, Kind::Setup, &first, rules)),
            );
            examples.extend(
                rules
                    .cleanup
                    .iter()
                    .map(|snippet| from_setting(snippet, Kind::Cleanup, &first, rules)),
            );
        }
        examples.shrink_to_fit();
        Group {
            id: self.id,
            examples,
        }
    }
}

fn from_setting(snippet: &Snippet, kind: Kind, fallback: &Place, rules: &Rules) -> Example {
    let place = snippet.place.as_ref().unwrap_or(fallback);
    let block = BlockInfo {
        index: usize::MAX,
        place: place.clone(),
        last_line: 0,
        title: snippet.name.into(),
    };
    let mut example = Example::new(
        kind,
        place.clone(),
        format!("{}\n", snippet.code.trim_end()),
        Arc::new(block),
    );
    example.origin = Origin::Setting(snippet.name);
    example.flags = rules.flags;
    if rules.compile_only {
        example.action = super::Action::Compile;
    }
    if snippet.place.is_some() && rules.preset.directives == Directives::Exact {
        example.expected = Some(Expected::unwritten(Style::ExactBlock, String::new()));
    }
    example
}

pub fn arrange(entries: Vec<Entry>, rules: &Rules, warnings: &mut Vec<Warning>) -> Vec<Group> {
    let mut groups: Vec<Members> = Vec::new();
    let mut positions = HashMap::new();
    let mut aside = Members::default();
    let mut for_every_group = Vec::new();
    for Entry {
        groups: names,
        part,
    } in entries
    {
        if names.is_empty() {
            aside.add(part, &mut Vec::new());
        } else if names.contains(&Membership::EveryGroup) {
            for_every_group.push(part);
        } else {
            let count = names.len();
            for (name, part) in names.into_iter().zip(std::iter::repeat_n(part, count)) {
                let Membership::Group(id) = name else {
                    continue;
                };
                let position = *positions.entry(id.clone()).or_insert(groups.len());
                if position == groups.len() {
                    groups.push(Members {
                        id,
                        ..Members::default()
                    });
                }
                groups[position].add(part, warnings);
            }
        }
    }
    if groups.is_empty() && !for_every_group.is_empty() {
        let mut only = Members::default();
        for_every_group
            .drain(..)
            .for_each(|part| only.add(part, warnings));
        if rules.preset.directives == Directives::Exact || only.tests.is_empty() {
            let all = only
                .setup
                .iter_mut()
                .chain(&mut only.tests)
                .chain(&mut only.cleanup);
            all.for_each(|example| example.skip(SkipReason::NoGroupForStar));
        }
        groups.push(only);
    }
    for group in &mut groups {
        for_every_group
            .iter()
            .for_each(|part| group.add(part.clone(), warnings));
    }
    let groups = groups
        .into_iter()
        .chain([aside])
        .map(|members| members.into_group(rules));
    groups.filter(|group| !group.examples.is_empty()).collect()
}
