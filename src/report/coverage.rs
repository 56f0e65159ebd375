//! What a run is worth: how much it checked, what it left unrun, and what would gain most.

use std::collections::BTreeMap;

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::escape;
use crate::compare::cause::Cause;
use crate::compare::hints::{missing_module, missing_name};
use crate::compare::verdict::{Lack, Status};
use crate::outcome::{Coverage, CoverageScope, Outcome, Report};
use crate::paths;
use crate::plan::SkipReason;

/// As JSON and HTML have it.
#[derive(Serialize)]
pub struct Table {
    #[serde(flatten)]
    total: Coverage,
    documents: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    path: String,
    #[serde(flatten)]
    coverage: Coverage,
}

impl Table {
    pub fn of(report: &Report) -> Self {
        let scope = CoverageScope::of(report);
        let mut documents = Vec::new();
        for checked in &report.documents {
            let coverage = Coverage::of_document(checked, scope);
            if coverage.examples > 0 {
                let path = paths::shown(&checked.document.path);
                documents.push(Row { path, coverage });
            }
        }
        let total = Coverage::of_run(report);
        Self { total, documents }
    }

    pub fn lines(&self) -> Vec<String> {
        let named = |row: &Row| (escape::one_line(&row.path), row.coverage);
        let mut rows: Vec<_> = self.documents.iter().map(named).collect();
        rows.push(("total".to_owned(), self.total));
        let width = rows.iter().map(|(name, _)| name.width()).max().unwrap_or(0);
        let mut lines = vec![format!(
            "{:width$}  examples       passed  state output      matched",
            ""
        )];
        for (name, it) in rows {
            let padding = " ".repeat(width - name.width());
            let (passed, matched) = (share(it.passed, it.examples), share(it.compared, it.stated));
            let (examples, stated) = (it.examples, it.stated);
            lines.push(format!(
                "{name}{padding}  {examples:8}  {passed:>11}  {stated:12}  {matched:>11}"
            ));
        }
        lines
    }
}

/// Rounded down, so that 100% means all.
fn share(part: usize, whole: usize) -> String {
    match (100 * part).checked_div(whole) {
        Some(percent) => format!("{part} {percent:3}%"),
        None => format!("{part}     "),
    }
}

pub fn in_one_line(report: &Report) -> String {
    let it = Coverage::of_run(report);
    format!(
        "coverage: {} of {} examples passed ({}%), and {} of {} stated outputs matched",
        it.passed,
        it.examples,
        it.percent_passed().floor(),
        it.compared,
        it.stated
    )
}

pub fn shortfall(report: &Report) -> Option<String> {
    let least = report.fail_under.filter(|_| report.falls_short())?;
    let percent = (Coverage::of_run(report).percent_passed() * 10.0).floor() / 10.0;
    Some(format!(
        "{percent}% of the examples passed, and --fail-under asks for {least}%"
    ))
}

/// The step that would have the most further examples pass or be compared.
pub fn best_step(report: &Report) -> Option<String> {
    let outcomes = report
        .documents
        .iter()
        .flat_map(|checked| &checked.outcomes);
    let counts = count_by(outcomes.filter(|it| it.is_counted()).filter_map(step_for));
    let (step, count) = counts.first()?;
    let examples = if *count == 1 { "example" } else { "examples" };
    Some(escape::one_line(&format!(
        "to gain most ({count} {examples}): {step}"
    )))
}

fn step_for(outcome: &Outcome) -> Option<String> {
    let verdict = &outcome.verdict;
    if let Some(SkipReason::NeedsAlso(kind)) = outcome.example.skip_reason() {
        return Some(format!("add --also {kind}"));
    }
    if verdict.lacks == Some(Lack::Network) {
        return Some("answer their requests in `setup`, or use --allow-host".to_owned());
    }
    if verdict.status == Status::Passed {
        let step = "compare the results in comments, with -o COMMENT_OUTPUT";
        return outcome.has_unread_results().then(|| step.to_owned());
    }
    if let Some(name) = missing_name(&verdict.message) {
        return Some(format!("define `{name}`, in the page or in `setup`"));
    }
    if let Some(module) = missing_module(&verdict.message) {
        return Some(format!("install `{module}`"));
    }
    match verdict.cause()? {
        Cause::Output => Some(
            "mend the stated output, or the code; --update --diff shows each difference".to_owned(),
        ),
        _ => Some(format!("mend the cause of `{}`", verdict.message)),
    }
}

/// The commonest reasons for which examples did not run, each with its count.
pub fn unrun(report: &Report, most: usize) -> Vec<String> {
    let scope = CoverageScope::of(report);
    let skipped = report.outcomes(|it| scope.holds(it) && it.verdict.status == Status::Skipped);
    let counts = count_by(skipped.iter().map(|(_, it)| it.verdict.message.to_string()));
    let line = |(reason, count): (String, usize)| escape::one_line(&format!("{count:5}: {reason}"));
    counts.into_iter().take(most).map(line).collect()
}

/// For a run that has passed blocks without reading what their comments state.
pub fn note_on_comments(report: &Report) -> Option<String> {
    let is_unread = |it: &Outcome| it.verdict.status == Status::Passed && it.has_unread_results();
    let unread = report.outcomes(is_unread);
    let (_, first) = unread.first()?;
    let (place, count) = (&first.example.place, unread.len());
    Some(escape::one_line(&format!(
        "-o COMMENT_OUTPUT would compare the results in the comments of {count} block(s), such as {place}"
    )))
}

/// The commonest first.
fn count_by(texts: impl Iterator<Item = String>) -> Vec<(String, usize)> {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for text in texts {
        *counts.entry(text).or_default() += 1;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    counts
}
