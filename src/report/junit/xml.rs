//! Writes JUnit XML.

use std::io;

use quick_xml::Writer;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesDecl, BytesText, Event};
use quick_xml::name::QName;
use quick_xml::writer::ElementWriter;

use super::suites::{Case, Suite, suites};
use crate::outcome::{Report, head_and_tail};
use crate::report::escape;
use crate::report::github::repository_path;
use crate::report::renderer::Renderer;

/// GitLab fails on text nodes near 10 MB, and on files over 30 MB.
const LONGEST_TEXT: usize = 64 << 10;

type Xml = Writer<Vec<u8>>;
type Attributes = Vec<(&'static str, String)>;

/// `strict` leaves out the attributes that `junit-10.xsd` rejects.
pub fn render(report: &Report, renderer: &Renderer, strict: bool) -> io::Result<Vec<u8>> {
    let suites = suites(report, renderer);
    let mut attributes = vec![("name", "docheck".to_owned())];
    attributes.extend(totals(&suites));
    if strict {
        attributes.retain(|(key, _)| *key != "skipped");
    }
    let mut xml = Writer::new_with_indent(Vec::new(), ' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    element(&mut xml, "testsuites", attributes).write_inner_content(|xml| {
        suites
            .iter()
            .try_for_each(|suite| write_suite(xml, suite, strict))
    })?;
    let mut bytes = xml.into_inner();
    bytes.push(b'\n');
    Ok(bytes)
}

fn totals(suites: &[Suite]) -> Attributes {
    let cases: Vec<_> = suites.iter().flat_map(|suite| &suite.cases).collect();
    let count = |element| {
        let results = cases.iter().filter_map(|case| case.result.as_ref());
        results
            .filter(|result| result.element == element)
            .count()
            .to_string()
    };
    // `sum` would give -0 for no cases.
    let seconds = cases.iter().fold(0.0, |sum, case| sum + case.seconds);
    vec![
        ("tests", cases.len().to_string()),
        ("failures", count("failure")),
        ("errors", count("error")),
        ("skipped", count("skipped")),
        ("time", format!("{seconds:.3}")),
    ]
}

fn write_suite(xml: &mut Xml, suite: &Suite, strict: bool) -> io::Result<()> {
    let mut attributes = vec![("name", suite.name.clone()), ("file", suite.name.clone())];
    attributes.extend(totals(std::slice::from_ref(suite)));
    element(xml, "testsuite", attributes).write_inner_content(|xml| {
        for case in &suite.cases {
            write_case(xml, &suite.classname, case, strict)?;
        }
        Ok(())
    })?;
    Ok(())
}

fn write_case(xml: &mut Xml, classname: &str, case: &Case, strict: bool) -> io::Result<()> {
    let mut attributes = vec![
        ("classname", classname.to_owned()),
        ("name", case.name.clone()),
    ];
    if !strict && let Some(place) = &case.place {
        attributes.push(("file", repository_path(&place.path)));
        attributes.push(("line", place.line.to_string()));
    }
    attributes.push(("time", format!("{:.3}", case.seconds)));
    let testcase = element(xml, "testcase", attributes);
    if case.result.is_none() && case.stdout.is_empty() && case.stderr.is_empty() {
        return write_text(testcase, "");
    }
    testcase.write_inner_content(|xml| {
        if let Some(result) = &case.result {
            let attributes = vec![("message", result.message.clone())];
            write_text(element(xml, result.element, attributes), &result.body)?;
        }
        for (name, text) in [("system-out", &case.stdout), ("system-err", &case.stderr)] {
            if !text.is_empty() {
                write_text(element(xml, name, Vec::new()), text)?;
            }
        }
        Ok(())
    })?;
    Ok(())
}

fn element<'x>(
    xml: &'x mut Xml,
    name: &'static str,
    attributes: Attributes,
) -> ElementWriter<'x, Vec<u8>> {
    let attributes = attributes.into_iter().map(|(key, value)| {
        // A parser would turn a raw tab in an attribute into a space.
        let value = quick_xml::escape::escape(escape::one_line(&value)).replace('\t', "&#9;");
        Attribute {
            key: QName(key),
            value: value.into(),
        }
    });
    xml.create_element(name).with_attributes(attributes)
}

fn write_text(element: ElementWriter<'_, Vec<u8>>, text: &str) -> io::Result<()> {
    if text.is_empty() {
        element.write_empty()?;
    } else {
        let text = head_and_tail(text, LONGEST_TEXT);
        element.write_text_content(BytesText::new(&escape::harmless(&text)))?;
    }
    Ok(())
}
