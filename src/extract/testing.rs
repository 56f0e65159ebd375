//! Helpers for the readers' table tests.

use std::fs;
use std::path::Path;

use super::format::Format;
use super::item::{Form, Item};
use super::read_options::ReadOptions;
use super::scanner::Scanner;
use crate::text::{Line, Texts};

/// Asserts that each text, as a file called `name`, gives the items that stand beside it.
#[track_caller]
pub(super) fn assert_items(name: &str, cases: &[(&str, &[&str])]) {
    for (text, expected) in cases {
        let found = items(Path::new(name), text, &ReadOptions::default());
        assert_eq!(found, *expected, "in:\n{text}");
    }
}

/// The items of the first file, which may include the others.
pub(super) fn items_with_includes(files: &[(&str, &str)]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let options = ReadOptions {
        follow_includes: true,
        ..ReadOptions::default()
    };
    let (name, text) = files[0];
    items(&folder.path().join(name), text, &options)
}

/// A line for each item and problem. A block is `line:column Form language: text|text`, with the
/// place of its first line.
pub(super) fn items(path: &Path, text: &str, options: &ReadOptions) -> Vec<String> {
    let texts = Texts::default();
    let mut scanner = Scanner::new(&texts, options);
    let format = Format::of(path);
    scanner.scan(format, format.lines(&texts, path, text));
    let mut found: Vec<_> = scanner.items.iter().map(describe).collect();
    for problem in &scanner.problems {
        found.push(format!("Problem: {}", problem.message));
    }
    found
}

fn describe(item: &Item<'_>) -> String {
    match item {
        Item::Heading(title) => format!("Heading: {title}"),
        Item::Comment(lines) => format!("Comment: {}", on_one_line(lines).trim()),
        Item::Capture { name, text, .. } => format!("Capture {name}: {}", text.trim_end()),
        Item::Autodoc(line) => format!("Autodoc: {}", line.text),
        Item::NearMiss(warning) => format!("NearMiss: {}", warning.message),
        Item::Block(block) => {
            let place = block.lines.first().unwrap_or(&block.opening).place();
            let mut words = vec![format!("{}:{}", place.line, place.column)];
            match &block.form {
                Form::Test { role, groups, .. } => words.push(format!("{role:?}{groups:?}")),
                form => words.push(format!("{form:?}")),
            }
            if !block.language.is_empty() {
                words.push(block.language.clone());
            }
            for (key, value) in &block.options {
                words.push(format!("{key}={value}"));
            }
            format!("{}: {}", words.join(" "), on_one_line(&block.lines))
        }
    }
}

fn on_one_line(lines: &[Line<'_>]) -> String {
    let texts: Vec<_> = lines.iter().map(|line| line.text).collect();
    texts.join("|")
}
