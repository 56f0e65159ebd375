//! Remembers documents that passed, with what they depended on.
//!
//! An entry is found by its `key`, and holds while the `fingerprint` of its inputs is the same.
//!
//! Inputs are observed, so nobody has to declare them. What cannot be followed, such as a child
//! process, prevents caching. A `serial` document runs whenever another does, since it may read
//! what that one writes.

mod admit;
mod disk;
mod fingerprint;
mod hash;
mod key;
mod recall;
mod store;

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use rayon::prelude::*;

use crate::inputs::Inputs;
use crate::outcome::{CheckedDocument, NotCached};
use crate::process::interpreter::Interpreter;
use crate::schedule::task::Task;
use crate::settings::Settings;
use disk::Disk;
use fingerprint::Fingerprint;
use key::Circumstances;
use recall::{Hit, Index};
use store::{Entry, InputsId, Store, StoredVerdict};

pub struct Cache<'c> {
    folder: &'c Path,
    settings: &'c Settings,
    circumstances: Circumstances,
    store: Store,
    opened: SystemTime,
    /// By key: why `recall_all` left a document to be run.
    misses: HashMap<u128, NotCached>,
}

struct NewEntry {
    entry: Entry,
    inputs: Arc<Inputs>,
}

impl<'c> Cache<'c> {
    /// A cache that cannot be read is empty, and one that cannot be written is forgotten.
    pub fn open(folder: &'c Path, settings: &'c Settings, interpreter: &Interpreter) -> Self {
        let store = Store::open(folder);
        Self {
            folder,
            settings,
            circumstances: Circumstances::of(settings, interpreter),
            store,
            opened: SystemTime::now(),
            misses: HashMap::new(),
        }
    }

    /// The results of the tasks for which nothing has changed, and the other tasks.
    pub fn recall_all(&mut self, tasks: Vec<Task>) -> (Vec<CheckedDocument>, Vec<Task>) {
        let circumstances = self.circumstances;
        let key_of = |task: &Task| circumstances.key(&task.document, &task.rules, &task.plan.files);
        let index = Index::new(&self.store, Disk::before_run(&self.settings.root));
        let look_up = |task: &Task| -> Result<Hit<'_>, NotCached> {
            if self.settings.run.show_output {
                return Err(NotCached::OutputIsShown);
            }
            index.look_up(key_of(task), task)
        };
        let lookups: Vec<_> = tasks.par_iter().map(look_up).collect();

        let anything_runs = lookups.iter().any(Result::is_err);
        let (mut recalled, mut to_run) = (Vec::new(), Vec::new());
        for (task, lookup) in tasks.into_iter().zip(lookups) {
            let miss = match lookup {
                Ok(_) if task.plan.serial && anything_runs => NotCached::FollowsOthers,
                Ok(hit) => {
                    recalled.push(hit.into_checked(task));
                    continue;
                }
                Err(miss) => miss,
            };
            self.misses.insert(key_of(&task), miss);
            to_run.push(task);
        }
        (recalled, to_run)
    }

    /// Stores what can be stored of the documents that ran, and tells each why it was not cached.
    pub fn remember(mut self, fresh: &mut [CheckedDocument]) {
        let keys: Vec<_> = fresh.par_iter().map(|checked| self.key(checked)).collect();
        let disk = Disk::after_run(&self.settings.root, self.opened);
        let candidates: Vec<_> = (fresh.par_iter().zip(&keys))
            .map(|(checked, key)| self.new_entry(*key, checked, &disk))
            .collect();

        let mut entries = Vec::new();
        for (checked, candidate) in fresh.iter_mut().zip(candidates) {
            match candidate {
                Ok(NewEntry { entry, inputs }) => {
                    self.store.inputs.insert(entry.inputs, inputs);
                    entries.push(entry);
                }
                Err(obstacle) => checked.not_cached = Some(obstacle),
            }
        }
        let saved = self.replace_entries(&keys, entries);

        for (checked, key) in fresh.iter_mut().zip(&keys) {
            let reason = if saved.contains(key) {
                self.misses.remove(key).unwrap_or(NotCached::NoEntry)
            } else {
                NotCached::NotSaved
            };
            // An obstacle says more: it will be there next time too.
            checked.not_cached.get_or_insert(reason);
        }
    }

    fn key(&self, checked: &CheckedDocument) -> u128 {
        // Only the import names the other files that spell out a module's docstrings, so they
        // cannot be part of a key. Python has read them too, which makes them inputs.
        let docstrings = checked.facts.docstrings.iter().flatten();
        let spelling: HashSet<_> = docstrings
            .filter_map(|docstring| docstring.file.as_deref())
            .collect();
        let mut files = checked.files.clone();
        files.retain(|file| !spelling.contains(&*file.path));
        self.circumstances
            .key(&checked.document, &checked.rules, &files)
    }

    fn new_entry(
        &self,
        key: u128,
        checked: &CheckedDocument,
        disk: &Disk<'_>,
    ) -> Result<NewEntry, NotCached> {
        let inputs = admit::inputs_to_store(checked, &self.settings.root)?;
        let verdicts = checked.outcomes.iter().map(|outcome| &outcome.verdict);
        let entry = Entry {
            key,
            document: checked.document.path.clone(),
            inputs: InputsId::of(inputs),
            fingerprint: Fingerprint::of(inputs, disk)?,
            facts: checked.facts.clone(),
            verdicts: verdicts.map(StoredVerdict::of).collect(),
            warnings: checked.diagnostics.clone(),
        };
        Ok(NewEntry {
            entry,
            inputs: inputs.clone(),
        })
    }

    /// Saves the store with `new` in place of the `outdated` keys. Returns the keys that it holds.
    fn replace_entries(&mut self, outdated: &[u128], new: Vec<Entry>) -> HashSet<u128> {
        let outdated: HashSet<_> = outdated.iter().collect();
        let mut store = std::mem::take(&mut self.store);
        store.entries.retain(|entry| !outdated.contains(&entry.key));
        store.entries.splice(0..0, new);
        let store = store.trimmed();
        match store.save(self.folder) {
            Ok(()) => store.entries.iter().map(|entry| entry.key).collect(),
            Err(_) => HashSet::new(),
        }
    }
}
