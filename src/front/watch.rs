//! `--watch`: runs again on each save. The cache makes that a run of what the save affects.

use std::collections::{HashMap, HashSet};
use std::io::stdout;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use notify::{EventKind, RecursiveMode, Watcher};

use super::{complain, print};
use crate::discover;
use crate::error::{EXIT_SIGNAL_BASE, Fatal, Result};
use crate::extract::Format;
use crate::inputs::Inputs;
use crate::outcome::Report;
use crate::settings::Settings;
use crate::text::digest;
use crate::{paths, platform, report};

/// An editor's save is several events. A run starts once they have paused this long.
const PAUSE: Duration = Duration::from_millis(60);

struct Watch {
    watcher: notify::RecommendedWatcher,
    events: Receiver<Vec<PathBuf>>,
    /// The project's own folders. In any other, only inputs matter.
    folders: HashSet<PathBuf>,
    /// What documents have included, imported or read. It only grows, since a run that crashes does not tell.
    inputs: HashSet<PathBuf>,
    listed: HashSet<PathBuf>,
    /// Reports, and what the examples of the last run were seen to write.
    outputs: HashSet<PathBuf>,
    /// Files that changed during a run that nobody's save had started.
    restless: HashSet<PathBuf>,
    /// The text that each file had when it last started a run.
    digests: HashMap<PathBuf, Option<u128>>,
}

impl Watch {
    fn add_folder(&mut self, folder: &Path) -> Result<()> {
        match self.watcher.watch(folder, RecursiveMode::NonRecursive) {
            Err(cause) if folder.is_dir() => Err(Fatal::io("watch", folder, cause)),
            _ => Ok(()),
        }
    }

    /// Folder by folder, so that virtual environments and build output cost no watches.
    fn add_project(&mut self, settings: &Settings) -> Result<()> {
        let named = discover::starting_paths(settings);
        for start in named.iter().chain([&settings.root]) {
            if !start.is_dir() {
                self.add_folder(paths::folder_of(start))?;
                self.folders.insert(paths::folder_of(start).to_owned());
                continue;
            }
            for entry in discover::walker(start, Vec::new())
                .flatten()
                .filter(|entry| entry.path().is_dir())
            {
                self.add_folder(entry.path())?;
                self.folders.insert(entry.into_path());
            }
        }
        Ok(())
    }

    fn learn(&mut self, report: &Report, settings: &Settings) -> Result<()> {
        self.outputs = report::files(settings)
            .into_iter()
            .flatten()
            .cloned()
            .collect();
        let mut folders = HashSet::new();
        let plain = |path: &PathBuf| paths::absolute(&settings.root, path);
        let (mut seen, none) = (HashSet::new(), Inputs::default());
        for checked in &report.documents {
            // Cached documents share their inputs.
            let inputs = checked
                .inputs
                .as_deref()
                .filter(|inputs| seen.insert(&raw const **inputs))
                .unwrap_or(&none);
            self.outputs.extend(inputs.written.iter().map(plain));
            self.listed.extend(inputs.listed.iter().map(plain));
            let texts = checked.files.iter().map(|file| file.path.to_path_buf());
            for path in texts.chain(inputs.present.iter().chain(&inputs.absent).map(plain)) {
                let is_installed = path.iter().any(|part| {
                    part == "site-packages" || part.to_string_lossy().starts_with("python3")
                });
                if !is_installed && !path.is_dir() && self.inputs.insert(path.clone()) {
                    folders.insert(paths::folder_of(&path).to_owned());
                }
            }
        }
        // A folder outside the project that cannot be watched is no reason to stop.
        folders
            .iter()
            .for_each(|folder| drop(self.add_folder(folder)));
        Ok(())
    }

    fn matters(&self, path: &Path, settings: &Settings) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if name.starts_with('.') && name != ".gitignore"
            || name == "__pycache__"
            || name.ends_with('~')
        {
            return self.inputs.contains(path);
        }
        let could_be_read = Format::of(path) != Format::Text
            || matches!(
                paths::extension(path).as_str(),
                "toml" | "ini" | "cfg" | "so"
            )
            || name == ".gitignore"
            || path.is_dir()
            || settings
                .layers()
                .any(|layer| layer.include.covers(path, false));
        let folder = paths::folder_of(path);
        self.inputs.contains(path)
            || self.listed.contains(folder)
            || could_be_read && self.folders.contains(folder)
    }

    /// The paths that changed, until events pause.
    fn changes(&self) -> HashSet<PathBuf> {
        // A file that is written all the time, such as a log, must not put the run off for ever.
        let deadline = Instant::now() + 10 * PAUSE;
        let next = || (Instant::now() < deadline).then(|| self.events.recv_timeout(PAUSE).ok())?;
        std::iter::from_fn(next).flatten().collect()
    }

    /// Whether a file was saved while the last run went on, as opposed to written by that run.
    fn saved_during_run(&mut self, settings: &Settings, was_own_idea: bool) -> bool {
        let mut changed = self.changes();
        changed.retain(|path| {
            self.matters(path, settings)
                && !path.ancestors().any(|own| self.outputs.contains(own))
                && !self.restless.contains(path)
        });
        changed.retain(|path| {
            let now = std::fs::read(path).ok().map(|bytes| digest(&bytes));
            self.digests.insert(path.clone(), now).unwrap_or(None) != now
        });
        // A child process's writes cannot be seen. One more run tells them from a save; a third would be a loop.
        if was_own_idea {
            self.restless.extend(
                changed
                    .drain()
                    .filter(|path| !self.inputs.contains(path) || Format::of(path) == Format::Text),
            );
        }
        !changed.is_empty()
    }
}

pub fn watch(
    load: impl Fn() -> Result<Settings>,
    run: impl Fn(&Settings) -> Result<Report>,
    config: Option<&Path>,
) -> Result<u8> {
    let (sender, events) = channel();
    let tell = move |event: notify::Result<notify::Event>| {
        if let Some(change) = event
            .ok()
            .filter(|event| !matches!(event.kind, EventKind::Access(_)))
        {
            let _ = sender.send(change.paths);
        }
    };
    let watcher = notify::recommended_watcher(tell)
        .map_err(|cause| Fatal(format!("cannot watch files: {cause}")))?;
    let inputs = config
        .iter()
        .map(|file| paths::absolute(paths::current(), file))
        .collect();
    let (folders, listed, outputs, restless, digests) = Default::default();
    let mut watch = Watch {
        watcher,
        events,
        folders,
        inputs,
        listed,
        outputs,
        restless,
        digests,
    };
    let mut settings = load()?;
    watch.add_project(&settings)?;
    let mut report = Some(run(&settings)?);
    let mut is_own_idea = false;
    loop {
        if let Some(report) = report.take() {
            watch.learn(&report, &settings)?;
        }
        is_own_idea = watch.saved_during_run(&settings, is_own_idea);
        if !is_own_idea && platform::interruption().is_none() {
            print(stdout(), "watching for changes; Ctrl-C stops\n")?;
            while platform::interruption().is_none()
                && !watch
                    .changes()
                    .iter()
                    .any(|path| watch.matters(path, &settings))
            {}
        }
        if let Some(signal) = platform::interruption() {
            return Ok(EXIT_SIGNAL_BASE + signal);
        }
        print(stdout(), "\n")?;
        // A half-written settings file or a renamed page must not end the watch.
        let attempt = load().and_then(|loaded| {
            settings = loaded;
            watch.add_project(&settings)?;
            run(&settings)
        });
        report = attempt.inspect_err(complain).ok();
    }
}
