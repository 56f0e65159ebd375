//! A run in JUnit's terms: a suite for each document, and a case for each block, problem and finding.

use std::collections::HashMap;
use std::sync::Arc;

use super::diagnostic::Diagnostics;
use super::escape;
use super::github::repository_path;
use crate::compare::verdict::Status;
use crate::outcome::{CheckedDocument, Finding, Outcome, Report};
use crate::platform;
use crate::text::{Place, Problem};

const LONGEST_CODE_IN_NAME: usize = 60;
const MOST_FAILURES_IN_CASE: usize = 50;

pub struct Suite {
    pub name: String,
    pub classname: String,
    pub cases: Vec<Case>,
}

#[derive(Default)]
pub struct Case {
    pub name: String,
    pub place: Option<Place>,
    pub seconds: f64,
    /// `None` if it passed.
    pub result: Option<CaseResult>,
    pub stdout: String,
    pub stderr: String,
}

pub struct CaseResult {
    /// `failure`, `error` or `skipped`.
    pub element: &'static str,
    pub message: String,
    pub body: String,
}

impl CaseResult {
    fn error(message: String, body: String) -> Self {
        Self {
            element: "error",
            message,
            body,
        }
    }

    fn skipped(message: String) -> Self {
        Self {
            element: "skipped",
            message,
            body: String::new(),
        }
    }
}

pub fn suites(report: &Report, diagnostics: &Diagnostics) -> Vec<Suite> {
    let mut suites: Vec<_> = report
        .documents
        .iter()
        .map(|checked| document_suite(checked, diagnostics))
        .collect();
    suites.retain(|suite| !suite.cases.is_empty());
    if let Some(signal) = report.signal {
        suites.push(interruption_suite(signal));
    }
    make_names_unique(&mut suites);
    suites
}

fn document_suite(checked: &CheckedDocument, diagnostics: &Diagnostics) -> Suite {
    let counted: Vec<_> = checked
        .outcomes
        .iter()
        .filter(|outcome| outcome.is_counted())
        .collect();
    let blocks = counted
        .chunk_by(|a, b| a.group == b.group && Arc::ptr_eq(&a.example.block, &b.example.block));
    let mut cases: Vec<_> = blocks
        .map(|block| block_case(checked, block, diagnostics))
        .collect();
    cases.extend(
        checked
            .problems
            .iter()
            .map(|problem| problem_case(problem, diagnostics)),
    );
    for problem in &checked.known_problems {
        cases.push(Case {
            result: Some(CaseResult::skipped(format!(
                "known problem: {}",
                problem.message
            ))),
            ..problem_case(problem, diagnostics)
        });
    }
    for finding in &checked.findings {
        cases.push(finding_case(finding, diagnostics));
    }
    cases.sort_by(|a, b| a.place.cmp(&b.place));
    // Jenkins takes what follows the last dot for the class, which must not be the extension.
    let stem = repository_path(&checked.document.path.with_extension(""));
    let classname = stem
        .trim_start_matches(['.', '/'])
        .replace('.', "_")
        .replace('/', ".");
    Suite {
        name: repository_path(&checked.document.path),
        classname,
        cases,
    }
}

/// Skipped cases alone would read as a pass.
fn interruption_suite(signal: u8) -> Suite {
    let message = format!(
        "the run was interrupted by {}",
        platform::signal_name(signal.into())
    );
    let case = Case {
        name: "interrupted".to_owned(),
        result: Some(CaseResult::error(message.clone(), message)),
        ..Case::default()
    };
    Suite {
        name: "docheck".to_owned(),
        classname: "docheck".to_owned(),
        cases: vec![case],
    }
}

fn problem_case(problem: &Problem, diagnostics: &Diagnostics) -> Case {
    Case {
        name: format!("problem: {}", problem.message),
        place: Some(problem.place.clone()),
        result: Some(CaseResult::error(
            problem.message.clone(),
            diagnostics.problem(problem),
        )),
        ..Case::default()
    }
}

