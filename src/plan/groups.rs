//! Sorts blocks into groups, and each group into running order, by Sphinx's rules.

use std::collections::HashMap;
use std::sync::Arc;

use super::grammar::ipython;
use super::model::example::{BlockInfo, Example, Kind, Origin};
use super::model::expected::{Expected, Style};
use super::model::group_id::GroupId;
use super::model::plan::Group;
use super::model::skip_reason::SkipReason;
use crate::diagnostic::{Code, Diagnostic};
use crate::flags::FlagChange;
use crate::settings::preset::Directives;
use crate::settings::rules::{Rules, Snippet};
use crate::text::Place;

/// What one block brings, and to which groups.
#[derive(Debug)]
pub struct Entry {
    /// Empty for a block that takes no part in any group.
    pub groups: Vec<Membership>,
    pub part: Part,
}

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

/// The groups of one scope, in the order of their first blocks.
pub fn arrange(entries: Vec<Entry>, rules: &Rules, warnings: &mut Vec<Diagnostic>) -> Vec<Group> {
    let mut drafts: Vec<DraftGroup> = Vec::new();
    let mut positions = HashMap::new();
    let mut in_no_group = DraftGroup::default();
    let mut for_every_group = Vec::new();
    for Entry { groups, part } in entries {
        if groups.is_empty() {
            // None of this runs, so a stray `testoutput` deserves no warning.
            in_no_group.add(part, &mut Vec::new());
            continue;
        }
        if groups.contains(&Membership::EveryGroup) {
            for_every_group.push(part);
            continue;
        }
        let copies = std::iter::repeat_n(part, groups.len());
        for (membership, part) in groups.into_iter().zip(copies) {
            if let Membership::Group(id) = membership {
                let position = *positions.entry(id.clone()).or_insert(drafts.len());
                if position == drafts.len() {
                    drafts.push(DraftGroup {
                        id,
                        ..DraftGroup::default()
                    });
                }
                drafts[position].add(part, warnings);
            }
        }
    }

    if drafts.is_empty() {
        drafts.push(group_of_stars_alone(for_every_group, rules, warnings));
    } else {
        for draft in &mut drafts {
            for part in &for_every_group {
                draft.add(part.clone(), warnings);
            }
        }
    }
    drafts.push(in_no_group);
    drafts
        .into_iter()
        .map(|draft| draft.finish(rules))
        .filter(|group| !group.examples.is_empty())
        .collect()
}

/// Where `*` has no group to stand for, Sphinx runs nothing. docheck runs the tests, if any.
fn group_of_stars_alone(
    parts: Vec<Part>,
    rules: &Rules,
    warnings: &mut Vec<Diagnostic>,
) -> DraftGroup {
    let mut draft = DraftGroup::default();
    for part in parts {
        draft.add(part, warnings);
    }
    if rules.preset.directives == Directives::Exact || draft.tests.is_empty() {
        for examples in [&mut draft.setup, &mut draft.tests, &mut draft.cleanup] {
            for example in examples {
                example.skip(SkipReason::NoGroupForStar);
            }
        }
    }
    draft
}

/// A group whose parts are still being gathered.
#[derive(Default)]
struct DraftGroup {
    id: GroupId,
    setup: Vec<Example>,
    tests: Vec<Example>,
    cleanup: Vec<Example>,
}

impl DraftGroup {
    fn add(&mut self, part: Part, warnings: &mut Vec<Diagnostic>) {
        match part {
            Part::Setup(examples) => self.setup.extend(examples),
            Part::Tests(examples) => self.tests.extend(examples),
            Part::Cleanup(examples) => self.cleanup.extend(examples),
            Part::Output(expected, flags, place) => match self.tests.last_mut() {
                Some(last) if last.kind == Kind::Code => {
                    if last.expected.as_ref().is_some_and(|old| old.span.is_some()) {
                        let message = "this `testoutput` replaces an earlier one of the same \
                                       `testcode`, which is not checked";
                        warnings.push(Diagnostic::at(Code::StrayOutput, &place, message));
                    }
                    last.state_output(expected, flags);
                }
                _ => {
                    let message = "this `testoutput` follows no `testcode`, so it is not checked";
                    warnings.push(Diagnostic::at(Code::StrayOutput, &place, message));
                }
            },
        }
    }

