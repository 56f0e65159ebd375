//! Many faults, cut to what can be read: the likeliest in full, others in a line, fragments folded.

use std::collections::{BTreeMap, HashSet};

use super::escape;
use super::fault::{Fault, faults};
use super::gathering::gather;
use super::renderer::Renderer;
use super::triage::{Excuse, Likelihood, Triage};
use crate::compare::cause::Cause;
use crate::compare::hints::{missing_module, missing_name};
use crate::outcome::{Outcome, Report};
use crate::paths;

/// Up to this many faults are all printed in full.
const FEW: usize = 20;
/// The faults that are printed in full get what the others leave of this, within bounds.
const LINES_AIMED_AT: usize = 280;
const FEWEST_LINES_IN_FULL: usize = 40;
const MOST_LINES_IN_FULL: usize = 180;
const MOST_CHARACTERS_IN_LINE: usize = 200;
/// `--init` must fit on a screen or two.
const LINES_IN_FULL_AT_FIRST: usize = 36;
const MOST_LIKELY_AT_FIRST: usize = 16;
const MOST_SUBJECTS: usize = 4;

pub fn is_needed(report: &Report) -> bool {
    let summary = report.summary();
    summary.failed + summary.error + summary.problems + summary.findings > FEW
}

/// The lines that stand for all of the run's faults.
pub fn render(report: &Report, renderer: &Renderer, is_first_run: bool) -> Vec<String> {
    let mut triage = Triage::new(report);
    let mut likeliest: BTreeMap<_, Vec<_>> = BTreeMap::new();
    let mut likely = Vec::new();
    let mut folds: BTreeMap<_, Fold<'_>> = BTreeMap::new();
    let mut shown = HashSet::new();
    for fault in gather(faults(report, true)) {
        match (triage.likelihood(&fault), &fault.example) {
            (Likelihood::Unlikely(excuse), Some(failed)) => {
                let fold = folds.entry(excuse).or_default();
                fold.failures.push(failed.outcome);
                fold.followers += failed.followers.len();
            }
            // Several pages may include the same text.
            _ if !shown.insert(fault.in_one_line()) => {}
            (Likelihood::Likeliest(sign), _) => likeliest.entry(sign).or_default().push(fault),
            _ => likely.push(fault),
        }
    }

    let mut in_full = Vec::new();
    let other_lines = shown.len() + report.all_warnings().count();
    let mut room = LINES_AIMED_AT
        .saturating_sub(other_lines)
        .clamp(FEWEST_LINES_IN_FULL, MOST_LINES_IN_FULL);
    if is_first_run {
        room = LINES_IN_FULL_AT_FIRST;
    }
    let first_of_likeliest = likely.len();
    for fault in by_turns(likeliest.into_values()) {
        let text = if room == 0 {
            String::new()
        } else {
            renderer.fault(&fault) + "\n"
        };
        let length = text.split('\n').count();
        if length <= room || (in_full.is_empty() && !is_first_run) {
            room = room.saturating_sub(length);
            in_full.push((fault.place().clone(), text));
        } else {
            likely.push(fault);
        }
    }
    in_full.sort();
    let mut left_out = 0;
    if is_first_run {
        left_out = likely.len();
        likely.rotate_left(first_of_likeliest);
        keep_one_of_each_kind(&mut likely);
        left_out -= likely.len();
    }
    likely.sort_by(|a, b| a.place().cmp(b.place()));

    let mut lines: Vec<_> = in_full.into_iter().map(|(_, text)| text).collect();
    if !likely.is_empty() {
        let start = if lines.is_empty() {
            "Likely"
        } else {
            "Also likely"
        };
        lines.push(format!("{start} to be faults:"));
        lines.extend(likely.iter().map(in_one_line));
        if left_out > 0 {
            lines.push(format!(
                "and {left_out} more, which `docheck --no-baseline` shows"
            ));
        }
        lines.push(String::new());
    }
    if !folds.is_empty() {
        lines.push("Less likely to be faults:".to_owned());
        for (excuse, fold) in folds {
            lines.push(escape::one_line(&fold.describe(excuse, report)));
        }
        lines.push(String::new());
    }
    lines
}

/// The first few that say something which no earlier one does.
fn keep_one_of_each_kind(faults: &mut Vec<Fault<'_>>) {
    let mut said = HashSet::new();
    faults.retain(|fault| {
        let difference = fault
            .example
            .as_ref()
            .and_then(|it| short_difference(it.outcome));
        said.insert((fault.diagnostic.message.to_string(), difference))
    });
    faults.truncate(MOST_LIKELY_AT_FIRST);
}

