//! JUnit XML: a suite for each document, and a case for each block and each problem.

use std::collections::HashMap;
use std::io;

use quick_xml::Writer;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesDecl, BytesText, Event};
use quick_xml::name::QName;

use super::diagnostic::Diagnostics;
use super::escape;
use super::github::repository_path;
use crate::compare::verdict::Status;
use crate::outcome::{CheckedDocument, Outcome, Report, head_and_tail};
use crate::text::Place;

/// GitLab fails on text nodes near 10 MB, and on files over 30 MB.
const LONGEST_TEXT: usize = 64 << 10;

#[derive(Default)]
struct Case {
    name: String,
    place: Option<Place>,
    seconds: f64,
    /// The element that says what happened, with its message and body.
    result: Option<(&'static str, String, String)>,
    stdout: String,
    stderr: String,
}

struct Suite {
    name: String,
    classname: String,
    cases: Vec<Case>,
}

type Attributes = Vec<(&'static str, String)>;

/// A name holds no line number, so that it survives when lines move.
fn block_case(checked: &CheckedDocument, outcomes: &[&Outcome], diagnostics: &Diagnostics) -> Case {
    let first = outcomes[0];
    let title = &first.example.block.title;
    let group = Some(first.group.to_string())
        .filter(|group| !group.is_empty() && **group != **title && !group.contains('('));
    let code: String = first.example.first_line().chars().take(60).collect();
    let name = [
        title.to_string(),
        group.map_or_else(String::new, |group| format!("[{group}]")),
    ]
    .join(" ");
    let having = |wanted: &[Status]| {
        outcomes
            .iter()
            .copied()
            .filter(|outcome| wanted.contains(&outcome.verdict.status))
            .collect::<Vec<_>>()
    };
    let (wrong, known) = (
        having(&[Status::Failed, Status::Error]),
        having(&[Status::Known]),
    );
    let result = match (wrong.first(), known.first()) {
        (Some(outcome), _) => Some((
            if having(&[Status::Error]).is_empty() {
                "failure"
            } else {
                "error"
            },
            outcome.verdict.message.clone(),
            wrong
                .iter()
                .take(50)
                .map(|outcome| diagnostics.failure(checked, outcome, &[]) + "\n")
                .collect::<Vec<_>>()
                .join("\n"),
        )),
        (_, Some(outcome)) => Some((
            "skipped",
            format!("known failure: {}", outcome.verdict.message),
            String::new(),
        )),
        _ if having(&[Status::Passed, Status::Compiled]).is_empty() => {
            Some(("skipped", first.verdict.message.clone(), String::new()))
        }
        _ => None,
    };
    Case {
        name: if name.trim().is_empty() {
            code
        } else {
            format!("{}: {code}", name.trim())
        },
        place: Some(
            wrong
                .first()
                .map_or(&first.example.place, |outcome| outcome.at())
                .clone(),
        ),
        seconds: outcomes.iter().map(|outcome| outcome.verdict.seconds).sum(),
        result,
        stdout: outcomes
            .iter()
            .flat_map(|outcome| [&*outcome.verdict.actual, &outcome.verdict.other_output])
            .collect(),
        stderr: outcomes
            .iter()
            .map(|outcome| &*outcome.verdict.stderr)
            .collect(),
    }
}

fn suite(checked: &CheckedDocument, diagnostics: &Diagnostics) -> Suite {
    let counted: Vec<_> = checked
        .outcomes
        .iter()
        .filter(|outcome| outcome.is_counted())
        .collect();
    let blocks = counted.chunk_by(|a, b| {
        a.group == b.group && std::sync::Arc::ptr_eq(&a.example.block, &b.example.block)
    });
    let problems = checked.problems.iter().map(|problem| Case {
        name: format!("problem: {}", problem.message),
        place: Some(problem.place.clone()),
        result: Some((
            "error",
            problem.message.clone(),
            diagnostics.problem(problem),
        )),
        ..Case::default()
    });
    let mut cases: Vec<_> = blocks
        .map(|outcomes| block_case(checked, outcomes, diagnostics))
        .chain(problems)
        .collect();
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

fn make_names_unique(suites: &mut [Suite]) {
    let mut seen: HashMap<(String, String), usize> = HashMap::new();
    for Suite {
        classname, cases, ..
    } in suites
    {
        for case in cases {
            case.name = escape::one_line(&case.name);
            // The numbered name may itself be another case's own.
            while let count @ 2.. = *seen
                .entry((classname.clone(), case.name.clone()))
                .and_modify(|count| *count += 1)
                .or_insert(1)
            {
                case.name = format!("{} #{count}", case.name);
            }
        }
    }
}

fn totals<'c>(cases: impl Iterator<Item = &'c Case> + Clone, with_skipped: bool) -> Attributes {
    let count = |element| {
        cases
            .clone()
            .filter(|case| {
                case.result
                    .as_ref()
                    .is_some_and(|result| result.0 == element)
            })
            .count()
            .to_string()
    };
    let mut totals = vec![
        ("tests", cases.clone().count().to_string()),
        ("failures", count("failure")),
        ("errors", count("error")),
    ];
    totals.extend(with_skipped.then(|| ("skipped", count("skipped"))));
    totals.push((
        "time",
        format!("{:.3}", cases.fold(0.0, |sum, case| sum + case.seconds)),
    ));
    totals
}

/// A parser would turn a raw tab in an attribute into a space.
fn escaped(attributes: Attributes) -> impl Iterator<Item = Attribute<'static>> {
    attributes.into_iter().map(|(key, value)| Attribute {
        key: QName(key),
        value: quick_xml::escape::escape(escape::one_line(&value))
            .replace('\t', "&#9;")
            .into(),
    })
}

fn write_text(
    xml: &mut Writer<Vec<u8>>,
    element: &str,
    attributes: Attributes,
    text: &str,
) -> io::Result<()> {
    let element = xml
        .create_element(element)
        .with_attributes(escaped(attributes));
    match text {
        "" => element.write_empty(),
        _ => element.write_text_content(BytesText::new(&escape::harmless(&head_and_tail(
            text,
            LONGEST_TEXT,
        )))),
    }
    .map(drop)
}

fn write_case(
    xml: &mut Writer<Vec<u8>>,
    classname: &str,
    case: &Case,
    strict: bool,
) -> io::Result<()> {
    let mut attributes = vec![
        ("classname", classname.to_owned()),
        ("name", case.name.clone()),
    ];
    if let Some(place) = case.place.as_ref().filter(|_| !strict) {
        attributes.extend([
            ("file", repository_path(&place.path)),
            ("line", place.line.to_string()),
        ]);
    }
    attributes.push(("time", format!("{:.3}", case.seconds)));
    if case.result.is_none() && case.stdout.is_empty() && case.stderr.is_empty() {
        return write_text(xml, "testcase", attributes, "");
    }
    let content = |xml: &mut Writer<Vec<u8>>| {
        if let Some((element, message, body)) = &case.result {
            write_text(xml, element, vec![("message", message.clone())], body)?;
        }
        let streams = [("system-out", &case.stdout), ("system-err", &case.stderr)].into_iter();
        streams
            .filter(|(_, text)| !text.is_empty())
            .try_for_each(|(element, text)| write_text(xml, element, Vec::new(), text))
    };
    xml.create_element("testcase")
        .with_attributes(escaped(attributes))
        .write_inner_content(content)
        .map(drop)
}

/// `strict` leaves out the attributes that `junit-10.xsd` rejects.
pub fn render(report: &Report, diagnostics: &Diagnostics, strict: bool) -> io::Result<Vec<u8>> {
    let mut suites: Vec<_> = report
        .documents
        .iter()
        .map(|checked| suite(checked, diagnostics))
        .collect();
    suites.retain(|suite| !suite.cases.is_empty());
    // Skipped cases alone would read as a pass.
    if let Some(signal) = report.signal {
        let message = format!(
            "the run was interrupted by {}",
            crate::platform::signal_name(signal.into())
        );
        let case = Case {
            name: "interrupted".to_owned(),
            result: Some(("error", message.clone(), message)),
            ..Case::default()
        };
        suites.push(Suite {
            name: "docheck".to_owned(),
            classname: "docheck".to_owned(),
            cases: vec![case],
        });
    }
    make_names_unique(&mut suites);
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let attributes = [
        vec![("name", "docheck".to_owned())],
        totals(suites.iter().flat_map(|suite| &suite.cases), !strict),
    ]
    .concat();
    xml.create_element("testsuites")
        .with_attributes(escaped(attributes))
        .write_inner_content(|xml| {
            suites.iter().try_for_each(|suite| {
                let attributes = [
                    vec![("name", suite.name.clone()), ("file", suite.name.clone())],
                    totals(suite.cases.iter(), true),
                ]
                .concat();
                let cases = |xml: &mut Writer<Vec<u8>>| {
                    suite
                        .cases
                        .iter()
                        .try_for_each(|case| write_case(xml, &suite.classname, case, strict))
                };
                xml.create_element("testsuite")
                    .with_attributes(escaped(attributes))
                    .write_inner_content(cases)
                    .map(drop)
            })
        })?;
    xml.get_mut().push(b'\n');
    Ok(xml.into_inner())
}
