//! `--html`: one page that holds its data, style and script. The script sets only text.

use serde::Serialize;

use super::details::{Detail, details};
use super::renderer::Renderer;
use super::{coverage, diff, escape, summary};
use crate::compare::cause::Cause;
use crate::diagnostic::Diagnostic;
use crate::outcome::{CheckedDocument, Outcome, Report, head_and_tail};

const PAGE: &str = include_str!("page.html");
const LONGEST_TEXT: usize = 20_000;

#[derive(Serialize)]
struct PageData {
    summary: String,
    seconds: f64,
    interrupted: bool,
    warnings: Vec<String>,
    coverage: coverage::Table,
    best_step: Option<String>,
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

/// For a problem or a finding.
fn error_row(error: &Diagnostic) -> Row {
    let line = error
        .quote
        .as_ref()
        .map(|it| [&*it.before, &it.marked, &it.after].concat());
    Row {
        status: if error.fails_run() {
            error.category().name()
        } else {
            "known"
        },
        place: text(&error.place().to_string()),
        message: text(&error.message.to_string()),
        source: text(line.unwrap_or_default().trim_start()),
        ..Row::default()
    }
}

fn example_row(checked: &CheckedDocument, outcome: &Outcome, renderer: &Renderer) -> Row {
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
        details.push(("rerun", text(&renderer.rerun(checked, outcome))));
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

pub fn render(report: &Report, renderer: &Renderer) -> std::io::Result<Vec<u8>> {
    let (open, known): (Vec<_>, Vec<_>) =
        report.errors().into_iter().partition(|it| it.fails_run());
    let mut rows: Vec<_> = open.into_iter().map(error_row).collect();
    let mut outcomes = report.outcomes(Outcome::is_counted);
    // What is wrong comes first.
    outcomes.sort_by_key(|(_, outcome)| !outcome.verdict.status.is_wrong());
    for (checked, outcome) in outcomes {
        rows.push(example_row(checked, outcome, renderer));
    }
    rows.extend(known.into_iter().map(error_row));
    let page = PageData {
        summary: summary::counts(report),
        seconds: report.seconds,
        interrupted: report.signal.is_some(),
        warnings: report
            .all_warnings()
            .map(|warning| text(&warning.to_string()))
            .collect(),
        coverage: coverage::Table::of(report),
        best_step: coverage::best_step(report),
        rows,
    };
    // Without a `<`, nothing in the data can end its script element.
    let data = serde_json::to_string(&page)?.replace('<', "\\u003c");
    Ok(PAGE.replacen("{{data}}", &data, 1).into_bytes())
}
