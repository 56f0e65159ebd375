//! The present state of files and folders, each looked at once.

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use super::hash::hash_of;
use crate::outcome::NotCached;
use crate::text::digest;
use crate::{paths, platform};

/// Larger files are known by size and time, like those outside the project.
const MOST_HASHED: u64 = 16 << 20;

/// Where libraries learn how many threads to start. Unlike the kernel's other files, these read
/// the same for docheck as for the document.
const MACHINE_FACTS: [&str; 2] = ["/sys/fs/cgroup", "/sys/devices/system/cpu"];

/// In `Modules`, the name for entries that may change what any import or `importlib.metadata` finds.
pub const ANY_MODULE: &str = "";

/// A folder's entries that matter to imports, by the module name that each could have.
pub type Modules = BTreeMap<String, Vec<PathBuf>>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum State {
    Missing,
    /// A hash of all that is compared.
    Present(u128),
}

/// An `Err` is a path that cannot be vouched for.
pub struct Disk<'d> {
    root: &'d Path,
    /// What changed after this may not be what the run saw.
    run_start: Option<SystemTime>,
    states: Memo<Result<State, NotCached>>,
    listings: Memo<Result<u128, NotCached>>,
    modules: Memo<Arc<Modules>>,
}

impl<'d> Disk<'d> {
    pub fn before_run(root: &'d Path) -> Self {
        Self {
            root,
            run_start: None,
            states: Memo::new(),
            listings: Memo::new(),
            modules: Memo::new(),
        }
    }

    pub fn after_run(root: &'d Path, run_start: SystemTime) -> Self {
        Self {
            run_start: Some(run_start),
            ..Self::before_run(root)
        }
    }

    pub fn state(&self, path: &Path) -> Result<State, NotCached> {
        self.states.get_or_make(path, || self.read_state(path))
    }

    /// A hash of what listing the folder tells.
    pub fn listing(&self, folder: &Path) -> Result<u128, NotCached> {
        self.listings
            .get_or_make(folder, || self.read_listing(folder))
    }

    pub fn modules_in(&self, folder: &Path) -> Arc<Modules> {
        self.modules
            .get_or_make(folder, || Arc::new(read_modules(folder)))
    }

    fn read_state(&self, path: &Path) -> Result<State, NotCached> {
        let Ok(metadata) = fs::symlink_metadata(path) else {
            return Ok(State::Missing);
        };
        let place = self.real_place(path)?;
        if !metadata.is_symlink() {
            let contents = self.contents(path, &metadata)?;
            return Ok(State::Present(hash_of((place, contents))));
        }
        self.require_settled(path, &metadata)?;
        let target = fs::read_link(path).ok();
        let contents = match fs::metadata(path) {
            Ok(followed) => Some(self.contents(path, &followed)?),
            Err(_) => None,
        };
        Ok(State::Present(hash_of((place, target, contents))))
    }

    /// Where the links on the way lead. Installed files are many, and their times tell that too.
    fn real_place(&self, path: &Path) -> Result<Option<PathBuf>, NotCached> {
        if !self.is_in_project(path) && !path.is_dir() {
            return Ok(None);
        }
        let real = paths::real(path);
        if real != path {
            for step in path.ancestors() {
                if let Ok(metadata) = fs::symlink_metadata(step)
                    && metadata.is_symlink()
                {
                    self.require_settled(step, &metadata)?;
                }
            }
        }
        Ok(Some(real))
    }

    /// A hash of a folder's access rights, or of a file's with what it holds.
    fn contents(&self, path: &Path, metadata: &Metadata) -> Result<u128, NotCached> {
        let access = platform::access_of(metadata);
        if metadata.is_dir() {
            return Ok(hash_of(access));
        }
        if MACHINE_FACTS.iter().any(|folder| path.starts_with(folder)) {
            return digest_of(path);
        }
        let is_made_up = path.starts_with("/proc") || path.starts_with("/sys");
        if !metadata.is_file() || is_made_up {
            return Err(NotCached::Incomparable(path.to_owned()));
        }
        self.require_settled(path, metadata)?;
        if !self.is_in_project(path) || metadata.len() > MOST_HASHED {
            let times = (
                metadata.modified().ok(),
                platform::changed_at(path, metadata),
            );
            return Ok(hash_of((access, metadata.len(), times)));
        }
        // By content, so that a fresh checkout of the same text still counts as unchanged.
        Ok(hash_of((access, digest_of(path)?)))
    }

    fn read_listing(&self, folder: &Path) -> Result<u128, NotCached> {
        let mut access = None;
        if let Ok(metadata) = fs::metadata(folder) {
            self.require_settled(folder, &metadata)?;
            access = Some(platform::access_of(&metadata));
        }
        let entries = entries_of(folder);
        let details: Vec<_> = entries.iter().map(|entry| details_of(entry)).collect();
        Ok(hash_of((access, entries, details)))
    }

    fn is_in_project(&self, path: &Path) -> bool {
        path.starts_with(self.root) && !path.iter().any(|part| part == "site-packages")
    }

    fn require_settled(&self, path: &Path, metadata: &Metadata) -> Result<(), NotCached> {
        if let Some(start) = self.run_start
            && platform::changed_at(path, metadata) >= start
        {
            return Err(NotCached::Unsettled(path.to_owned()));
        }
        Ok(())
    }
}

fn digest_of(file: &Path) -> Result<u128, NotCached> {
    match fs::read(file) {
        Ok(bytes) => Ok(digest(&bytes)),
        Err(_) => Err(NotCached::Incomparable(file.to_owned())),
    }
}

/// Sorted. A folder that cannot be listed has none.
fn entries_of(folder: &Path) -> Vec<PathBuf> {
    let Ok(listing) = fs::read_dir(folder) else {
        return Vec::new();
    };
    let mut entries: Vec<_> = listing.flatten().map(|entry| entry.path()).collect();
    entries.sort();
    entries
}

/// A hash of what `os.scandir` tells about an entry, without another call that could be seen.
fn details_of(entry: &Path) -> u128 {
    let target = fs::read_link(entry).ok();
    let Ok(metadata) = fs::metadata(entry) else {
        return hash_of(target);
    };
    let size = if metadata.is_file() {
        metadata.len()
    } else {
        0
    };
    hash_of((target, platform::access_of(&metadata), size))
}

fn read_modules(folder: &Path) -> Modules {
    let mut modules = Modules::new();
    for entry in entries_of(folder) {
        let file_name = entry.file_name().unwrap_or_default().to_string_lossy();
        let name = match paths::extension(&entry).as_str() {
            "pth" | "dist-info" | "egg-info" => ANY_MODULE,
            _ if file_name.starts_with('.') => continue,
            "" | "py" | "pyc" | "so" | "pyd" => file_name.split('.').next().unwrap_or_default(),
            _ => continue,
        };
        modules.entry(name.to_owned()).or_default().push(entry);
    }
    modules
}

/// Answers by path, shared between threads.
struct Memo<T>(Mutex<HashMap<PathBuf, T>>);

impl<T: Clone> Memo<T> {
    fn new() -> Self {
        Self(Mutex::default())
    }

    /// No lock is held while `make` reads the disk.
    fn get_or_make(&self, path: &Path, make: impl FnOnce() -> T) -> T {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = lock().get(path) {
            return known.clone();
        }
        let made = make();
        lock().insert(path.to_owned(), made.clone());
        made
    }
}