fn finding_case(finding: &Finding, diagnostics: &Diagnostics) -> Case {
    let result = if finding.is_known {
        CaseResult::skipped(format!("known finding: {}", finding.message))
    } else {
        CaseResult {
            element: "failure",
            message: finding.message.clone(),
            body: diagnostics.finding(finding),
        }
    };
    Case {
        name: format!("finding: {}", finding.name),
        place: Some(finding.place.clone()),
        result: Some(result),
        ..Case::default()
    }
}

fn block_case(checked: &CheckedDocument, block: &[&Outcome], diagnostics: &Diagnostics) -> Case {
    let place = match block
        .iter()
        .find(|outcome| outcome.verdict.status.is_wrong())
    {
        Some(wrong) => wrong.at(),
        None => &block[0].example.place,
    };
    let mut case = Case {
        name: block_name(block[0]),
        place: Some(place.clone()),
        result: block_result(checked, block, diagnostics),
        ..Case::default()
    };
    for Outcome { verdict, .. } in block {
        case.seconds += verdict.seconds;
        case.stdout
            .extend([&*verdict.actual, &verdict.other_output]);
        case.stderr += &verdict.stderr;
    }
    case
}

/// A name holds no line number, so that it survives when lines move.
fn block_name(first: &Outcome) -> String {
    let title = &*first.example.block.title;
    let group = first.group.to_string();
    // A group that is told apart by its line has that in brackets.
    let names_group = !group.is_empty() && group != title && !group.contains('(');
    let heading = if names_group {
        format!("{title} [{group}]")
    } else {
        title.to_owned()
    };
    let code: String = first
        .example
        .first_line()
        .chars()
        .take(LONGEST_CODE_IN_NAME)
        .collect();
    match heading.trim() {
        "" => code,
        heading => format!("{heading}: {code}"),
    }
}

fn block_result(
    checked: &CheckedDocument,
    block: &[&Outcome],
    diagnostics: &Diagnostics,
) -> Option<CaseResult> {
    let find = |status| {
        block
            .iter()
            .find(|outcome| outcome.verdict.status == status)
    };
    let has = |status| find(status).is_some();
    let wrong: Vec<_> = block
        .iter()
        .filter(|outcome| outcome.verdict.status.is_wrong())
        .collect();
    if let Some(first) = wrong.first() {
        let failures: Vec<_> = wrong
            .iter()
            .take(MOST_FAILURES_IN_CASE)
            .map(|outcome| diagnostics.failure(checked, outcome, &[]) + "\n")
            .collect();
        return Some(CaseResult {
            element: if has(Status::Error) {
                "error"
            } else {
                "failure"
            },
            message: first.verdict.message.clone(),
            body: failures.join("\n"),
        });
    }
    if let Some(known) = find(Status::Known) {
        return Some(CaseResult::skipped(format!(
            "known failure: {}",
            known.verdict.message
        )));
    }
    if has(Status::Passed) || has(Status::Compiled) {
        return None;
    }
    Some(CaseResult::skipped(block[0].verdict.message.clone()))
}

fn make_names_unique(suites: &mut [Suite]) {
    let mut uses: HashMap<(String, String), usize> = HashMap::new();
    for suite in suites {
        for case in &mut suite.cases {
            case.name = escape::one_line(&case.name);
            // The numbered name may itself be another case's own.
            loop {
                let count = uses
                    .entry((suite.classname.clone(), case.name.clone()))
                    .or_default();
                *count += 1;
                if *count == 1 {
                    break;
                }
                case.name = format!("{} #{count}", case.name);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{checked, default_settings, prints, raises, report_of};

    #[test]
    fn each_block_is_a_case_with_a_name_of_its_own() {
        let page = "# Title\n```pycon\n>>> a\n>>> b\n```\n```pycon\n>>> a\n```\n";
        let report = report_of(checked(
            "a.md",
            page,
            [prints(""), raises("OSError"), prints("")],
        ));
        let suites = suites(&report, &Diagnostics::new(&default_settings(), None));
        let mut found = Vec::new();
        for case in &suites[0].cases {
            let element = case.result.as_ref().map(|result| result.element);
            found.push((&*case.name, case.place.as_ref().unwrap().line, element));
        }
        assert_eq!(
            found,
            [("Title: a", 4, Some("failure")), ("Title: a #2", 7, None)]
        );
    }
}
