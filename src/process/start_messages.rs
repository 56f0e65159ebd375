//! Builds, from a document's settings, the first messages to its supervisor and to its process.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use super::launcher::Launcher;
use super::protocol::{BOOT, Collect, Folder, Opening, Preparation};
use crate::document::Document;
use crate::error::{Fatal, Result};
use crate::paths;
use crate::settings::options::{Start, Workdir};
use crate::settings::rules::Rules;

pub struct StartMessages {
    /// For the supervisor.
    pub preparation: Preparation,
    /// For the document's process.
    pub opening: Opening,
    /// Copied into `opening` if the process has to start pytest itself.
    pub collect: Option<Arc<Collect>>,
    /// The document's working directory, which is removed when this value is dropped.
    _temporary_folder: Option<TempDir>,
}

impl StartMessages {
    /// `warm_imports` are the import statements that a warm parent may run ahead of the document.
    pub fn new(
        launcher: &Launcher<'_>,
        document: &Document,
        rules: &Rules,
        warm_imports: &[String],
        is_shared: bool,
    ) -> Result<Self> {
        let (root, run) = (&launcher.settings.root, &launcher.settings.run);
        let permanent_folder = match rules.workdir {
            Workdir::Document if document.path.is_file() => rules.folder_of(&document.path),
            _ => root,
        };
        let temporary_folder = temporary_folder(rules)?;
        let folder = match &temporary_folder {
            Some(temporary) => paths::real(temporary.path()),
            None => permanent_folder.to_owned(),
        };
        let path = search_path(root, document, rules);
        let preload = if rules.compile_only {
            Vec::new()
        } else {
            run.preload.clone()
        };

        let mut spawn = Vec::new();
        let mut imports = Vec::new();
        if run.start == Start::Spawn {
            spawn.clone_from(&launcher.interpreter.arguments);
            spawn.extend(["-c".to_owned(), BOOT.to_owned()]);
        } else if !is_shared {
            imports.extend(preload.iter().map(|name| format!("import {name}")));
            if let Some((module, _)) = rules.checker.as_ref().and_then(|name| name.split_once(':'))
            {
                imports.push(format!("import {module}"));
            }
            imports.extend_from_slice(warm_imports);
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
            origin = Some(rules.preset.collection);
        }
        Ok(Self {
            preparation: Preparation {
                origin,
                spawn,
                track: launcher.tracks_inputs,
                folder: Folder(permanent_folder.to_owned()),
                folder_varies: temporary_folder.is_some(),
                path: path.clone(),
                environment: rules.environment.clone(),
                imports,
                docstrings: document.module.is_some() && !rules.compile_only,
            },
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
                allowed_hosts: rules.allowed_hosts.clone(),
                reused: is_shared,
                track: launcher.tracks_inputs,
                collect: None,
            },
            collect: collect_for(launcher, document, rules, is_shared),
            _temporary_folder: temporary_folder,
        })
    }

    /// Leaves out pytest, `preload`, the checker and the warm parent, which must not sway the
    /// answer to a question about the project.
    pub fn disable_project_setup(&mut self) {
        self.collect = None;
        self.opening.preload.clear();
        self.opening.checker = None;
        self.disable_warm_parent();
    }

    /// Asks for a parent in which none of the project's code has run.
    pub fn disable_warm_parent(&mut self) {
        self.preparation.imports.clear();
        self.preparation.origin = None;
    }
}

/// How the document's process would start pytest. A shared process collects all the run's
/// documents, and an isolated process only its own.
fn collect_for(
    launcher: &Launcher<'_>,
    document: &Document,
    rules: &Rules,
    is_shared: bool,
) -> Option<Arc<Collect>> {
    let (pytest, tool) = (rules.pytest.as_ref()?, rules.preset.collection);
    if is_shared {
        return launcher.collect_question_of(tool);
    }
    let folder = launcher.temporary_folder();
    let mut collect = Collect::new(tool, &pytest.arguments, launcher.settings, folder);
    collect.paths = vec![document.path.clone()];
    collect.documents.clone_from(&collect.paths);
    Some(Arc::new(collect))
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
