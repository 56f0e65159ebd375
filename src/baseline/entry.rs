//! What the baseline records of a fault. Nothing here holds a line, so that text may move.

use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;
use unicode_normalization::UnicodeNormalization;

use crate::compare::cause::Symptom;
use crate::compare::verdict::Verdict;
use crate::diagnostic::{Category, Code, Diagnostic};
use crate::document::Document;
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
    /// A message may hold an address or a temporary name, so it has no part in this.
    Problem {
        code: Code,
        /// The start of the text that it is about.
        text: String,
    },
    /// A problem as version 2 recorded it.
    WordedProblem {
        message: String,
        text: String,
    },
    Finding {
        name: String,
    },
    /// A finding of `--references`.
    Reference {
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
        Self::Example {
            first_line: example.first_line().chars().take(MOST_CHARACTERS).collect(),
            digest: digest_of(lines),
        }
    }

    fn of_problem(problem: &Diagnostic) -> Self {
        Self::Problem {
            code: problem.code,
            text: start_of_quote(problem),
        }
    }

    fn of_worded_problem(problem: &Diagnostic) -> Self {
        static LINE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\bline \d+").expect("valid"));
        Self::WordedProblem {
            message: LINE
                .replace_all(&problem.message.to_string(), "line N")
                .into_owned(),
            text: start_of_quote(problem),
        }
    }
}

fn start_of_quote(problem: &Diagnostic) -> String {
    problem
        .quoted()
        .trim()
        .chars()
        .take(MOST_CHARACTERS)
        .collect()
}

/// XXH3-64 in hexadecimal, of the lines without the blanks at their ends.
fn digest_of<'t>(lines: impl Iterator<Item = &'t str>) -> String {
    let text = lines.map(str::trim_end).collect::<Vec<_>>().join("\n");
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(text.as_bytes()))
}

/// The entries of one name may differ in these.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Terms {
    /// How an example fails. Version 1 did not say, so `None` holds for any failure.
    pub symptom: Option<Symptom>,
    /// Only a doc build can see the fault.
    pub needs_build: bool,
    /// The digest of its wrong output. `None` holds for any, as where that differs from run to run.
    pub output: Option<String>,
}

impl Terms {
    /// Whether an entry with these terms holds for a fault with those.
    pub fn hold_for(&self, fault: &Self) -> bool {
        let Some(recorded) = &self.symptom else {
            return true;
        };
        let Some(symptom) = &fault.symptom else {
            return false;
        };
        // Version 2 recorded neither of the last two.
        recorded.cause == symptom.cause
            && recorded.exception == symptom.exception
            && (recorded.missing.is_none() || recorded.missing == symptom.missing)
            && (self.output.is_none() || self.output == fault.output)
    }

    /// How many faults it would hold for: the higher, the fewer.
    pub fn strictness(&self) -> usize {
        let missing = self
            .symptom
            .as_ref()
            .and_then(|symptom| symptom.missing.as_ref());
        [
            self.symptom.is_some(),
            missing.is_some(),
            self.output.is_some(),
        ]
        .into_iter()
        .filter(|is_set| *is_set)
        .count()
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    pub name: Name,
    pub terms: Terms,
    /// The name under which version 2 knew the same fault, if that is another.
    pub older_name: Option<Name>,
}

impl Entry {
    pub fn new(name: Name, terms: Terms) -> Self {
        Self {
            name,
            terms,
            older_name: None,
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        std::iter::once(&self.name).chain(&self.older_name)
    }
}

/// Makes the entries for the faults of one document.
pub struct Entries<'d> {
    document: &'d Document,
    root: &'d Path,
    path: String,
}

impl<'d> Entries<'d> {
    pub fn of(document: &'d Document, root: &'d Path) -> Self {
        Self {
            document,
            root,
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

    pub fn for_failure(&self, example: &Example, verdict: &Verdict) -> Entry {
        let mut entry = self.entry(Subject::of_example(example), &example.place);
        entry.terms.symptom = verdict.symptom();
        if let Some(output) = verdict.wrong_output() {
            // Another checkout must give the same digest.
            let output = output.replace(&*self.root.to_string_lossy(), ".");
            entry.terms.output = Some(digest_of(output.lines()));
        }
        entry
    }

    /// For a problem or a finding.
    pub fn for_error(&self, error: &Diagnostic) -> Entry {
        let subject = match &error.subject {
            Some(name) if error.code.is_of_reference() => Subject::Reference { name: name.clone() },
            Some(name) if error.category() == Category::Finding => {
                Subject::Finding { name: name.clone() }
            }
            _ => Subject::of_problem(error),
        };
        let mut entry = self.entry(subject, error.place());
        if error.category() != Category::Finding {
            entry.older_name = Some(self.name(Subject::of_worded_problem(error)));
        }
        entry.terms.needs_build |= error.code == Code::AddedExamples;
        entry
    }

    fn entry(&self, subject: Subject, place: &Place) -> Entry {
        let terms = Terms {
            needs_build: self.is_from_autodoc(place),
            ..Terms::default()
        };
        Entry::new(self.name(subject), terms)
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