/// The first of each list, then the second of each, and so on, so that no kind crowds out another.
fn by_turns<T>(lists: impl Iterator<Item = Vec<T>>) -> impl Iterator<Item = T> {
    let mut numbered: Vec<_> = lists
        .flat_map(|list| list.into_iter().enumerate())
        .collect();
    numbered.sort_by_key(|(turn, _)| *turn);
    numbered.into_iter().map(|(_, item)| item)
}

fn in_one_line(fault: &Fault<'_>) -> String {
    let mut line = fault.in_one_line();
    if let Some(failed) = &fault.example
        && let Some(difference) = short_difference(failed.outcome)
    {
        line += &escape::one_line(&format!(": {difference}"));
    }
    if let Some((end, _)) = line.char_indices().nth(MOST_CHARACTERS_IN_LINE) {
        line.replace_range(end.., "…");
    }
    if fault.follower_count() > 0 {
        line += &format!(" ({} more follow from it)", fault.follower_count());
    }
    if !fault.other_places.is_empty() {
        line += &escape::one_line(&format!(" (also at {})", fault.list_other_places()));
    }
    format!("{line} [{}]", fault.diagnostic.code)
}

/// Of output that has one line.
fn short_difference(outcome: &Outcome) -> Option<String> {
    let failure = outcome.failure()?;
    let difference = failure.diff.as_ref()?;
    // An exception's words are in the message already.
    if failure.symptom.exception.is_some() {
        return None;
    }
    let want: Vec<_> = difference.want.lines().collect();
    let got: Vec<_> = difference.got.lines().collect();
    match (&want[..], &got[..]) {
        ([want], [got]) => Some(format!("`{got}`, not `{want}`")),
        ([], [got]) => Some(format!("they leave out `{got}`")),
        _ => None,
    }
}

/// The failures that share an excuse.
#[derive(Default)]
struct Fold<'r> {
    failures: Vec<&'r Outcome>,
    /// How many more only follow from them.
    followers: usize,
}

impl Fold<'_> {
    fn describe(&self, excuse: Excuse, report: &Report) -> String {
        let (label, remedy) = match excuse {
            Excuse::Fragment(cause) => (cause.name(), remedy_for(cause)),
            Excuse::History => ("about old releases", "leave them out with `exclude`"),
        };
        let remedy = self
            .remedy_for_own_package(report)
            .unwrap_or_else(|| remedy.to_owned());
        let count = self.failures.len() + self.followers;
        format!("{count:5} {label} ({}): {remedy}", self.commonest(excuse))
    }

    fn remedy_for_own_package(&self, report: &Report) -> Option<String> {
        let mut missing = self
            .failures
            .iter()
            .filter_map(|it| missing_module(&it.verdict.message));
        let name = missing.find(|name| report.packages.iter().any(|own| own == name))?;
        let folder = paths::shown(report.package_folder.as_ref()?);
        Some(format!(
            "`{name}` is your own, so install it or add --python-path {folder}"
        ))
    }

    /// The names, modules or pages that most of them are about.
    fn commonest(&self, excuse: Excuse) -> String {
        let mut counts: BTreeMap<String, usize> = BTreeMap::new();
        for outcome in &self.failures {
            *counts.entry(subject(outcome, excuse)).or_default() += 1;
        }
        let mut subjects: Vec<_> = counts.into_iter().collect();
        subjects.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        let mut shown: Vec<_> = subjects.iter().map(|(name, _)| name.as_str()).collect();
        if shown.len() > MOST_SUBJECTS {
            shown.splice(MOST_SUBJECTS.., ["…"]);
        }
        shown.join(", ")
    }
}

fn subject(outcome: &Outcome, excuse: Excuse) -> String {
    if excuse == Excuse::History {
        return paths::shown(&outcome.example.place.path);
    }
    let message = &outcome.verdict.message;
    match missing_name(message).or_else(|| missing_module(message)) {
        Some(name) => format!("`{name}`"),
        None => outcome.at().to_string(),
    }
}

fn remedy_for(cause: Cause) -> &'static str {
    match cause {
        Cause::UndefinedName => "define them in `setup`, or mark the blocks `no_run`",
        Cause::MissingModule => "install them, or add a folder to `python-path`",
        Cause::MissingFile => "choose another `workdir`, or mark the blocks `no_run`",
        Cause::Network => "`no-network` skips them",
        _ => "mark blocks that are not Python `ignore`",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kinds_take_turns() {
        let lists = [vec![1, 2, 3], vec![10], vec![20, 21]];
        let order: Vec<_> = by_turns(lists.into_iter()).collect();
        assert_eq!(order, [1, 10, 20, 2, 21, 3]);
    }
}
