//! The JSON report. Fields may be added, never changed.

use serde::Serialize;

use super::details;
use crate::compare::cause::Cause;
use crate::compare::verdict::Status;
use crate::outcome::{Outcome, Report, Summary};
use crate::paths;
use crate::plan::Kind;

#[derive(Serialize)]
struct Json<'r> {
    version: u32,
    interrupted: bool,
    summary: Summary,
    examples: Vec<Example<'r>>,
    problems: Vec<Problem<'r>>,
    findings: Vec<Finding<'r>>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Example<'r> {
    path: String,
    line: u32,
    column: u32,
    kind: Kind,
    status: Status,
    cause: Option<Cause>,
    at: u32,
    /// Only where includes put the failing statement in another file than the first line.
    #[serde(skip_serializing_if = "Option::is_none")]
    at_path: Option<String>,
    group: String,
    title: &'r str,
    message: &'r str,
    source: &'r str,
    expected: Option<&'r str>,
    actual: &'r str,
    uncompared: &'r str,
    stderr: &'r str,
    traceback: Option<String>,
    hint: Option<&'r str>,
    cached: bool,
    seconds: f64,
}

#[derive(Serialize)]
struct Problem<'r> {
    path: String,
    line: u32,
    message: &'r str,
}

#[derive(Serialize)]
struct Finding<'r> {
    path: String,
    line: u32,
    column: u32,
    name: &'r str,
    message: &'r str,
}

fn example(outcome: &Outcome) -> Example<'_> {
    let example = &outcome.example;
    let verdict = &outcome.verdict;
    let at = outcome.at();
    let at_path = if at.path == example.place.path {
        None
    } else {
        Some(paths::shown(&at.path))
    };
    let traceback = details::traceback(outcome);
    Example {
        path: paths::shown(&example.place.path),
        line: example.place.line,
        column: example.place.column,
        kind: example.kind,
        status: verdict.status,
        cause: verdict.cause(),
        at: at.line,
        at_path,
        group: outcome.group.to_string(),
        title: &example.block.title,
        message: &verdict.message,
        source: &example.source,
        expected: example.expected.as_ref().map(|expected| &*expected.text),
        actual: &verdict.actual,
        uncompared: &verdict.other_output,
        stderr: &verdict.stderr,
        traceback: if traceback.is_empty() {
            None
        } else {
            Some(traceback)
        },
        hint: outcome
            .failure()
            .and_then(|failure| failure.hint.as_deref()),
        cached: verdict.cached,
        seconds: verdict.seconds,
    }
}

pub fn render(report: &Report) -> std::io::Result<Vec<u8>> {
    let problems = report.problems().into_iter().map(|problem| Problem {
        path: paths::shown(&problem.place.path),
        line: problem.place.line,
        message: &problem.message,
    });
    let findings = report.findings().into_iter().map(|finding| Finding {
        path: paths::shown(&finding.place.path),
        line: finding.place.line,
        column: finding.place.column,
        name: &finding.name,
        message: &finding.message,
    });
    let listed = report.outcomes(Outcome::is_listed);
    let mut json = serde_json::to_vec(&Json {
        version: 1,
        interrupted: report.signal.is_some(),
        summary: report.summary(),
        examples: listed
            .into_iter()
            .map(|(_, outcome)| example(outcome))
            .collect(),
        problems: problems.collect(),
        findings: findings.collect(),
        warnings: report.all_warnings().map(ToString::to_string).collect(),
    })?;
    json.push(b'\n');
    Ok(json)
}
