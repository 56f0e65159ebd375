//! Python modules: the name that a file has, and the files that a name has.

use std::path::{Path, PathBuf};

use crate::document::{Document, Module};
use crate::error::Result;
use crate::extract::Format;
use crate::paths;
use crate::process::launcher::Launcher;
use crate::process::questions::{self, Located};
use crate::settings::Settings;

/// The name that a file has when imported, and the folder that it is imported from.
pub fn module_of(file: &Path, root: &Path) -> Module {
    let import_root = import_root_of(file, root);
    let inside = paths::relative(&file.with_extension(""), &import_root);
    let mut parts: Vec<_> = inside
        .split('/')
        .map(|part| part.replace('.', "_"))
        .collect();
    if parts.len() > 1 {
        // A folder `shop-stubs` describes the package `shop`.
        if paths::extension(file) == "pyi"
            && let Some(package) = parts[0].strip_suffix("-stubs")
        {
            parts[0] = package.to_owned();
        }
        parts.pop_if(|last| last == "__init__");
    }
    Module {
        name: parts.join("."),
        import_root: Some(import_root),
    }
}

fn is_package(folder: &Path) -> bool {
    folder.join("__init__.py").is_file()
}

fn import_root_of(file: &Path, root: &Path) -> PathBuf {
    let mut folders = file.ancestors().skip(1);
    let is_stub = paths::extension(file) == "pyi";
    let holds_module =
        |folder: &Path| is_package(folder) || (is_stub && folder.join("__init__.pyi").is_file());
    let above_packages = folders.find(|folder| !holds_module(folder)).unwrap_or(root);
    let src = root.join("src");
    if above_packages == src {
        return src;
    }
    // A namespace package has no `__init__.py`. `src/` or a relative import gives it away.
    if above_packages.starts_with(&src) && !is_package(&src) {
        return src;
    }
    let is_in_package = above_packages != paths::folder_of(file);
    if above_packages.starts_with(root) && !is_in_package && imports_relatively(file) {
        return root.to_owned();
    }
    above_packages.to_owned()
}

fn imports_relatively(file: &Path) -> bool {
    std::fs::read_to_string(file).is_ok_and(|text| text.contains("from ."))
}

/// Adds the modules that `--module` names, in place of any that the walk found.
pub fn add_modules(documents: &mut Vec<Document>, launcher: &Launcher<'_>) -> Result<()> {
    let settings = launcher.settings;
    for name in &settings.run.modules {
        for located in questions::locate_module(launcher, name)? {
            let is_the_named = located.name == *name;
            let mut document = document_of(located, &settings.root);
            document.is_named = is_the_named && !document.is_stub();
            if !document.is_named && is_excluded(&document, name, settings) {
                continue;
            }
            // On the command line, the name is the user's own word for a module anywhere.
            let is_anywhere = settings.command_line().module.contains(name)
                && !document.path.starts_with(&settings.root);
            if let Some(confinement) = &settings.confinement
                && !is_anywhere
            {
                confinement.check("read", &document.path)?;
            }
            let is_same = |other: &Document| other.path == document.path;
            if document.is_stub() && documents.iter().any(is_same) {
                continue;
            }
            documents.retain(|other| !is_same(other));
            documents.push(document);
        }
    }
    Ok(())
}

/// A glob may match the module's file, or the path that its name would have in the project. One
/// that covers the named `package` itself, such as `venv`, is overruled by that name.
fn is_excluded(document: &Document, package: &str, settings: &Settings) -> bool {
    let Some(module) = &document.module else {
        return false;
    };
    let is_init = document
        .path
        .file_stem()
        .is_some_and(|stem| stem == "__init__");
    let levels_below = module.name.split('.').count() - package.split('.').count();
    let mut ancestors = document.path.ancestors();
    let Some(folder) = ancestors.nth(levels_below + usize::from(is_init)) else {
        return false;
    };
    let folder_by_name = settings.root.join(package.replace('.', "/"));
    let inside = paths::relative(&document.path, folder);
    let excluded = &settings.run.exclude;
    [folder, &folder_by_name]
        .iter()
        .any(|top| excluded.covers(&top.join(&inside), false) && !excluded.covers(top, true))
}

fn document_of(Located { name, file }: Located, root: &Path) -> Document {
    // A module that is built into the interpreter is reported under its name.
    let path = paths::absolute(
        paths::current(),
        &file.unwrap_or_else(|| name.clone().into()),
    );
    let src = root.join("src");
    let top_package = name.split('.').next().unwrap_or_default();
    let is_uninstalled = path.with_extension("").starts_with(src.join(top_package));
    let import_root = if is_uninstalled { Some(src) } else { None };
    Document {
        module: Some(Module { name, import_root }),
        ..Document::new(path, Format::Python)
    }
}
