//! Which examples the API check reads, in which order, and which of them it may find fault with.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use regex_lite::Regex;

use crate::also::Also;
use crate::changelogs::is_heading_of_history;
use crate::compare::exception;
use crate::document::Document;
use crate::plan::{Example, Kind, Origin, Plan, SkipReason};
use crate::settings::rules::Rules;
use crate::text::Place;

pub struct Selected<'r> {
    pub example: &'r Example,
    /// Otherwise it is read only for the names that it binds.
    pub is_checked: bool,
}

/// A document as the API check sees it.
pub struct Planned<'d> {
    pub document: &'d Document,
    pub rules: &'d Rules,
    pub plan: Plan,
    /// The examples that a condition kept from running. They may be meant for another system.
    pub unmet_conditions: HashSet<&'d Place>,
    /// The deprecation warnings of each example's run, with their lines from 0.
    pub warnings: HashMap<&'d Place, Vec<(usize, String)>>,
}

/// The Python examples that share names, each list in the order of the page.
pub fn groups_of<'p>(planned: &'p Planned<'_>) -> Vec<Vec<Selected<'p>>> {
    let mut groups: Vec<Vec<Selected<'_>>> = Vec::new();
    let mut positions = HashMap::new();
    let all = planned.plan.groups.iter();
    for (id, example) in all.flat_map(|group| std::iter::repeat(&group.id).zip(&group.examples)) {
        if example.kind == Kind::Shell || matches!(example.origin, Origin::Setting(_)) {
            continue;
        }
        // A block that cannot run is in no group, but its title tells its docstring.
        let mut group = id.clone();
        if planned.document.module.is_some() && group.docstring.is_none() {
            group.docstring = Some(example.block.title.clone());
        }
        let position = *positions.entry(group).or_insert(groups.len());
        if position == groups.len() {
            groups.push(Vec::new());
        }
        groups[position].push(Selected {
            example,
            is_checked: is_checked(example, planned),
        });
    }
    groups.retain(|group| group.iter().any(|selected| selected.is_checked));
    for group in &mut groups {
        group.sort_by_key(|selected| selected.example.block.index);
    }
    groups
}

/// The code from settings that binds names for the document's examples.
pub fn setup_of<'p>(planned: &'p Planned<'_>) -> Vec<&'p str> {
    const USUAL_PLOT_SETUP: &str = "import numpy as np\nfrom matplotlib import pyplot as plt";
    let mut setup: Vec<_> = planned
        .rules
        .setup
        .iter()
        .map(|snippet| snippet.code.as_str())
        .collect();
    if let Some(plot) = planned
        .plan
        .examples()
        .find_map(|example| example.plot.as_ref())
    {
        setup.push(plot.pre_code.as_deref().unwrap_or(USUAL_PLOT_SETUP));
    }
    setup
}

fn is_checked(example: &Example, planned: &Planned<'_>) -> bool {
    let is_in_docstring = planned.document.module.is_some();
    let expected = example.expected.as_ref();
    let shows_traceback = expected.is_some_and(|expected| shows_exception(&expected.text));
    let is_meant_to_raise = example.raises.is_some() || example.may_raise() || shows_traceback;
    let may_be_for_elsewhere =
        example.has_untested_condition || planned.unmet_conditions.contains(&example.place);
    let is_under_history = !is_in_docstring && is_heading_of_history(&example.block.title);
    if is_meant_to_raise || may_be_for_elsewhere || is_under_history {
        return false;
    }
    match example.skip_reason() {
        None => true,
        // In a docstring, that is often a formula which borrows the module's names.
        Some(SkipReason::NeedsAlso(Also::Literal)) => !is_in_docstring,
        // Such as `pycon+sql`.
        Some(SkipReason::OtherLanguage(language)) => language.starts_with("py"),
        Some(reason) => only_keeps_from_running(reason),
    }
}

/// Authors often show an error's last line without its traceback.
fn shows_exception(output: &str) -> bool {
    const OF_WRONG_USES: [&str; 4] = [
        "AttributeError",
        "ImportError",
        "ModuleNotFoundError",
        "TypeError",
    ];
    exception::shown_anywhere_in(output).is_some()
        || OF_WRONG_USES.iter().any(|class| output.contains(class))
}

/// As opposed to saying that the block is to be left alone, or may be no Python.
fn only_keeps_from_running(reason: &SkipReason) -> bool {
    matches!(
        reason,
        SkipReason::Flagged(_)
            | SkipReason::AskedByModule(_)
            | SkipReason::DisabledByFirstLine
            | SkipReason::PresetRunsOnlyPrompts
            | SkipReason::CodeBlocksAreOff
            | SkipReason::BareDoctestBlocksAreOff
            | SkipReason::PromptBehindMark
            | SkipReason::NotTestedBySphinx
            | SkipReason::OutsideExampleSections
            | SkipReason::NeedsAlso(Also::Unreached)
            | SkipReason::UnreachedDocstring
            | SkipReason::LooseStringWithoutImport
            | SkipReason::NoGroupForStar
            | SkipReason::MagicCannotBeCompiled
            | SkipReason::Illustration
            | SkipReason::NotCollected
            | SkipReason::Deselected
    )
}

/// Whether the sentence that leads into a block calls it old or wrong.
pub fn is_disowned(lines_above: &[&str]) -> bool {
    static DISOWNING: LazyLock<Regex> = LazyLock::new(|| {
        let old = r"(^|, )instead of|^before:|previously|formerly|used to (be|write|look)|no longer (work|exist|supported|available|possible|valid)|(old|older|earlier|previous) (way|style|api|versions?|releases?)|(was|were|been) removed";
        let wrong = r"(not|n't) work|will (fail|raise an? \W*(Type|Attribute|Import)Error)|(is|are) (wrong|incorrect|invalid)";
        Regex::new(&format!("(?i){old}|{wrong}")).expect("valid")
    });
    let mut lines: Vec<_> = lines_above.iter().map(|line| line.trim()).collect();
    while lines.pop_if(|line| line.is_empty()).is_some() {}
    let is_break = |line: &&str| line.is_empty() || line.starts_with("```");
    let paragraph = lines.rsplit(is_break).next().unwrap_or_default().join(" ");
    let sentence = paragraph.rsplit(". ").next().unwrap_or_default();
    let sentence = sentence.replace('*', "");
    let last_disowning = DISOWNING.find_iter(&sentence).last();
    last_disowning.is_some_and(|words| !recommends(words.as_str(), &sentence[words.end()..]))
}

/// Whether the sentence turns, after the words that disown something, to what should be done.
fn recommends(disowning: &str, rest: &str) -> bool {
    static TURN: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"(?i)\b(now|instead)\b|[,;] (so )?use\b").expect("valid"));
    let is_comparison = disowning.to_lowercase().ends_with("instead of");
    TURN.is_match(rest) || (is_comparison && rest.contains(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_last_sentence_can_disown_a_block() {
        for (above, expected) in [
            ("Instead of\nthis:\n\n", true),
            ("Fine. This won't work:", true),
            ("**Before:**", true),
            ("Instead of a cloth, you can do this:", false),
            ("`lid` was removed, so use:", false),
            ("Previously that was needed; now write:", false),
            ("Previously, you had to write:", true),
            ("Use a lid instead of a cloth:", false),
            ("That no longer works. Write:", false),
            ("It no longer works\n\nWrite:", false),
        ] {
            assert_eq!(
                is_disowned(&above.lines().collect::<Vec<_>>()),
                expected,
                "{above}"
            );
        }
    }
}
