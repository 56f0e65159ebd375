//! Known failures: recorded by `--update-baseline`, and then no reason to fail.

mod file;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::compare::verdict::Status;
use crate::error::{Fatal, Result};
use crate::outcome::{CheckedDocument, Outcome, Report};
use crate::paths;
use crate::plan::Example;
use crate::settings::Settings;
use crate::text::Warning;
use file::{Counts, Name};

pub struct Baseline {
    pub file: PathBuf,
    root: PathBuf,
    known: Counts,
}

impl Baseline {
    /// A file that the command line names must exist, unless it is about to be written.
    pub fn load(settings: &Settings, will_write: bool) -> Result<Self> {
        let file = settings.run.baseline.clone();
        let mut known = Counts::new();
        if file.exists() {
            known = file::read(&file)?;
        } else if settings.command_line().baseline.is_some() && !will_write {
            return Err(Fatal::io("find", &file, "make it with --update-baseline"));
        }
        Ok(Self {
            file,
            root: settings.root.clone(),
            known,
        })
    }

    pub fn count(&self) -> usize {
        self.known.values().sum()
    }

    pub fn mentions(&self, document: &Path, example: &Example) -> bool {
        self.known.contains_key(&self.name(document, example))
    }

    /// Turns known failures into `known`, and warns of entries that no longer fail.
    pub fn apply(&self, report: &mut Report) {
        if self.known.is_empty() {
            return;
        }
        let untested = self.untested(report);
        let mut unused = self.known.clone();
        for checked in &mut report.documents {
            for index in self.mark_known(checked, &mut unused) {
                report
                    .warnings
                    .extend(warn_of_cut_off(&checked.outcomes[index], checked));
            }
        }
        for (name, count) in unused {
            if count > 0 && !untested.contains(&name) {
                let Name { path, example, .. } = name;
                let message = format!(
                    "`{example}` in {path} no longer fails; drop it with --update-baseline"
                );
                report.warnings.push(Warning::of_file(&self.file, message));
            }
        }
    }

    /// Records this run's failures, keeping the entries that it did not test.
    pub fn rewrite(&mut self, report: &Report) -> Result<()> {
        let mut failing = Counts::new();
        for (checked, outcome) in report.wrong() {
            *failing
                .entry(self.name(&checked.document.path, &outcome.example))
                .or_default() += 1;
        }
        for name in self.untested(report) {
            let old_count = self.known[&name];
            let count = failing.entry(name).or_default();
            *count = old_count.max(*count);
        }
        self.known = failing;
        file::write(&self.file, &self.known)
    }

    fn name(&self, document: &Path, example: &Example) -> Name {
        Name::new(paths::relative(document, &self.root), example)
    }

    /// Uses up an entry for each failure that has one. Returns the positions of those that were
    /// errors.
    fn mark_known(&self, checked: &mut CheckedDocument, unused: &mut Counts) -> Vec<usize> {
        let mut errors = Vec::new();
        for (index, outcome) in checked.outcomes.iter_mut().enumerate() {
            if !outcome.verdict.status.is_wrong() {
                continue;
            }
            let name = self.name(&checked.document.path, &outcome.example);
            let Some(count @ 1..) = unused.get_mut(&name) else {
                continue;
            };
            *count -= 1;
            if outcome.verdict.status == Status::Error {
                errors.push(index);
            }
            outcome.verdict.status = Status::Known;
        }
        errors
    }

    /// The entries that this run says nothing about: it did not run their examples, which may
    /// still exist.
    fn untested(&self, report: &Report) -> HashSet<Name> {
        let mut whole_documents = HashSet::new();
        let mut unrun = HashSet::new();
        for checked in &report.documents {
            let path = &checked.document.path;
            if was_checked_whole(checked) {
                whole_documents.insert(paths::relative(path, &self.root));
            }
            for Outcome {
                example, verdict, ..
            } in &checked.outcomes
            {
                if matches!(
                    verdict.status,
                    Status::Skipped | Status::Pending | Status::Compiled
                ) {
                    unrun.insert(self.name(path, example));
                }
            }
        }
        let is_untested = |name: &&Name| {
            let was_passed_over =
                !whole_documents.contains(&name.path) && self.root.join(&name.path).exists();
            was_passed_over || unrun.contains(*name)
        };
        self.known.keys().filter(is_untested).cloned().collect()
    }
}

/// Whether an example that the run did not see has really gone from the document.
fn was_checked_whole(checked: &CheckedDocument) -> bool {
    let document = &checked.document;
    let is_unimported_module = document.module.is_some()
        && checked.facts.docstrings.is_none()
        && !checked.outcomes.is_empty();
    let is_narrowed = !document.lines.is_empty() || document.filter.is_some();
    checked.problems.is_empty() && !is_unimported_module && !is_narrowed
}

/// A known error still ends its group, which would otherwise go unchecked in silence.
fn warn_of_cut_off(error: &Outcome, checked: &CheckedDocument) -> Option<Warning> {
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
    Some(Warning::at(&error.example.place, message))
}