    /// The settings' setup and cleanup go around a group only if some of it runs.
    fn finish(self, rules: &Rules) -> Group {
        let mut examples = self.setup;
        examples.extend(self.tests);
        examples.extend(self.cleanup);
        if examples.iter().any(|example| !example.is_skipped()) {
            let start = examples[0].place.clone();
            let example_of = |snippet, kind| example_from_setting(snippet, kind, &start, rules);
            let setup = rules.setup.iter().map(|code| example_of(code, Kind::Setup));
            let cleanup = rules
                .cleanup
                .iter()
                .map(|code| example_of(code, Kind::Cleanup));
            if let Some(snippet) = &rules.ipython_setup
                && examples.iter().any(ipython::is_running_directive)
            {
                examples.insert(0, ipython::as_setup(example_of(snippet, Kind::Setup)));
            }
            examples.splice(..0, setup);
            examples.extend(cleanup);
        }
        examples.shrink_to_fit();
        Group {
            id: self.id,
            examples,
            ..Group::default()
        }
    }
}

fn example_from_setting(
    snippet: &Snippet,
    kind: Kind,
    group_start: &Place,
    rules: &Rules,
) -> Example {
    let place = snippet.place.as_ref().unwrap_or(group_start);
    let block = BlockInfo {
        index: usize::MAX,
        place: place.clone(),
        last_line: 0,
        title: snippet.name.into(),
    };
    let source = format!("{}\n", snippet.code.trim_end());
    let mut example = Example::new(kind, place.clone(), source, Arc::new(block));
    example.origin = Origin::Setting(snippet.name);
    example.flags = rules.flags;
    if rules.compile_only {
        example.only_compile();
    }
    // Sphinx expects silence of the code in `conf.py`, which is the only kind with a place.
    if snippet.place.is_some() && rules.preset.directives == Directives::Exact {
        example.expected = Some(Expected::unwritten(Style::ExactBlock, String::new()));
    }
    example
}

#[cfg(test)]
mod tests {
    use crate::plan::testing::outline;

    /// A page with these directives, whose bodies are on lines 3, 7, 11 and so on.
    fn page_of(directives: &[&str]) -> String {
        let blocks: Vec<_> = directives
            .iter()
            .map(|head| format!(".. {head}\n\n   x\n"))
            .collect();
        blocks.join("\n")
    }

    #[test]
    fn setup_goes_first_and_cleanup_last_in_each_group() {
        let cases: [(&[&str], &[&str]); 4] = [
            (
                &["testcleanup::", "testcode::", "testsetup::"],
                &["11 setup", "7 code", "3 cleanup"],
            ),
            (
                &["testcode:: a", "testcode:: b", "testsetup:: *"],
                &[
                    "11 setup in a",
                    "3 code in a",
                    "11 setup in b",
                    "7 code in b",
                ],
            ),
            (&["testcode:: a, b"], &["3 code in a", "3 code in b"]),
            (
                &["testsetup:: *"],
                &["3 setup, skipped: the page has no group for `*` to stand for"],
            ),
        ];
        for (directives, examples) in cases {
            assert_eq!(
                outline("a.rst", &page_of(directives), ""),
                examples,
                "{directives:?}"
            );
        }
    }

    #[test]
    fn the_setup_setting_runs_only_where_something_else_does() {
        let page = "```py group=a\nx\n```\n```py group=b ignore\nx\n```\n";
        assert_eq!(
            outline("a.md", page, "setup = ['import os']"),
            [
                "2 setup in a",
                "2 code in a",
                "5 code in b, skipped: marked `ignore`"
            ]
        );
    }
}
