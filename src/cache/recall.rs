//! Finds the stored result of a document for which nothing has changed.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::disk::Disk;
use super::fingerprint::Fingerprint;
use super::store::{Entry, InputsId, Store, StoredVerdict};
use crate::inputs::Inputs;
use crate::outcome::{CheckedDocument, NotCached};
use crate::plan::{self, Plan};
use crate::schedule::task::Task;

pub struct Index<'s> {
    disk: Disk<'s>,
    entries: HashMap<u128, &'s Entry>,
    inputs: HashMap<InputsId, SharedInputs<'s>>,
}

/// Looked at once, however many documents have them.
struct SharedInputs<'s> {
    inputs: &'s Arc<Inputs>,
    /// `None` if a file has come or gone, or can no longer be compared.
    fingerprint: OnceLock<Option<Fingerprint>>,
}

/// An entry that still holds.
pub struct Hit<'s> {
    entry: &'s Entry,
    inputs: &'s Arc<Inputs>,
    /// The plan that the verdicts fit, where it depends on what Python told.
    informed_plan: Option<Plan>,
}

impl<'s> Index<'s> {
    pub fn new(store: &'s Store, disk: Disk<'s>) -> Self {
        let entries = store.entries.iter().map(|entry| (entry.key, entry));
        let inputs = store.inputs.iter().map(|(id, inputs)| {
            let shared = SharedInputs {
                inputs,
                fingerprint: OnceLock::new(),
            };
            (*id, shared)
        });
        Self {
            disk,
            entries: entries.collect(),
            inputs: inputs.collect(),
        }
    }

    pub fn look_up(&self, key: u128, task: &Task) -> Result<Hit<'s>, NotCached> {
        let entry = *self.entries.get(&key).ok_or(NotCached::NoEntry)?;
        let shared = self.inputs.get(&entry.inputs).ok_or(NotCached::NoEntry)?;
        let take_fingerprint = || Fingerprint::of(shared.inputs, &self.disk).ok();
        let Some(fingerprint) = shared.fingerprint.get_or_init(take_fingerprint) else {
            return Err(NotCached::FileChanged);
        };
        if let Some(change) = fingerprint.change_since(&entry.fingerprint) {
            return Err(change);
        }

        // Which document runs a shared docstring depends on which others are in the run.
        if let Some(docstrings) = &entry.facts.docstrings
            && task.peers.standings(docstrings) != entry.facts.standings
        {
            return Err(NotCached::NoEntry);
        }

        let mut informed_plan = None;
        if !entry.facts.is_empty() {
            informed_plan = Some(plan::plan(&task.document, &task.rules, &entry.facts));
        }
        let plan = informed_plan.as_ref().unwrap_or(&task.plan);
        if plan.examples().count() != entry.verdicts.len() {
            return Err(NotCached::NoEntry);
        }
        Ok(Hit {
            entry,
            inputs: shared.inputs,
            informed_plan,
        })
    }
}

impl Hit<'_> {
    pub fn into_checked(self, mut task: Task) -> CheckedDocument {
        if let Some(plan) = self.informed_plan {
            task.plan = plan;
        }
        let verdicts = self.entry.verdicts.iter().map(StoredVerdict::recalled);
        let mut checked = task.into_checked(self.entry.facts.clone(), verdicts.collect());
        checked.inputs = Some(self.inputs.clone());
        for warning in &self.entry.warnings {
            if !checked.diagnostics.contains(warning) {
                checked.diagnostics.push(warning.clone());
            }
        }
        checked
    }
}
