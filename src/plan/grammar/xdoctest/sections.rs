//! How xdoctest divides a docstring into tests.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::statements::{has_prompt, parse};
use crate::extract::{Block, Form, Item, end_of};
use crate::plan::grammar::statement::Statement;
use crate::plan::model::skip_reason::SkipReason;
use crate::plan::scope::Scope;
use crate::text::Line;

const EXAMPLE_TITLES: [&str; 3] = ["Example", "Examples", "Doctest"];

/// The prompts after a line that ends in one of these do not run.
const IGNORED_TITLES: [&str; 7] = [
    "disabledoctest:",
    "disableexample:",
    "skipdoctest:",
    "ignore:",
    "script:",
    "benchmark:",
    "sympy:",
];

/// A part of a docstring.
struct Section<'l, 'a> {
    lines: &'l [Line<'a>],
    kind: SectionKind,
}

#[derive(PartialEq, Eq)]
enum SectionKind {
    /// A test of its own.
    Example,
    /// A part of the one test that a docstring without example sections is.
    Freeform,
    Skipped(SkipReason),
}

/// The tests of the docstring called `name`. With `skip`, none of them runs.
pub fn scopes<'a>(name: &str, skip: Option<SkipReason>, lines: &[Line<'a>]) -> Vec<Scope<'a>> {
    let mut scopes: Vec<Scope<'a>> = Vec::new();
    let mut freeform_index: Option<usize> = None;
    for section in sections(lines) {
        let Some(first) = parse(section.lines).into_iter().next() else {
            continue;
        };
        let block = Item::Block(Block::new(first.prompt, Form::Text, section.lines.to_vec()));
        if section.kind == SectionKind::Freeform {
            if let Some(index) = freeform_index {
                scopes[index].items.push(block);
                continue;
            }
            freeform_index = Some(scopes.len());
        }
        let own_skip = match section.kind {
            SectionKind::Skipped(reason) => Some(reason),
            _ if is_disabling_comment(&first) => Some(SkipReason::DisabledByFirstLine),
            _ => None,
        };
        let name = match scopes.len() {
            0 => name.to_owned(),
            number => format!("{name}:{number}"),
        };
        scopes.push(Scope {
            docstring: Some(name),
            skip: skip.clone().or(own_skip),
            items: vec![block],
            ..Scope::default()
        });
    }
    scopes
}

fn is_disabling_comment(statement: &Statement<'_>) -> bool {
    static DISABLING: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?i)^\s*#\s*(DISABLE|UNSTABLE|FAILING|SCRIPT|SLOW_DOCTEST)").expect("valid")
    });
    DISABLING.is_match(statement.source[0].text)
}

/// With Google-style example sections, each is a test and the rest is prose. Without any, the
/// docstring is one test.
fn sections<'l, 'a>(lines: &'l [Line<'a>]) -> Vec<Section<'l, 'a>> {
    // A section's title on the docstring's first line has lost its body's indentation.
    if let [title, next, ..] = lines
        && EXAMPLE_TITLES.contains(&title.text.trim_end_matches(':'))
        && next.indent() == 0
    {
        return vec![Section {
            lines,
            kind: SectionKind::Freeform,
        }];
    }
    let parts: Vec<_> = lines.chunk_by(|_, next| is_under_title(next)).collect();
    if !parts.iter().any(|part| is_example_section(part)) {
        return freeform_sections(lines);
    }
    let mut sections = Vec::new();
    for lines in parts {
        let kind = if is_example_section(lines) {
            SectionKind::Example
        } else {
            SectionKind::Skipped(SkipReason::OutsideExampleSections)
        };
        sections.push(Section { lines, kind });
    }
    sections
}

fn is_under_title(line: &Line<'_>) -> bool {
    line.is_blank() || line.indent() > 0
}

/// `part` is a line with all that is indented under it.
fn is_example_section(part: &[Line<'_>]) -> bool {
    let title = part[0].text.trim_end();
    title.ends_with(':')
        && EXAMPLE_TITLES.contains(&title.trim_end_matches([':', ' ']))
        && part.iter().any(has_prompt)
}

/// Cuts out the run of prompts that follows each ignored title.
fn freeform_sections<'l, 'a>(mut rest: &'l [Line<'a>]) -> Vec<Section<'l, 'a>> {
    let mut sections = Vec::new();
    while !rest.is_empty() {
        let title = end_of(rest, 0, is_ignored_title);
        let start = end_of(rest, title + 1, |line| !line.is_blank());
        let end = if rest.get(start).is_some_and(has_prompt) {
            end_of(rest, start, Line::is_blank)
        } else {
            start
        };
        sections.push(Section {
            lines: &rest[..start],
            kind: SectionKind::Freeform,
        });
        sections.push(Section {
            lines: &rest[start..end],
            kind: SectionKind::Skipped(SkipReason::InIgnoredSection),
        });
        rest = &rest[end..];
    }
    sections
}

fn is_ignored_title(line: &Line<'_>) -> bool {
    let text = line.text.trim_end().to_lowercase();
    !has_prompt(line) && IGNORED_TITLES.iter().any(|title| text.ends_with(title))
}

#[cfg(test)]
mod tests {
    use crate::plan::testing::outline;

    #[test]
    fn a_docstring_is_one_test_or_one_for_each_example_section() {
        let cases: [(&str, &[&str]); 4] = [
            (
                ">>> a\n\nProse.\n\n>>> b",
                &["2 prompt in a", "6 prompt in a"],
            ),
            (
                "Example:\n  >>> a\nExample:\n  >>> # SCRIPT\n  >>> b",
                &[
                    "3 prompt in a",
                    "6 prompt in a:1, skipped: disabled by its first line",
                ],
            ),
            (
                ">>> a\nExample:\n  >>> b",
                &[
                    "2 prompt in a, skipped: \
                     xdoctest runs only the `Example:` sections of this docstring",
                    "4 prompt in a:1",
                ],
            ),
            (
                ">>> a\n\nIgnore:\n  >>> b\n\n>>> c",
                &[
                    "2 prompt in a",
                    "7 prompt in a",
                    "5 prompt in a:1, skipped: in a section that xdoctest ignores",
                ],
            ),
        ];
        for (docstring, examples) in cases {
            let module = format!("'''\n{docstring}\n'''\n");
            assert_eq!(
                outline("a.py", &module, "compat = 'xdoctest'"),
                examples,
                "{docstring}"
            );
        }
    }
}
