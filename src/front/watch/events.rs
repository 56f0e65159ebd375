//! The system's word that files have changed.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher};

use crate::error::{Fatal, Result};

/// An editor's save is several events. A run starts once they have paused this long.
const PAUSE: Duration = Duration::from_millis(60);

pub struct Events {
    watcher: RecommendedWatcher,
    receiver: Receiver<Vec<PathBuf>>,
}

impl Events {
    pub fn new() -> Result<Self> {
        let (sender, receiver) = channel();
        let forward = move |event: notify::Result<notify::Event>| {
            if let Ok(event) = event
                && !matches!(event.kind, EventKind::Access(_))
            {
                let _ = sender.send(event.paths);
            }
        };
        let watcher = notify::recommended_watcher(forward)
            .map_err(|cause| Fatal(format!("cannot watch files: {cause}")))?;
        Ok(Self { watcher, receiver })
    }

    /// Without the folders below it. One that has just gone is no error.
    pub fn watch_folder(&mut self, folder: &Path) -> Result<()> {
        match self.watcher.watch(folder, RecursiveMode::NonRecursive) {
            Err(cause) if folder.is_dir() => Err(Fatal::io("watch", folder, cause)),
            _ => Ok(()),
        }
    }

    /// The paths that changed, until events pause.
    pub fn changed_paths(&self) -> HashSet<PathBuf> {
        // A file that is written all the time, such as a log, must not put the run off for ever.
        let deadline = Instant::now() + 10 * PAUSE;
        let mut changed = HashSet::new();
        while Instant::now() < deadline
            && let Ok(paths) = self.receiver.recv_timeout(PAUSE)
        {
            changed.extend(paths);
        }
        changed
    }
}
