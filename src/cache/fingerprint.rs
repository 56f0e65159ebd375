//! Sums up the present state of a document's inputs.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use xxhash_rust::xxh3::Xxh3Default;

use crate::inputs::Inputs;
use crate::platform;
use crate::text::digest;

/// Larger files are known by size and time, like those outside the project.
const MOST_HASHED: u64 = 16 << 20;

pub fn hash_of(value: impl Hash) -> u128 {
    let mut hasher = Xxh3Default::new();
    value.hash(&mut hasher);
    hasher.digest128()
}

#[derive(Clone, Copy, Hash)]
enum State {
    Missing,
    Folder,
    File(u128),
}

/// A folder's entries by the module name that each could have.
type Listing = Arc<BTreeMap<String, Vec<PathBuf>>>;

/// Looks at each file once. All methods give `None` for what cannot be vouched for.
pub struct Fingerprinter<'f> {
    root: &'f Path,
    /// What changed after this may not be what the run saw.
    settled_before: Option<SystemTime>,
    states: Mutex<HashMap<PathBuf, Option<State>>>,
    listings: Mutex<HashMap<PathBuf, Listing>>,
}

fn remembered<T: Clone>(
    memory: &Mutex<HashMap<PathBuf, T>>,
    path: &Path,
    look: impl FnOnce() -> T,
) -> Option<T> {
    if let Some(known) = memory.lock().ok()?.get(path) {
        return Some(known.clone());
    }
    let found = look();
    memory.lock().ok()?.insert(path.to_owned(), found.clone());
    Some(found)
}

impl<'f> Fingerprinter<'f> {
    pub fn new(root: &'f Path, settled_before: Option<SystemTime>) -> Self {
        Self {
            root,
            settled_before,
            states: Mutex::default(),
            listings: Mutex::default(),
        }
    }

    fn is_settled(&self, metadata: &fs::Metadata) -> bool {
        self.settled_before
            .is_none_or(|start| platform::changed_at(metadata) < start)
    }

    fn state(&self, path: &Path) -> Option<State> {
        remembered(&self.states, path, || {
            let Ok(metadata) = fs::metadata(path) else {
                return Some(State::Missing);
            };
            if metadata.is_dir() {
                return Some(State::Folder);
            }
            if !metadata.is_file()
                || !self.is_settled(&metadata)
                || path.starts_with("/proc")
                || path.starts_with("/sys")
            {
                return None;
            }
            // By content, so that a fresh checkout of the same text still counts as unchanged.
            let is_own =
                path.starts_with(self.root) && !path.iter().any(|part| part == "site-packages");
            Some(State::File(if is_own && metadata.len() <= MOST_HASHED {
                hash_of((
                    digest(&fs::read(path).ok()?),
                    metadata.permissions().readonly(),
                ))
            } else {
                hash_of((
                    metadata.len(),
                    metadata.modified().ok()?,
                    platform::changed_at(&metadata),
                ))
            }))
        })?
    }

    fn listing(&self, folder: &Path) -> Option<Listing> {
        remembered(&self.listings, folder, || {
            let mut entries: BTreeMap<_, Vec<_>> = BTreeMap::new();
            for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
                let name = entry.file_name().to_string_lossy().into_owned();
                // Installing anything may change what `importlib.metadata` or a `.pth` file provides.
                let is_installation = name.ends_with(".pth") || name.ends_with("-info");
                let module = if is_installation {
                    ""
                } else {
                    name.split('.')
                        .next()
                        .filter(|stem| !stem.is_empty())
                        .unwrap_or(".")
                };
                entries
                    .entry(module.to_owned())
                    .or_default()
                    .push(entry.path());
            }
            entries.values_mut().for_each(|paths| paths.sort());
            Arc::new(entries)
        })
    }

    /// The entries of `folder` that an import of one of `names` could find.
    fn importable(&self, folder: &Path, names: &[String]) -> Option<u128> {
        let listing = self.listing(folder)?;
        let entries = names
            .iter()
            .map(String::as_str)
            .chain([""])
            .filter_map(|name| listing.get(name))
            .flatten();
        let mut found = Vec::new();
        for entry in entries {
            let file = match crate::paths::extension(entry).as_str() {
                "" => entry.join("__init__.py"),
                "py" | "pyc" | "so" | "pyd" | "pth" | "dist-info" | "egg-info" => entry.clone(),
                _ => continue,
            };
            found.push((entry, self.state(&file)?));
        }
        Some(hash_of(found))
    }

    pub fn of(&self, inputs: &Inputs) -> Option<u128> {
        let mut parts = Vec::new();
        for (paths, should_exist) in [(&inputs.present, true), (&inputs.absent, false)] {
            for path in paths {
                let state = self
                    .state(path)
                    .filter(|state| matches!(state, State::Missing) != should_exist)?;
                parts.push(hash_of(state));
            }
        }
        for folder in &inputs.listed {
            fs::metadata(folder)
                .map_or(true, |metadata| self.is_settled(&metadata))
                .then_some(())?;
            let listing = self.listing(folder)?;
            // `os.scandir` gives sizes and kinds without another call that could be seen.
            let sizes = listing.values().flatten().map(|entry| {
                fs::metadata(entry)
                    .ok()
                    .map(|found| found.is_file().then_some(found.len()))
            });
            parts.push(hash_of((&listing, sizes.collect::<Vec<_>>())));
        }
        for folder in &inputs.searched {
            parts.push(self.importable(folder, &inputs.names)?);
        }
        parts.extend(inputs.variables.iter().map(|name| match name.as_str() {
            "*" => hash_of(std::env::vars_os().collect::<BTreeMap<_, _>>()),
            name => hash_of(std::env::var_os(name)),
        }));
        Some(hash_of(parts))
    }
}
