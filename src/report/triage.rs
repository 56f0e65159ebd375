//! Tells the faults that are likely to be true from those of blocks that were never meant to run.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::fault::Fault;
use crate::changelogs;
use crate::compare::cause::Cause;
use crate::diagnostic::Category;
use crate::outcome::{CheckedDocument, Outcome, Report};
use crate::plan::Kind;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Likelihood {
    Likeliest(Sign),
    Likely,
    Unlikely(Excuse),
}

/// Why a fault is probably true, the surest reason first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Finding,
    MalformedTranscript,
    WrongOutput,
    OwnPackage,
    /// It keeps other examples from running.
    Stoppage,
    Problem,
}

/// Why a failure probably says nothing against the docs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Excuse {
    Fragment(Cause),
    History,
}

pub struct Triage<'r> {
    report: &'r Report,
    /// For each document, the names that stand for the project's packages or come from them.
    own_names: HashMap<&'r Path, HashSet<&'r str>>,
}

impl<'r> Triage<'r> {
    pub fn new(report: &'r Report) -> Self {
        Self {
            report,
            own_names: HashMap::new(),
        }
    }

    pub fn likelihood(&mut self, fault: &Fault<'r>) -> Likelihood {
        if let Some(failed) = &fault.example {
            return self.of_failure(failed.checked, failed.outcome);
        }
        Likelihood::Likeliest(match fault.diagnostic.category() {
            Category::Finding => Sign::Finding,
            _ if fault.diagnostic.quoted().starts_with(">>>") => Sign::MalformedTranscript,
            _ => Sign::Problem,
        })
    }

    fn of_failure(&mut self, checked: &'r CheckedDocument, outcome: &Outcome) -> Likelihood {
        let document = &checked.document;
        if !document.is_named && changelogs::is_history(document, &self.report.root) {
            return Likelihood::Unlikely(Excuse::History);
        }
        let symptom = outcome.verdict.symptom().unwrap_or_default();
        let is_assertion = symptom.exception.as_deref() == Some("AssertionError");
        let sign = match symptom.cause {
            Cause::Crash | Cause::Timeout => Sign::Stoppage,
            _ if outcome.example.kind.is_hidden() => Sign::Stoppage,
            // Authors often leave out a value that is of no interest.
            Cause::Output if shows_no_output(outcome) => return Likelihood::Likely,
            Cause::Output => Sign::WrongOutput,
            Cause::Exception if is_assertion => Sign::WrongOutput,
            Cause::Syntax if outcome.example.kind == Kind::Prompt => Sign::MalformedTranscript,
            Cause::Exception if self.involves_own_package(checked, outcome) => Sign::OwnPackage,
            Cause::UndefinedName if self.is_raised_in_package(outcome) => Sign::OwnPackage,
            // A notebook's cell was written to run.
            cause if cause.suggests_fragment() && !outcome.example.is_notebook_cell() => {
                return Likelihood::Unlikely(Excuse::Fragment(cause));
            }
            _ => return Likelihood::Likely,
        };
        Likelihood::Likeliest(sign)
    }

    fn is_raised_in_package(&self, outcome: &Outcome) -> bool {
        let traceback = outcome.failure().map_or("", |failure| &failure.traceback);
        // A docstring's example is in the package too, but is no function of it.
        let (own_file, _) = outcome.example.compiled_as();
        let innermost = files_in(traceback).last();
        innermost.is_some_and(|file| file != own_file && is_in_package(file, self.report))
    }

    /// Whether the package raised the exception, or its message names a part of the package.
    fn involves_own_package(&mut self, checked: &'r CheckedDocument, outcome: &Outcome) -> bool {
        let report = self.report;
        let traceback = outcome.failure().map_or("", |failure| &failure.traceback);
        if files_in(traceback).any(|file| is_in_package(file, report)) {
            return true;
        }
        let names = self
            .own_names
            .entry(&checked.document.path)
            .or_insert_with(|| own_names(checked, &report.packages));
        words(&outcome.verdict.message).any(|word| names.contains(word))
    }
}

