//! The settings for docs that are written for readers: all are tried at once, and each is judged
//! by the examples that it has a say in.

use std::collections::HashSet;

use super::draft::Draft;
use crate::also::Also;
use crate::compare::cause::Cause;
use crate::compare::output_matches;
use crate::compare::verdict::Status;
use crate::flags::Flags;
use crate::outcome::{Outcome, Report};
use crate::plan::{SkipReason, Style};
use crate::text::Place;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    Also(Also),
    Scripts,
    Flag(Flags),
}

pub const ALL: [Choice; 7] = [
    Choice::Also(Also::Literal),
    Choice::Also(Also::Snippets),
    Choice::Scripts,
    Choice::Flag(Flags::COMMENT_OUTPUT),
    Choice::Flag(Flags::OPTIONAL_OUTPUT),
    Choice::Flag(Flags::SHOW_ASSIGNED),
    Choice::Flag(Flags::BY_VALUE),
];

/// Makes these the draft's choices, in place of any earlier ones.
pub fn choose(choices: &[Choice], draft: &mut Draft) {
    let (mut kinds, mut flags) = (Vec::new(), Vec::new());
    for key in ["also", "scripts", "flags"] {
        draft.withdraw(key);
    }
    for choice in choices {
        match choice {
            Choice::Also(kind) => kinds.push(kind.to_string()),
            Choice::Flag(flag) => flags.extend(flag.iter_names().map(|(name, _)| name)),
            Choice::Scripts => {
                let reason = "Check the commands that run a page's scripts.";
                draft.choose("scripts", true, reason);
            }
        }
    }
    if !kinds.is_empty() {
        draft.choose("also", kinds, "More kinds of block hold examples.");
    }
    if !flags.is_empty() {
        draft.choose("flags", flags, "How the docs write output down.");
    }
}

impl Choice {
    /// Whether it had a say in how the example came out. `plain` is a run with none of them.
    fn concerns(self, outcome: &Outcome, plain: &Plain) -> bool {
        let example = &outcome.example;
        let (actual, is_passed) = (
            &outcome.verdict.actual,
            outcome.verdict.status == Status::Passed,
        );
        match self {
            Self::Also(kind) => plain.waiting.contains(&(kind, example.block.place.clone())),
            Self::Scripts => example.file_step.is_some(),
            Self::Flag(Flags::COMMENT_OUTPUT) => example.style() == Some(Style::Commented),
            Self::Flag(Flags::SHOW_ASSIGNED) => example.shown_target().is_some(),
            Self::Flag(Flags::OPTIONAL_OUTPUT) => {
                let is_left_out =
                    example.style() == Some(Style::Prompt) && !outcome.states_output();
                is_passed && is_left_out && !actual.is_empty()
            }
            Self::Flag(flag) => {
                let Some(expected) = example.expected.as_ref().filter(|_| is_passed) else {
                    return false;
                };
                let matches =
                    |flags| output_matches(expected, &expected.text, actual.to_string(), flags);
                matches(example.flags) && !matches(example.flags - flag)
            }
        }
    }

    /// What it has done in a run that had it.
    pub fn effect(self, report: &Report, plain: &Plain) -> Effect {
        let own = report.outcomes(|it| it.is_counted() && self.concerns(it, plain));
        let count = |is_wanted: &dyn Fn(&Outcome) -> bool| {
            own.iter().filter(|(_, it)| is_wanted(it)).count()
        };
        let is_new = |it: &Outcome| !plain.passed.contains(&it.example.place);
        let is_gain = match self {
            // These compare more, which is worth having only if that is how the docs are written.
            Self::Scripts | Self::Flag(Flags::COMMENT_OUTPUT) => {
                let matched = count(&|it| it.has_matched());
                let wrong = count(&|it| it.verdict.cause() == Some(Cause::Output));
                matched > 0 && 4 * matched >= matched + wrong
            }
            _ => count(&|it| it.verdict.status == Status::Passed && is_new(it)) > 0,
        };
        // Under --scripts, a literal block that a command runs is only compiled.
        let serves_scripts = matches!(self, Self::Also(_))
            && count(&|it| it.verdict.status == Status::Compiled) > 0
            && Self::Scripts.effect(report, plain) == Effect::Gain;
        match (is_gain || serves_scripts, own.is_empty()) {
            (true, _) => Effect::Gain,
            (false, true) => Effect::None,
            (false, false) => Effect::NoGain,
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Effect {
    Gain,
    /// The run would have come out otherwise without it.
    NoGain,
    None,
}

/// What is kept of the run without any of the choices.
pub struct Plain {
    /// The blocks that wait for a kind of `--also`.
    waiting: HashSet<(Also, Place)>,
    passed: HashSet<Place>,
}

impl Plain {
    pub fn of(report: &Report) -> Self {
        let (mut waiting, mut passed) = (HashSet::new(), HashSet::new());
        for outcome in report
            .documents
            .iter()
            .flat_map(|checked| &checked.outcomes)
        {
            if let Some(&SkipReason::NeedsAlso(kind)) = outcome.example.skip_reason() {
                waiting.insert((kind, outcome.example.block.place.clone()));
            } else if outcome.verdict.status == Status::Passed {
                passed.insert(outcome.example.place.clone());
            }
        }
        Self { waiting, passed }
    }
}
