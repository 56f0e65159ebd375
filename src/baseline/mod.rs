//! Known faults: recorded by `--update-baseline`, and then no reason to fail.

mod entry;
mod file;
mod ledger;
mod reach;

use std::path::PathBuf;

use crate::compare::verdict::{Status, Verdict};
use crate::diagnostic::{Code, Diagnostic, Standing};
use crate::document::Document;
use crate::error::{Fatal, Result};
use crate::outcome::{CheckedDocument, Outcome, Report};
use crate::plan::Example;
use crate::settings::Settings;
use entry::{Entries, Entry, Name, Subject};
use ledger::Ledger;
use reach::Reach;

/// Set to 1, it makes a doc build do what `--update-baseline` does. It is no setting, so that a
/// committed file cannot stop CI from checking.
const UPDATE_VARIABLE: &str = "DOCHECK_UPDATE_BASELINE";

pub fn is_update_asked_of_build() -> bool {
    std::env::var_os(UPDATE_VARIABLE).is_some_and(|value| value == "1")
}

pub struct Baseline {
    pub file: PathBuf,
    root: PathBuf,
    known: Ledger,
    pub was_rewritten: bool,
}

impl Baseline {
    /// A file that the command line names must exist, unless it is about to be written.
    pub fn load(settings: &Settings, will_write: bool) -> Result<Self> {
        let file = settings.run.baseline.clone();
        let mut known = Ledger::default();
        if !file.exists() && settings.command_line().baseline.is_some() && !will_write {
            return Err(Fatal::io("find", &file, "make it with --update-baseline"));
        }
        if file.exists() && (will_write || !settings.run.no_baseline) {
            known = file::read(&file)?;
        }
        Ok(Self {
            file,
            root: settings.root.clone(),
            known,
            was_rewritten: false,
        })
    }

    pub fn count(&self) -> usize {
        let counts = self.known.entries().map(|(_, _, count)| count);
        counts.fold(0, usize::saturating_add)
    }

    pub fn holds(&self, document: &Document, example: &Example, verdict: &Verdict) -> bool {
        let entries = Entries::of(document, &self.root);
        self.known.holds(&entries.for_failure(example, verdict))
    }

    /// Marks the faults that are known, and warns of entries that no longer hold.
    pub fn apply(&self, report: &mut Report) {
        if self.known.is_empty() {
            return;
        }
        let reach = Reach::of(report, &self.known, &self.root);
        let mut unused = self.known.clone();
        for checked in &mut report.documents {
            for index in self.mark_known(checked, &mut unused) {
                report
                    .warnings
                    .extend(warn_of_cut_off(&checked.outcomes[index], checked));
            }
            self.explain_changed_failures(checked, &mut unused);
        }
        for (name, terms, _) in unused.entries() {
            if !self.was_rewritten && reach.has_tested(name, terms) {
                let message = format!("{}; drop it with --update-baseline", no_longer(name));
                report.warnings.push(Diagnostic::of_file(
                    Code::StaleBaseline,
                    &self.file,
                    message,
                ));
            }
        }
    }

    /// Records this run's faults, keeping the entries that it did not test.
    pub fn rewrite(&mut self, report: &Report) -> Result<()> {
        let reach = Reach::of(report, &self.known, &self.root);
        let mut old = std::mem::take(&mut self.known);
        let mut changed = Vec::new();
        for checked in &report.documents {
            for entry in self.entries_for(checked) {
                if !old.take(&entry) {
                    changed.push(entry.name.clone());
                }
                self.known.add(entry, 1);
            }
        }
        for name in changed {
            old.take_any(&name);
        }
        for (name, terms, count) in old.entries() {
            if !reach.has_tested(name, terms) {
                let (name, terms) = (name.clone(), terms.clone());
                self.known.add(Entry::new(name, terms), count);
            }
        }
        self.was_rewritten = true;
        file::write(&self.file, &self.known)
    }

    fn entries_for(&self, checked: &CheckedDocument) -> Vec<Entry> {
        let entries = Entries::of(&checked.document, &self.root);
        let mut all = Vec::new();
        for outcome in checked.wrong() {
            let mut entry = entries.for_failure(&outcome.example, &outcome.verdict);
            if !outcome.failure().is_some_and(|failure| failure.is_steady) {
                entry.terms.output = None;
            }
            all.push(entry);
        }
        all.extend(checked.errors().map(|it| entries.for_error(it)));
        all
    }

    /// Uses up an entry for each fault that has one. Returns the positions of the known errors.
    fn mark_known(&self, checked: &mut CheckedDocument, unused: &mut Ledger) -> Vec<usize> {
        let entries = Entries::of(&checked.document, &self.root);
        for diagnostic in &mut checked.diagnostics {
            if diagnostic.fails_run() && unused.take(&entries.for_error(diagnostic)) {
                diagnostic.standing = Standing::Known;
            }
        }
        let mut errors = Vec::new();
        for (index, outcome) in checked.outcomes.iter_mut().enumerate() {
            if !outcome.verdict.status.is_wrong()
                || !unused.take(&entries.for_failure(&outcome.example, &outcome.verdict))
            {
                continue;
            }
            if outcome.verdict.status == Status::Error {
                errors.push(index);
            }
            outcome.verdict.status = Status::Known;
        }
        errors
    }

    /// An example that is in the baseline and fails all the same would be a riddle.
    fn explain_changed_failures(&self, checked: &mut CheckedDocument, unused: &mut Ledger) {
        let entries = Entries::of(&checked.document, &self.root);
        for outcome in &mut checked.outcomes {
            if outcome.verdict.status.is_wrong()
                && let Some(terms) =
                    unused.take_any(&entries.for_failure(&outcome.example, &outcome.verdict).name)
                && let Some(recorded) = terms.symptom
            {
                let note = if outcome.verdict.symptom().as_ref() == Some(&recorded) {
                    "the baseline knows it to fail with another wrong output".to_owned()
                } else {
                    format!("the baseline knows it to fail in another way: {recorded}")
                };
                let failure = outcome.verdict.failure.get_or_insert_default();
                failure.hint = Some(match failure.hint.take() {
                    Some(hint) => format!("{hint}\n{note}"),
                    None => note,
                });
            }
        }
    }
}

fn no_longer(Name { path, subject }: &Name) -> String {
    match subject {
        Subject::Example { first_line, .. } => format!("`{first_line}` in {path} no longer fails"),
        Subject::Problem { code, text } if text.is_empty() => {
            format!("{path} no longer has the problem `{code}`")
        }
        Subject::Problem { code, text } => {
            format!("`{text}` in {path} no longer has the problem `{code}`")
        }
        Subject::WordedProblem { message, .. } => {
            format!("{path} no longer has the problem \"{message}\"")
        }
        Subject::Finding { name } | Subject::Reference { name } => {
            format!("`{name}` in {path} is no longer a finding")
        }
    }
}

/// A known error still ends its group, which would otherwise go unchecked in silence.
fn warn_of_cut_off(error: &Outcome, checked: &CheckedDocument) -> Option<Diagnostic> {
    let is_cut_off = |other: &&Outcome| {
        other.group == error.group
            && other.verdict.status == Status::Skipped
            && !other.example.is_skipped()
    };
    let count = checked.outcomes.iter().filter(is_cut_off).count();
    if count == 0 {
        return None;
    }
    let message = format!("this known error keeps {count} example(s) from running");
    Some(Diagnostic::at(
        Code::KnownError,
        &error.example.place,
        message,
    ))
}
