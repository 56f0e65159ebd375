//! The JSON report. Fields may be added, never changed.

use serde::Serialize;

use super::details;
use super::fault::faults;
use crate::compare::cause::Cause;
use crate::compare::verdict::Status;
use crate::diagnostic::{Category, Code, Diagnostic, Extent, Fix, Severity, Span};
use crate::outcome::{Outcome, Report, Summary};
use crate::paths;
use crate::plan::Kind;

#[derive(Serialize)]
struct Json<'r> {
    version: u32,
    interrupted: bool,
    summary: Summary,
    references: Option<usize>,
    coverage: super::coverage::Table,
    examples: Vec<Example<'r>>,
    problems: Vec<JsonProblem>,
    findings: Vec<JsonFinding<'r>>,
    warnings: Vec<String>,
    diagnostics: Vec<JsonDiagnostic<'r>>,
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
struct JsonProblem {
    path: String,
    line: u32,
    code: Code,
    message: String,
}

#[derive(Serialize)]
struct JsonFinding<'r> {
    path: String,
    line: u32,
    column: u32,
    code: Code,
    name: &'r str,
    message: String,
}

#[derive(Serialize)]
struct JsonDiagnostic<'r> {
    code: Code,
    severity: Severity,
    #[serde(flatten)]
    span: JsonSpan,
    message: String,
    help: Option<&'r str>,
    fix: Option<JsonFix<'r>>,
}

#[derive(Serialize)]
struct JsonSpan {
    path: String,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

#[derive(Serialize)]
struct JsonFix<'r> {
    certain: bool,
    edits: Vec<JsonEdit<'r>>,
}

#[derive(Serialize)]
struct JsonEdit<'r> {
    #[serde(flatten)]
    span: JsonSpan,
    text: &'r str,
}

fn span(span: &Span) -> JsonSpan {
    JsonSpan {
        path: paths::shown(&span.start.path),
        line: span.start.line,
        column: span.start.column,
        end_line: span.start.line,
        end_column: span.end_column(),
    }
}

fn fix(fix: &Fix) -> JsonFix<'_> {
    let edits = fix.edits.iter().map(|edit| JsonEdit {
        span: span(&edit.span),
        text: &edit.new,
    });
    JsonFix {
        certain: fix.is_certain,
        edits: edits.collect(),
    }
}

fn diagnostic(diagnostic: &Diagnostic) -> JsonDiagnostic<'_> {
    let message = match diagnostic.span.extent {
        Extent::FileAsSubject => diagnostic.to_string(),
        Extent::File | Extent::Characters(_) => diagnostic.message.to_string(),
    };
    JsonDiagnostic {
        code: diagnostic.code,
        severity: diagnostic.severity,
        span: span(&diagnostic.span),
        message,
        help: diagnostic.help.as_deref(),
        fix: diagnostic.fix.as_ref().map(fix),
    }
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
    let problems = report
        .open(Category::Problem)
        .into_iter()
        .map(|problem| JsonProblem {
            path: paths::shown(&problem.place().path),
            line: problem.place().line,
            code: problem.code,
            message: problem.message.to_string(),
        });
    let findings = report
        .open(Category::Finding)
        .into_iter()
        .map(|finding| JsonFinding {
            path: paths::shown(&finding.place().path),
            line: finding.place().line,
            column: finding.place().column,
            code: finding.code,
            name: finding.subject.as_deref().unwrap_or_default(),
            message: finding.message.to_string(),
        });
    let faults = faults(report, false);
    let mut diagnostics: Vec<_> = faults.iter().map(|fault| &fault.diagnostic).collect();
    diagnostics.extend(report.all_warnings());
    diagnostics.sort_by_key(|diagnostic| diagnostic.place());
    let listed = report.outcomes(Outcome::is_listed);
    let mut json = serde_json::to_vec(&Json {
        version: 1,
        interrupted: report.signal.is_some(),
        summary: report.summary(),
        references: report.references,
        coverage: super::coverage::Table::of(report),
        examples: listed
            .into_iter()
            .map(|(_, outcome)| example(outcome))
            .collect(),
        problems: problems.collect(),
        findings: findings.collect(),
        warnings: report.all_warnings().map(ToString::to_string).collect(),
        diagnostics: diagnostics.into_iter().map(diagnostic).collect(),
    })?;
    json.push(b'\n');
    Ok(json)
}
