//! A run in JUnit's terms: a suite for each document, and a case for each block, problem and finding.

use std::collections::HashMap;
use std::sync::Arc;

use crate::compare::verdict::Status;
use crate::diagnostic::{Category, Diagnostic, Standing};
use crate::outcome::{CheckedDocument, Outcome, Report};
use crate::platform;
use crate::report::escape;
use crate::report::fault::Fault;
use crate::report::github::repository_path;
use crate::report::renderer::Renderer;
use crate::text::Place;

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

pub fn suites(report: &Report, renderer: &Renderer) -> Vec<Suite> {
    let mut suites: Vec<_> = report
        .documents
        .iter()
        .map(|checked| document_suite(checked, renderer))
        .collect();
    suites.retain(|suite| !suite.cases.is_empty());
    if let Some(signal) = report.signal {
        suites.push(interruption_suite(signal));
    }
    make_names_unique(&mut suites);
    suites
}

fn document_suite(checked: &CheckedDocument, renderer: &Renderer) -> Suite {
    let counted: Vec<_> = checked
        .outcomes
        .iter()
        .filter(|outcome| outcome.is_counted())
        .collect();
    let blocks = counted
        .chunk_by(|a, b| a.group == b.group && Arc::ptr_eq(&a.example.block, &b.example.block));
    let mut cases: Vec<_> = blocks
        .map(|block| block_case(checked, block, renderer))
        .collect();
    cases.extend(checked.errors().map(|error| error_case(error, renderer)));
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

/// For a problem or a finding.
fn error_case(error: &Diagnostic, renderer: &Renderer) -> Case {
    let (category, message) = (error.category(), error.message.to_string());
    let (subject, element) = match &error.subject {
        Some(name) if category == Category::Finding => (name, "failure"),
        _ => (&message, "error"),
    };
    let name = format!("{}: {subject}", category.name());
    let result = if error.standing == Standing::Known {
        CaseResult::skipped(format!("known {}: {message}", category.name()))
    } else {
        CaseResult {
            element,
            message,
            body: renderer.diagnostic(error),
        }
    };
    Case {
        name,
        place: Some(error.place().clone()),
        result: Some(result),
        ..Case::default()
    }
}

fn block_case(checked: &CheckedDocument, block: &[&Outcome], renderer: &Renderer) -> Case {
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
        result: block_result(checked, block, renderer),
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
    renderer: &Renderer,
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
            .map(|outcome| renderer.fault(&Fault::of_example(checked, outcome, Vec::new())) + "\n")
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
        let suites = suites(&report, &Renderer::new(&default_settings(), None));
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
