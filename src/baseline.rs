//! Known failures: recorded by `--update-baseline`, and then no reason to fail.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::compare::verdict::Status;
use crate::error::{Fatal, Result};
use crate::outcome::{CheckedDocument, Outcome, Report};
use crate::paths;
use crate::plan::Example;
use crate::settings::Settings;
use crate::settings::layer::read_toml;
use crate::text::Warning;

const VERSION: u32 = 1;
const HEADER: &str =
    "# Examples that are known to fail. `docheck --update-baseline` rewrites this file.\n";

/// Names an example by its text, not its line, so that it may move.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
struct Name {
    /// The document, from the project root.
    path: String,
    /// Its first line, for readers.
    example: String,
    /// XXH3-64 of its source, a NUL and its expected output, with blanks at line ends removed.
    digest: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    name: Name,
    /// How many examples with this text fail.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    count: usize,
}

fn one() -> usize {
    1
}

fn is_one(count: &usize) -> bool {
    *count == 1
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: u32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    known: Vec<Entry>,
}

pub struct Baseline {
    pub file: PathBuf,
    root: PathBuf,
    known: BTreeMap<Name, usize>,
}

impl Baseline {
    /// A file that was asked for by name must exist, unless it is about to be written.
    pub fn load(settings: &Settings, will_write: bool) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let named = settings.general().last(|source| source.baseline.clone());
        let must_exist = named.is_some() && !will_write;
        let file = named.unwrap_or_else(|| settings.root.join("docheck-baseline.toml"));
        let mut known = BTreeMap::new();
        if file.exists() {
            let Versioned { version } = read_toml(&file)?;
            if version != VERSION {
                return Err(Fatal::io(
                    "read",
                    &file,
                    format!("its format is version {version}; upgrade docheck"),
                ));
            }
            for entry in read_toml::<File>(&file)?.known {
                *known.entry(entry.name).or_default() += entry.count;
            }
        } else if must_exist && settings.command_line().baseline.is_some() {
            return Err(Fatal::io("find", &file, "make it with --update-baseline"));
        }
        Ok(Self {
            file,
            root: settings.root.clone(),
            known,
        })
    }

    fn name(&self, document: &Path, example: &Example) -> Name {
        let expected = example
            .expected
            .as_ref()
            .map_or("", |expected| &expected.text);
        let text: Vec<_> = [&example.source, "\0", expected]
            .into_iter()
            .flat_map(str::lines)
            .map(str::trim_end)
            .collect();
        Name {
            path: paths::relative(document, &self.root),
            example: example.first_line().chars().take(72).collect(),
            digest: format!(
                "{:016x}",
                xxhash_rust::xxh3::xxh3_64(text.join("\n").as_bytes())
            ),
        }
    }

    pub fn mentions(&self, document: &Path, example: &Example) -> bool {
        self.known.contains_key(&self.name(document, example))
    }

    /// The entries that this run says nothing about: it did not run their examples, which may still exist.
    fn untested(&self, report: &Report) -> impl Fn(&Name) -> bool + use<> {
        let is_complete = |checked: &&CheckedDocument| {
            let document = &checked.document;
            let was_read = checked.problems.is_empty()
                && (document.module.is_none()
                    || checked.facts.docstrings.is_some()
                    || checked.outcomes.is_empty());
            was_read && document.lines.is_empty() && document.filter.is_none()
        };
        let complete: HashSet<_> = report
            .documents
            .iter()
            .filter(is_complete)
            .map(|checked| paths::relative(&checked.document.path, &self.root))
            .collect();
        let mut unrun = HashSet::new();
        for checked in report.documents.iter().filter(|_| !self.known.is_empty()) {
            let is_unrun =
                |status| matches!(status, Status::Skipped | Status::Pending | Status::Compiled);
            let outcomes = checked
                .outcomes
                .iter()
                .filter(|outcome| is_unrun(outcome.verdict.status));
            unrun.extend(
                outcomes.map(|outcome| self.name(&checked.document.path, &outcome.example)),
            );
        }
        let root = self.root.clone();
        move |name| {
            unrun.contains(name) || !complete.contains(&name.path) && root.join(&name.path).exists()
        }
    }

    /// Turns known failures into `known`, and warns of entries that no longer fail.
    pub fn apply(&self, report: &mut Report) {
        let is_untested = self.untested(report);
        let mut left = self.known.clone();
        for checked in report
            .documents
            .iter_mut()
            .filter(|_| !self.known.is_empty())
        {
            let mut errors = Vec::new();
            for outcome in checked
                .outcomes
                .iter_mut()
                .filter(|outcome| outcome.verdict.status.is_wrong())
            {
                if let Some(count @ 1..) =
                    left.get_mut(&self.name(&checked.document.path, &outcome.example))
                {
                    *count -= 1;
                    if outcome.verdict.status == Status::Error {
                        errors.push((outcome.example.place.clone(), outcome.group.clone()));
                    }
                    outcome.verdict.status = Status::Known;
                }
            }
            for (place, group) in errors {
                let is_cut_off = |other: &&Outcome| {
                    other.group == group
                        && other.verdict.status == Status::Skipped
                        && !other.example.is_skipped()
                };
                if let count @ 1.. = checked.outcomes.iter().filter(is_cut_off).count() {
                    report.warnings.push(Warning::at(
                        &place,
                        format!("this known error keeps {count} example(s) from running"),
                    ));
                }
            }
        }
        for (name, _) in left
            .iter()
            .filter(|(name, count)| **count > 0 && !is_untested(name))
        {
            let Name { path, example, .. } = name;
            report.warnings.push(Warning::of_file(
                &self.file,
                format!("`{example}` in {path} no longer fails; drop it with --update-baseline"),
            ));
        }
    }

    /// Records this run's failures, keeping the entries that it did not test. Returns how many the file now holds.
    pub fn rewrite(&mut self, report: &Report) -> Result<usize> {
        let mut failing: BTreeMap<Name, usize> = BTreeMap::new();
        for (checked, outcome) in report.wrong() {
            *failing
                .entry(self.name(&checked.document.path, &outcome.example))
                .or_default() += 1;
        }
        let is_untested = self.untested(report);
        for (name, count) in std::mem::replace(&mut self.known, failing)
            .into_iter()
            .filter(|(name, _)| is_untested(name))
        {
            let kept = self.known.entry(name).or_default();
            *kept = count.max(*kept);
        }
        let known = self
            .known
            .iter()
            .map(|(name, count)| Entry {
                name: name.clone(),
                count: *count,
            })
            .collect();
        let text = toml::to_string(&File {
            version: VERSION,
            known,
        })
        .map_err(|cause| Fatal::io("write", &self.file, cause))?;
        paths::write_atomically(&self.file, format!("{HEADER}{text}").as_bytes())
            .map_err(|cause| Fatal::io("write", &self.file, cause))?;
        Ok(self.known.values().sum())
    }
}
