//! `--html`: one page that holds its data, style and script. The script sets text only, never markup.

use serde::Serialize;

use super::diagnostic::{self, Diagnostics};
use super::{diff, escape, terminal};
use crate::outcome::{CheckedDocument, Outcome, Report, head_and_tail};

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
    place: String,
    title: String,
    message: String,
    source: String,
    seconds: f64,
    cached: bool,
    diff: Vec<diff::Row>,
    /// Labelled texts to show below the source.
    details: Vec<(&'static str, String)>,
}

fn text(raw: &str) -> String {
    escape::harmless(&head_and_tail(raw.trim_end(), LONGEST_TEXT)).into_owned()
}

fn row(checked: &CheckedDocument, outcome: &Outcome, diagnostics: &Diagnostics) -> Row {
    let Outcome {
        example, verdict, ..
    } = outcome;
    let mut details = diagnostic::details(outcome, false);
    details.retain(|(label, _)| *label != "diff");
    details.extend(
        verdict
            .status
            .is_wrong()
            .then(|| ("rerun", text(&diagnostics.rerun(checked, outcome)))),
    );
    Row {
        status: verdict.status.name(),
        place: text(&outcome.at().to_string()),
        title: text(&example.block.title),
        message: escape::one_line(&verdict.message),
        source: text(&example.shown_lines().collect::<Vec<_>>().join("\n")),
        seconds: verdict.seconds,
        cached: verdict.cached,
        diff: outcome
            .failure()
            .and_then(|failure| failure.diff.as_ref())
            .map(|diff| diff::rows(&diff.want, &diff.got))
            .unwrap_or_default(),
        details,
    }
}

pub fn render(report: &Report, diagnostics: &Diagnostics) -> std::io::Result<Vec<u8>> {
    let problems = report.problems().into_iter().map(|problem| Row {
        status: "problem",
        place: text(&problem.place.to_string()),
        message: text(&problem.message),
        ..Row::default()
    });
    let mut outcomes = report.outcomes(Outcome::is_counted);
    outcomes.sort_by_key(|(_, outcome)| !outcome.verdict.status.is_wrong());
    let data = serde_json::to_string(&Page {
        summary: terminal::counts(report),
        seconds: report.seconds,
        interrupted: report.signal.is_some(),
        warnings: report
            .all_warnings()
            .map(|warning| text(&warning.to_string()))
            .collect(),
        rows: problems
            .chain(
                outcomes
                    .into_iter()
                    .map(|(checked, outcome)| row(checked, outcome, diagnostics)),
            )
            .collect(),
    })?;
    // Without a `<`, nothing in the data can end its script element.
    Ok(PAGE
        .replacen("{{data}}", &data.replace('<', "\\u003c"), 1)
        .into_bytes())
}