fn shows_no_output(outcome: &Outcome) -> bool {
    let expected = outcome.example.expected.as_ref();
    expected.is_some_and(|expected| expected.text.is_empty()) && outcome.example.raises.is_none()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric() && character != '_')
        .filter(|word| !word.is_empty())
}

fn files_in(traceback: &str) -> impl Iterator<Item = &str> {
    let frames = traceback.split("File \"").skip(1);
    frames.filter_map(|frame| frame.split('"').next())
}

fn is_in_package(file: &str, report: &Report) -> bool {
    // A folder above the project or its environment may have the package's name too.
    let root = report.root.to_string_lossy();
    let inner = match file.rsplit_once("-packages") {
        Some((_, installed)) => installed,
        None => file.strip_prefix(&*root).unwrap_or_default(),
    };
    let Some(module) = inner.strip_suffix(".py") else {
        return false;
    };
    let dotted = format!("{}.", module.replace(std::path::is_separator, "."));
    let mut packages = report.packages.iter();
    packages.any(|package| dotted.contains(&format!(".{package}.")))
}

fn own_names<'r>(checked: &'r CheckedDocument, packages: &'r [String]) -> HashSet<&'r str> {
    static IMPORT: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"from (\w+)[\w.]* import (\([^)]*\)|[^#\n]*)").expect("valid")
    });
    let tops: HashSet<_> = packages
        .iter()
        .filter_map(|name| words(name).next())
        .collect();
    let mut names = tops.clone();
    for outcome in &checked.outcomes {
        for import in IMPORT.captures_iter(&outcome.example.source) {
            if let Some(imported) = import.get(2)
                && tops.contains(&import[1])
            {
                names.extend(words(imported.as_str()).filter(|word| *word != "as"));
            }
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::fault::faults;
    use crate::testing::{checked, prints, raises, report_of};

    #[test]
    fn failures_are_sorted_by_what_they_point_to() {
        use Likelihood::{Likeliest, Likely, Unlikely};
        let prompt = "```pycon\n>>> from shop import total; f()\n1\n```\n";
        let code = "```python\nf()\n```\n";
        let fragment = |cause| Unlikely(Excuse::Fragment(cause));
        for (name, page, observed, likelihood) in [
            ("a.md", prompt, prints("2\n"), Likeliest(Sign::WrongOutput)),
            (
                "CHANGES.md",
                prompt,
                prints("2\n"),
                Unlikely(Excuse::History),
            ),
            (
                "a.md",
                code,
                raises("AssertionError"),
                Likeliest(Sign::WrongOutput),
            ),
            (
                "a.md",
                prompt,
                raises("SyntaxError: a"),
                Likeliest(Sign::MalformedTranscript),
            ),
            (
                "a.md",
                code,
                raises("SyntaxError: a"),
                fragment(Cause::Syntax),
            ),
            (
                "a.md",
                code,
                raises("NameError: shop"),
                fragment(Cause::UndefinedName),
            ),
            (
                "a.md",
                code,
                raises("shop.Closed"),
                Likeliest(Sign::OwnPackage),
            ),
            (
                "a.md",
                prompt,
                raises("TypeError: total()"),
                Likeliest(Sign::OwnPackage),
            ),
            ("a.md", code, raises("TypeError: total()"), Likely),
        ] {
            let mut report = report_of(checked(name, page, [observed]));
            report.root = crate::paths::current().to_owned();
            report.packages = vec!["shop".to_owned()];
            let fault = &faults(&report, true)[0];
            assert_eq!(Triage::new(&report).likelihood(fault), likelihood, "{page}");
        }
    }

    #[test]
    fn a_folder_named_like_the_package_holds_other_files_too() {
        let report = Report {
            root: "/home/shop".into(),
            packages: vec!["shop".to_owned()],
            ..Report::default()
        };
        for (file, is_inside) in [
            ("/home/shop/src/shop/till.py", true),
            ("/home/shop/shop.py", true),
            ("/env/site-packages/shop/__init__.py", true),
            ("/home/shop/docs/shop/page.md", false),
            ("/home/shop/.venv/site-packages/other/a.py", false),
        ] {
            assert_eq!(is_in_package(file, &report), is_inside, "{file}");
        }
    }
}
