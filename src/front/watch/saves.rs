//! Tells a save that could change a verdict from all other changes to files.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use regex_lite::Regex;

use super::events::Events;
use crate::diagnostic::Code;
use crate::error::Result;
use crate::extract::Format;
use crate::extract::include::mkdocs;
use crate::outcome::Report;
use crate::settings::Settings;
use crate::settings::globs::Globs;
use crate::text::digest;
use crate::{discover, paths, platform, report};

pub struct Saves {
    events: Events,
    /// In any other folder, only inputs matter.
    project_folders: HashSet<PathBuf>,
    /// What documents have included, imported or read. It only grows, since a run that crashes
    /// does not tell.
    inputs: HashSet<PathBuf>,
    /// The folders that hold the inputs, and those above them.
    input_folders: HashSet<PathBuf>,
    listed_folders: HashSet<PathBuf>,
    /// An include was not found, and any new file may be the one.
    awaits_include: bool,
    /// Reports, and what the examples of the last run were seen to write.
    outputs: HashSet<PathBuf>,
    /// Files that change during every run, so that no person can be saving them.
    unseen_outputs: HashSet<PathBuf>,
    /// Of the text that each file had when it last started a run.
    digests: HashMap<PathBuf, u128>,
    /// The last run was started by a change during the run before it.
    last_run_followed_at_once: bool,
}

impl Saves {
    pub fn new(config: Option<&Path>) -> Result<Self> {
        Ok(Self {
            events: Events::new()?,
            project_folders: HashSet::new(),
            inputs: config
                .iter()
                .map(|file| paths::absolute(paths::current(), file))
                .collect(),
            input_folders: HashSet::new(),
            listed_folders: HashSet::new(),
            awaits_include: false,
            outputs: HashSet::new(),
            unseen_outputs: HashSet::new(),
            digests: HashMap::new(),
            last_run_followed_at_once: false,
        })
    }

    /// Folder by folder, so that virtual environments and build output cost no watches.
    pub fn watch_project(&mut self, settings: &Settings) -> Result<()> {
        for start in settings.run.paths.iter().chain([&settings.root]) {
            if !start.is_dir() {
                self.watch_project_folder(paths::folder_of(start))?;
                continue;
            }
            for entry in discover::walker(start, Globs::default(), !settings.is_static).flatten() {
                if entry.path().is_dir() {
                    self.watch_project_folder(entry.path())?;
                }
            }
        }
        self.watch_input_folders();
        Ok(())
    }

    /// Anew for each run, since a folder that was removed and made again has lost its watch.
    fn watch_input_folders(&mut self) {
        for folder in &self.input_folders {
            // A folder outside the project that cannot be watched is no reason to stop.
            let _ = self.events.watch_folder(folder);
        }
    }

    /// With the folders above it, whose removal or making may change what the path leads to.
    fn add_input(&mut self, path: PathBuf, root: &Path) {
        for folder in path.ancestors().skip(1) {
            if !self.input_folders.insert(folder.to_owned()) || root.starts_with(folder) {
                break;
            }
        }
        self.inputs.insert(path);
    }

    fn watch_project_folder(&mut self, folder: &Path) -> Result<()> {
        self.project_folders.insert(folder.to_owned());
        self.events.watch_folder(folder)
    }

