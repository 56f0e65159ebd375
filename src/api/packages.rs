//! The packages that documents are checked against, beside the standard library.

use std::collections::BTreeSet;

use crate::discover::own_packages;
use crate::document::{Document, Module};
use crate::process::protocol::Folder;
use crate::settings::Settings;

pub struct Packages {
    /// Each must be importable.
    pub required: Vec<String>,
    /// Those, and without `--package` the ones whose docstrings are checked.
    pub all: Vec<String>,
    /// Those of them that are the project's own.
    pub own: Vec<String>,
    /// Searched last, for a project that is not installed.
    pub folders: Vec<Folder>,
}

impl Packages {
    pub fn of<'d>(settings: &Settings, documents: impl Iterator<Item = &'d Document>) -> Self {
        let in_project = own_packages(&settings.root);
        let modules = documents.filter_map(|document| document.module.as_ref());
        let mut own: BTreeSet<_> = modules.map(|it| top_package(it).to_owned()).collect();
        own.extend(in_project.names.iter().cloned());
        let (required, all) = if settings.run.packages.is_empty() {
            (in_project.names, own.clone())
        } else {
            let named = &settings.run.packages;
            (named.clone(), named.iter().cloned().collect())
        };
        let source_folder = settings.root.join("src");
        let folders = in_project.folder.into_iter().chain([source_folder]);
        Self {
            required,
            own: own.intersection(&all).cloned().collect(),
            all: all.into_iter().collect(),
            folders: folders.map(Folder).collect(),
        }
    }

    /// The document's module, if it is part of them.
    pub fn module_of<'d>(&self, document: &'d Document) -> Option<&'d Module> {
        let module = document.module.as_ref()?;
        let is_near = |name: &String| name.split('.').next() == Some(top_package(module));
        if self.all.iter().any(is_near) {
            Some(module)
        } else {
            None
        }
    }
}

fn top_package(module: &Module) -> &str {
    module.name.split('.').next().unwrap_or_default()
}
