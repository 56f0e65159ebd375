//! `--html`: one page that holds its data, style and script. The script sets only text.

use serde::Serialize;

use super::details::{Detail, details};
use super::diagnostic::Diagnostics;
use super::{diff, escape, summary};
use crate::compare::cause::Cause;
use crate::outcome::{CheckedDocument, Finding, Outcome, Report, head_and_tail};
use crate::text::Problem;

const PAGE: &str = include_str!("page.html");
const LONGEST_TEXT: usize = 20_000;

#[derive(Serialize)]
struct Page {
    summary: String,
    seconds: f64,
    interrupted: bool,
    warnings: Vec<String>,
    rows: Vec<Row>,
}

#[derive(Default, Serialize)]
struct Row {
    status: &'static str,
    cause: Option<Cause>,
    place: String,
    title: String,
    message: String,
    source: String,
    seconds: f64,
    cached: bool,
    diff: Vec<diff::Row>,
    /// Labelled texts to show below the source.
    details: Vec<Detail>,
}

fn text(raw: &str) -> String {
    escape::harmless(&head_and_tail(raw.trim_end(), LONGEST_TEXT)).into_owned()
}

fn problem_row(problem: &Problem) -> Row {
    Row {
        status: "problem",
        place: text(&problem.place.to_string()),
        message: text(&problem.message),
        ..Row::default()
    }
}

fn finding_row(finding: &Finding) -> Row {
    Row {
        status: "finding",
        place: text(&finding.place.to_string()),
        message: text(&finding.message),
        source: text(finding.excerpt.trim_start()),
        ..Row::default()
    }
}

fn example_row(checked: &CheckedDocument, outcome: &Outcome, diagnostics: &Diagnostics) -> Row {
    let example = &outcome.example;
    let verdict = &outcome.verdict;
    let diff = match outcome.failure().and_then(|failure| failure.diff.as_ref()) {
        Some(difference) => diff::rows(&difference.want, &difference.got),
        None => Vec::new(),
    };
    let mut details = details(outcome, false);
    // The page draws the diff itself.
    details.retain(|(label, _)| *label != "diff");
    if verdict.status.is_wrong() {
        details.push(("rerun", text(&diagnostics.rerun(checked, outcome))));
    }
    Row {
        status: verdict.status.name(),
        cause: verdict.cause(),
        place: text(&outcome.at().to_string()),
        title: text(&example.block.title),
        message: escape::one_line(&verdict.message),
        source: text(&example.shown_lines().collect::<Vec<_>>().join("\n")),
        seconds: verdict.seconds,
        cached: verdict.cached,
        diff,
        details,
    }
}

pub fn render(report: &Report, diagnostics: &Diagnostics) -> std::io::Result<Vec<u8>> {
    let mut rows: Vec<_> = report.problems().into_iter().map(problem_row).collect();
    rows.extend(report.findings().into_iter().map(finding_row));
    let mut outcomes = report.outcomes(Outcome::is_counted);
    // What is wrong comes first.
    outcomes.sort_by_key(|(_, outcome)| !outcome.verdict.status.is_wrong());
    for (checked, outcome) in outcomes {
        rows.push(example_row(checked, outcome, diagnostics));
    }
    for problem in report.known_problems() {
        rows.push(Row {
            status: "known",
            ..problem_row(problem)
        });
    }
    let page = Page {
        summary: summary::counts(report),
        seconds: report.seconds,
        interrupted: report.signal.is_some(),
        warnings: report
            .all_warnings()
            .map(|warning| text(&warning.to_string()))
            .collect(),
        rows,
    };
    // Without a `<`, nothing in the data can end its script element.
    let data = serde_json::to_string(&page)?.replace('<', "\\u003c");
    Ok(PAGE.replacen("{{data}}", &data, 1).into_bytes())
}
