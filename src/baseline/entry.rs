//! What the baseline records of a fault. Nothing here holds a line, so that text may move.

use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;
use unicode_normalization::UnicodeNormalization;

use crate::compare::cause::Symptom;
use crate::diagnostic::{Category, Code, Diagnostic};
use crate::document::Document;
use crate::outcome::Outcome;
use crate::paths;
use crate::plan::Example;
use crate::text::Place;

const MOST_CHARACTERS: usize = 72;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name {
    /// The document, from the project root.
    pub path: String,
    pub subject: Subject,
}

impl Name {
    pub fn has_document_in(&self, root: &Path) -> bool {
        let decomposed: String = self.path.nfd().collect();
        root.join(&self.path).exists() || root.join(decomposed).exists()
    }
}

/// macOS may spell the `é` of a file's name as `e` and an accent, where a checkout elsewhere has
/// one character.
pub fn composed(path: &str) -> String {
    path.nfc().collect()
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Subject {
    Example {
        /// For readers.
        first_line: String,
        /// XXH3-64 of its source, a NUL and its expected output, with blanks at line ends removed.
        digest: String,
    },
    Problem {
        message: String,
        /// The start of the text that it is about.
        text: String,
    },
    Finding {
        name: String,
    },
}

impl Subject {
    pub fn of_example(example: &Example) -> Self {
        let expected = example
            .expected
            .as_ref()
            .map_or("", |expected| &expected.text);
        let lines = [&example.source, "\0", expected]
            .into_iter()
            .flat_map(str::lines);
        let text = lines.map(str::trim_end).collect::<Vec<_>>().join("\n");
        Self::Example {
            first_line: example.first_line().chars().take(MOST_CHARACTERS).collect(),
            digest: format!("{:016x}", xxhash_rust::xxh3::xxh3_64(text.as_bytes())),
        }
    }

    pub fn of_problem(problem: &Diagnostic) -> Self {
        static LINE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\bline \d+").expect("valid"));
        Self::Problem {
            message: LINE
                .replace_all(&problem.message.to_string(), "line N")
                .into_owned(),
            text: problem
                .quoted()
                .trim()
                .chars()
                .take(MOST_CHARACTERS)
                .collect(),
        }
    }
}

/// The entries of one name may differ in these.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Terms {
    /// How an example fails. Version 1 did not say, so `None` holds for any failure.
    pub symptom: Option<Symptom>,
    /// Only a doc build can see the fault.
    pub needs_build: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    pub name: Name,
    pub terms: Terms,
}

/// Makes the entries for the faults of one document.
pub struct Entries<'d> {
    document: &'d Document,
    path: String,
}

impl<'d> Entries<'d> {
    pub fn of(document: &'d Document, root: &Path) -> Self {
        Self {
            document,
            path: composed(&paths::relative(&document.path, root)),
        }
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    pub fn name(&self, subject: Subject) -> Name {
        Name {
            path: self.path.clone(),
            subject,
        }
    }

    pub fn for_failure(&self, outcome: &Outcome) -> Entry {
        let example = &outcome.example;
        let mut entry = self.entry(Subject::of_example(example), &example.place);
        entry.terms.symptom = outcome.verdict.symptom();
        entry
    }

    /// For a problem or a finding.
    pub fn for_error(&self, error: &Diagnostic) -> Entry {
        let subject = match &error.subject {
            Some(name) if error.category() == Category::Finding => {
                Subject::Finding { name: name.clone() }
            }
            _ => Subject::of_problem(error),
        };
        let mut entry = self.entry(subject, error.place());
        entry.terms.needs_build |= error.code == Code::AddedExamples;
        entry
    }

    fn entry(&self, subject: Subject, place: &Place) -> Entry {
        Entry {
            name: self.name(subject),
            terms: Terms {
                symptom: None,
                needs_build: self.is_from_autodoc(place),
            },
        }
    }

    /// A docstring that is found in no file is placed at its directive.
    fn is_from_autodoc(&self, place: &Place) -> bool {
        self.document.autodoc.iter().flatten().any(|autodoc| {
            let is_at_directive =
                autodoc.directive_path == *place.path && autodoc.directive_line == place.line;
            is_at_directive || autodoc.path.as_deref() == Some(&place.path)
        })
    }
}
