//! Turns a document's settings into what its supervisor and its process are told.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::launcher::Launcher;
use super::protocol::{BOOT, Folder, Opening, Origin, Preparation};
use crate::document::Document;
use crate::error::{Fatal, Result};
use crate::paths;
use crate::settings::options::{Isolation, Start, Workdir};
use crate::settings::rules::Rules;

/// The import statements that warm parents may run for a document.
#[derive(Debug, Default, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct WarmImports {
    /// Those that every document with the same first one starts with.
    pub common: Vec<String>,
    /// Those that follow in fewer documents, which get a parent forked from the common one.
    pub extra: Vec<String>,
    /// Under pytest, in place of both: the project's modules that it starts by importing.
    pub own_modules: Vec<String>,
}

pub struct Orders {
    pub preparation: Preparation,
    /// As in `WarmImports`. They come after the preparation's.
    pub extra_imports: Vec<String>,
    /// As in `WarmImports`.
    pub own_modules: Vec<String>,
    pub opening: Opening,
    /// Its imports would meet in a parent what they meet in its own process.
    pub may_use_stash: bool,
    /// Removed when the orders are dropped.
    _temporary_folder: Option<TempDir>,
}

impl Orders {
    pub fn new(
        launcher: &Launcher<'_>,
        document: &Document,
        rules: &Rules,
        warm_imports: &WarmImports,
    ) -> Result<Self> {
        let (root, run) = (&launcher.settings.root, &launcher.settings.run);
        let lasting_folder = match rules.workdir {
            Workdir::Document if document.path.is_file() => paths::folder_of(&document.path),
            _ => root,
        };
        let temporary_folder = temporary_folder(rules)?;
        let folder = match &temporary_folder {
            Some(temporary) => paths::real(temporary.path()),
            None => lasting_folder.to_owned(),
        };
        let path = search_path(root, document, rules);
        let preload = if rules.compile_only {
            Vec::new()
        } else {
            run.preload.clone()
        };

        let mut spawn = Vec::new();
        let mut imports = Vec::new();
        let mut extra_imports = Vec::new();
        if run.start == Start::Spawn {
            spawn.clone_from(&launcher.interpreter.arguments);
            spawn.extend(["-c".to_owned(), BOOT.to_owned()]);
        } else if run.isolation == Isolation::Document {
            imports.extend(preload.iter().map(|name| format!("import {name}")));
            if let Some((module, _)) = rules.checker.as_ref().and_then(|name| name.split_once(':'))
            {
                imports.push(format!("import {module}"));
            }
            imports.extend_from_slice(&warm_imports.common);
            extra_imports.clone_from(&warm_imports.extra);
        }
        let timeout = if run.pdb {
            None
        } else {
            Some(rules.timeout.as_secs_f64())
        };
        let mut origin = None;
        if rules
            .pytest
            .as_ref()
            .is_some_and(|pytest| !pytest.starts_alone)
        {
            origin = Some(Origin::Pytest(rules.preset.collection));
        }
        Ok(Self {
            preparation: Preparation {
                origin,
                spawn,
                track: launcher.tracks_inputs,
                folder: Folder(lasting_folder.to_owned()),
                folder_varies: temporary_folder.is_some(),
                path: path.clone(),
                environment: rules.environment.clone(),
                imports,
                docstrings: document.module.is_some() && !rules.compile_only,
            },
            extra_imports,
            own_modules: warm_imports.own_modules.clone(),
            opening: Opening {
                file: document.path.to_string_lossy().into_owned(),
                folder: Folder(folder),
                folder_is_temporary: temporary_folder.is_some(),
                path,
                environment: rules.environment.clone(),
                preload,
                checker: rules.checker.clone(),
                pdb: run.pdb,
                timeout,
                namespace: rules.preset.namespace,
                top_level_await: rules.preset.top_level_await,
                no_network: rules.no_network,
                reused: run.isolation == Isolation::Worker,
                track: launcher.tracks_inputs,
            },
            may_use_stash: run.start == Start::Fork
                && run.isolation == Isolation::Document
                && !run.pdb
                && !rules.compile_only
                && rules.workdir != Workdir::Document
                && rules.environment.is_empty(),
            _temporary_folder: temporary_folder,
        })
    }

    /// For a question about the project, which must leave nothing behind in a process that is reused.
    pub fn keep_apart(&mut self) {
        self.opening.reused = false;
        self.opening.preload.clear();
        self.opening.checker = None;
        self.start_from(None);
    }

    /// Its parent then makes no imports of its own.
    pub fn start_from(&mut self, origin: Option<Origin>) {
        self.preparation.imports.clear();
        self.extra_imports.clear();
        self.own_modules.clear();
        self.preparation.origin = origin;
    }
}

fn temporary_folder(rules: &Rules) -> Result<Option<TempDir>> {
    if rules.workdir != Workdir::Temp {
        return Ok(None);
    }
    match tempfile::Builder::new().prefix("docheck-").tempdir() {
        Ok(folder) => Ok(Some(folder)),
        Err(cause) => Err(Fatal::io("make a folder in", &std::env::temp_dir(), cause)),
    }
}

/// What goes at the front of `sys.path`.
fn search_path(root: &Path, document: &Document, rules: &Rules) -> Vec<Folder> {
    if rules.compile_only {
        return Vec::new();
    }
    let mut path = Vec::new();
    if let Some(module) = &document.module {
        path.extend(module.import_root.clone());
    }
    path.push(root.to_owned());
    if rules.workdir != Workdir::Root {
        // An empty entry is the working directory, where a page may write a module and import it.
        path.push(PathBuf::new());
    }
    path.extend_from_slice(&rules.python_path);
    path.dedup();
    path.into_iter().map(Folder).collect()
}