    /// Notes what the run read and wrote.
    pub fn learn_from(&mut self, report: &Report, settings: &Settings) {
        let absolute = |path: &PathBuf| paths::absolute(&settings.root, path);
        self.outputs = report::files::named(&settings.run)
            .into_iter()
            .map(Path::to_owned)
            .collect();
        let mut read = HashSet::new();
        let mut seen_inputs = HashSet::new();
        let of_documents = report.documents.iter().flat_map(|checked| &checked.inputs);
        // Cached documents share their inputs.
        for inputs in of_documents
            .chain(&report.other_inputs)
            .filter(|it| seen_inputs.insert(Arc::as_ptr(it)))
        {
            self.outputs.extend(inputs.written.iter().map(absolute));
            self.listed_folders
                .extend(inputs.listed.iter().map(absolute));
            read.extend(inputs.present.iter().chain(&inputs.absent).map(absolute));
            // Python runs these at its start, if it finds them.
            for folder in inputs.searched.iter().map(absolute) {
                read.extend(["sitecustomize.py", "usercustomize.py"].map(|name| folder.join(name)));
            }
        }
        self.awaits_include = false;
        for checked in &report.documents {
            read.extend(checked.files.iter().map(|file| file.path.to_path_buf()));
            self.awaits_include |= checked.errors().any(|it| it.code == Code::BadInclude);
        }
        read.retain(|path| !is_installed(path, &settings.root) && !path.is_dir());
        for path in read {
            // The system tells of a change in the folder of a link's target, not in the link's.
            let target = paths::real(&path);
            if !is_installed(&target, &settings.root) {
                self.add_input(target, &settings.root);
            }
            self.add_input(path, &settings.root);
        }
        self.watch_input_folders();
    }

    /// Returns at the next save, or when docheck is interrupted.
    pub fn wait(&self, settings: &Settings) {
        while platform::interruption().is_none() {
            if self
                .events
                .changed_paths()
                .iter()
                .any(|path| self.matters(path, settings))
            {
                return;
            }
        }
    }

    /// Whether a file was saved while the last run went on, as opposed to written by that run.
    pub fn came_during_run(&mut self, settings: &Settings) -> bool {
        let mut changed = self.events.changed_paths();
        changed.retain(|path| self.matters(path, settings) && !self.is_output(path));
        changed.retain(|path| self.has_new_text(path));
        // A child process's writes cannot be seen. One more run tells them from a save; a third
        // would be a loop.
        if self.last_run_followed_at_once {
            for path in changed.drain() {
                let is_known_source =
                    self.inputs.contains(&path) && Format::of(&path) != Format::Text;
                if !is_known_source {
                    self.unseen_outputs.insert(path);
                }
            }
        }
        self.last_run_followed_at_once = !changed.is_empty();
        self.last_run_followed_at_once
    }

    fn is_output(&self, path: &Path) -> bool {
        self.unseen_outputs.contains(path) || path.ancestors().any(|own| self.outputs.contains(own))
    }

    fn has_new_text(&mut self, path: &Path) -> bool {
        match std::fs::read(path) {
            Ok(bytes) => {
                let now = digest(&bytes);
                self.digests.insert(path.to_owned(), now) != Some(now)
            }
            Err(_) => self.digests.remove(path).is_some(),
        }
    }

    fn matters(&self, path: &Path, settings: &Settings) -> bool {
        if self.inputs.contains(path) || self.input_folders.contains(path) {
            return true;
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_hidden = name.starts_with('.') && name != ".gitignore";
        if is_hidden || name == "__pycache__" || name.ends_with('~') {
            return false;
        }
        let folder = paths::folder_of(path);
        if self.listed_folders.contains(folder) || (self.awaits_include && !self.is_output(path)) {
            return true;
        }
        let could_be_read = Format::of(path) != Format::Text
            || matches!(
                paths::extension(path).as_str(),
                "toml" | "ini" | "cfg" | "so"
            )
            || name == ".gitignore"
            || mkdocs::FILE_NAMES.contains(&&*name)
            || path.is_dir()
            || settings.run.include.covers(path, false);
        could_be_read && self.project_folders.contains(folder)
    }
}

/// Part of Python or of an installed package, which would cost hundreds of watches.
fn is_installed(path: &Path, root: &Path) -> bool {
    static LIBRARY: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"/(site-packages|dist-packages|lib(64)?/python3\.\d+t?|Python3\d+/(Lib|DLLs))/")
            .expect("valid")
    });
    // The folders above the project may have any name.
    let inside = path.strip_prefix(root).unwrap_or(path);
    LIBRARY.is_match(&paths::with_slashes(&format!("/{}", inside.display())))
}
