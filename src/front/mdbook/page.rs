//! Edits a chapter for its readers: test marks go, and under `mdbook serve` failures appear.
//!
//! Every other line stays as it is. An `{{#include}}` is left to mdBook too, unless the text that
//! it includes needs an edit.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::path::Path;

use super::marks::test_marks;
use crate::extract::markdown::fence::Fence;
use crate::extract::{Block, Form, Format, Item, ReadOptions, Scanner};
use crate::outcome::CheckedDocument;
use crate::paths;
use crate::report::escape;
use crate::report::fault::Fault;
use crate::report::renderer::Renderer;
use crate::text::{Line, Place, Texts, join, split_lines};

const FAILURE_STYLE: &str =
    "border-left:4px solid #d33;background:#d331;padding:.6em 1em;overflow-x:auto;font-size:.85em";
const MARGIN_CHARACTERS: [char; 3] = [' ', '\t', '>'];

/// HTML, by the file and line that it is about.
pub type Failures<'r> = BTreeMap<(&'r Path, u32), String>;

pub struct Edited {
    pub text: String,
    /// It holds Python that the chapter's file does not, and that so was not checked.
    pub has_foreign_examples: bool,
}

/// The chapter as readers will get it, with its includes.
#[derive(Default)]
struct Published<'a> {
    lines: Vec<Line<'a>>,
    /// For each line of the chapter, the lines that it becomes.
    parts: Vec<Range<usize>>,
}

pub fn failures_of<'r>(checked: &'r CheckedDocument, renderer: &Renderer) -> Failures<'r> {
    let mut failures = Failures::new();
    let mut add = |place: &'r Place, text: String| {
        let text = escape::html(&text);
        let html = format!("<pre class=\"docheck-failure\" style=\"{FAILURE_STYLE}\">{text}</pre>");
        failures
            .entry((&place.path, place.line))
            .or_default()
            .push_str(&html);
    };
    for outcome in &checked.outcomes {
        if outcome.verdict.status.is_wrong() {
            add(
                &outcome.example.place,
                renderer.fault(&Fault::of_example(checked, outcome, Vec::new())),
            );
        }
    }
    for error in checked.diagnostics.iter().filter(|it| it.fails_run()) {
        add(error.place(), renderer.diagnostic(error));
    }
    failures
}

/// `text` is the chapter as mdBook hands it over, which other preprocessors may have changed.
pub fn edit(path: &Path, text: &str, book_has_links: bool, mut failures: Failures<'_>) -> Edited {
    let texts = Texts::default();
    let read_options = ReadOptions {
        follow_includes: book_has_links,
        book_hidelines: Some(BTreeMap::new()),
        published_in: Some(paths::folder_of(path).to_owned()),
        ..ReadOptions::default()
    };
    let saved = texts.read(path, Default::default()).unwrap_or("");
    let mut scanner = Scanner::new(&texts, &read_options);
    let on_disk = scanner.expand_links(texts.lines(path, saved));
    let published = publish(
        &mut scanner,
        texts.lines(path, text),
        &unexpanded_lines(saved, text),
    );
    let origins = align(&on_disk, &published.lines);

    let mut lines: Vec<_> = published
        .lines
        .iter()
        .map(|line| line.text.to_owned())
        .collect();
    let mut has_foreign_examples = false;
    let without_includes = ReadOptions::default();
    let mut scanner = Scanner::new(&texts, &without_includes);
    scanner.scan(
        Format::Markdown,
        texts.lines(path, texts.keep(join(&published.lines))),
    );
    for item in &scanner.items {
        let Item::Block(block) = item else { continue };
        for mark in test_marks(block) {
            let line = &mut lines[mark.line as usize - 1];
            line.truncate(line.len().saturating_sub(mark.length));
        }
        let own: Vec<_> = block
            .lines
            .iter()
            .filter_map(|line| origins[line.number as usize - 1])
            .collect();
        has_foreign_examples |= block.is_python() && own.is_empty() && !block.lines.is_empty();
        if let Some(closing) = closing_fence(block, &mut lines) {
            add_failures_after(closing, &own, &mut failures);
        }
    }

    // What has no fence on the page, such as hidden setup or a problem, goes at the top.
    let mut edited: String = failures.into_values().map(|html| html + "\n\n").collect();
    for ((line, ending), part) in split_lines(text).zip(published.parts) {
        let unedited = published.lines[part.clone()].iter().map(|line| line.text);
        if unedited.eq(&lines[part.clone()]) {
            edited.push_str(line);
        } else {
            edited.push_str(&lines[part].join("\n"));
        }
        edited.push_str(ending);
    }
    Edited {
        text: edited,
        has_foreign_examples,
    }
}

/// The lines whose links mdBook has yet to expand. Once it has, what looks like a link is one that
/// the author escaped.
fn unexpanded_lines<'t>(saved: &'t str, handed_over: &str) -> HashSet<&'t str> {
    const ESCAPE: &str = "\\{{";
    if handed_over.matches(ESCAPE).count() < saved.matches(ESCAPE).count() {
        return HashSet::new();
    }
    saved.lines().filter(|line| line.contains("{{")).collect()
}

fn publish<'a>(
    scanner: &mut Scanner<'a>,
    chapter: Vec<Line<'a>>,
    unexpanded: &HashSet<&str>,
) -> Published<'a> {
    let mut published = Published::default();
    for line in chapter {
        let start = published.lines.len();
        if unexpanded.contains(line.text) {
            published.lines.extend(scanner.expand_links(vec![line]));
        } else {
            published.lines.push(line);
        }
        published.parts.push(start..published.lines.len());
    }
    published
}

/// For each published line, the line on disk that it is, if any.
fn align<'a>(on_disk: &[Line<'a>], published: &[Line<'a>]) -> Vec<Option<Line<'a>>> {
    let trimmed = |lines: &[Line<'a>]| {
        lines
            .iter()
            .map(|line| line.text.trim())
            .collect::<Vec<_>>()
    };
    let changes = similar::capture_diff_slices(
        similar::Algorithm::Myers,
        &trimmed(on_disk),
        &trimmed(published),
    );
    let mut origins = vec![None; published.len()];
    for change in changes {
        if let (similar::DiffTag::Equal, old, new) = change.as_tag_tuple() {
            for (old, new) in old.zip(new) {
                origins[new] = Some(on_disk[old]);
            }
        }
    }
    origins
}

fn closing_fence<'l>(block: &Block<'_>, lines: &'l mut [String]) -> Option<&'l mut String> {
    if block.form != Form::Fence {
        return None;
    }
    let fence = Fence::starting(block.opening.text)?;
    // Numbers count from 1, so the last line's number is the index of the next.
    let next = lines.get_mut(block.lines.last()?.number as usize)?;
    if !fence.is_closed_by(next.trim_start_matches(MARGIN_CHARACTERS)) {
        return None;
    }
    Some(next)
}

/// Moves the failures that are about `origins` into the page, in the fence's list or quote.
fn add_failures_after(closing: &mut String, origins: &[Line<'_>], failures: &mut Failures<'_>) {
    let fence_length = closing.trim_start_matches(MARGIN_CHARACTERS).len();
    let margin = closing[..closing.len() - fence_length].to_owned();
    let is_here = |(path, number): &(&Path, u32), _: &mut String| {
        origins
            .iter()
            .any(|line| line.number == *number && **line.path == **path)
    };
    for (_, html) in failures.extract_if(.., is_here) {
        closing.push_str(&format!("\n{margin}{html}"));
    }
}
