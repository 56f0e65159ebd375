//! The one line that says what `--also` would add to a run.

use std::collections::{BTreeMap, HashSet};

use crate::also::Also;
use crate::outcome::Report;
use crate::plan::SkipReason;

/// Such as `--also literal would run 2 more blocks, --also plots 1`.
pub fn what_more_could_run(report: &Report) -> Option<String> {
    let mut parts = Vec::new();
    for (kind, count) in waiting_blocks(report) {
        if parts.is_empty() {
            let blocks = if count == 1 { "block" } else { "blocks" };
            parts.push(format!("--also {kind} would run {count} more {blocks}"));
        } else {
            parts.push(format!("--also {kind} {count}"));
        }
    }
    parts.extend(unopened_notebooks(report));
    if parts.is_empty() {
        return None;
    }
    Some(parts.join(", "))
}

pub fn unopened_notebooks(report: &Report) -> Option<String> {
    let notebooks = match report.unopened_notebooks {
        0 => return None,
        1 => "1 notebook that was".to_owned(),
        count => format!("{count} notebooks that were"),
    };
    Some(format!(
        "--also notebooks would run {notebooks} passed over"
    ))
}

/// How many blocks of each kind were skipped only for want of the option.
fn waiting_blocks(report: &Report) -> BTreeMap<Also, usize> {
    let mut counts = BTreeMap::new();
    for checked in &report.documents {
        let mut counted_blocks = HashSet::new();
        for outcome in &checked.outcomes {
            if let Some(&SkipReason::NeedsAlso(kind)) = outcome.example.skip_reason()
                && counted_blocks.insert(outcome.example.block.index)
            {
                *counts.entry(kind).or_default() += 1;
            }
        }
    }
    counts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{checked, prints, report_of};

    #[test]
    fn blocks_are_counted_once_for_each_kind() {
        let page = ">>> a\n>>> b\n\n>>> c\n\n>>> d\n";
        let mut report = report_of(checked("a.rst", page, (0..4).map(|_| prints(""))));
        assert_eq!(what_more_could_run(&report), None);

        let kinds = [Also::Ipython, Also::Ipython, Also::Ipython, Also::Plots];
        for (outcome, kind) in report.documents[0].outcomes.iter_mut().zip(kinds) {
            outcome.example.skip(SkipReason::NeedsAlso(kind));
        }
        assert_eq!(
            what_more_could_run(&report).unwrap(),
            "--also ipython would run 2 more blocks, --also plots 1"
        );
    }
}
