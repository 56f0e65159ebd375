//! The project's own packages, told from its folders.

use std::path::{Path, PathBuf};

use crate::paths;
use crate::settings::files::read_toml;

/// Where packages are kept, from the project's top. The first that holds any is taken.
const LAYOUTS: [&str; 4] = ["src", "", "lib", "python"];
/// Folders that may hold an `__init__.py`, and are no part of the library.
const NOT_THE_LIBRARY: [&str; 16] = [
    "bench",
    "benches",
    "benchmark",
    "benchmarks",
    "build",
    "demo",
    "doc",
    "docs",
    "docs_src",
    "example",
    "examples",
    "scripts",
    "test",
    "testing",
    "tests",
    "tools",
];

#[derive(Debug, Default)]
pub struct OwnPackages {
    /// Sorted. One inside a namespace package has a dotted name.
    pub names: Vec<String>,
    /// The folder that they are imported from, if there are any.
    pub folder: Option<PathBuf>,
}

/// A doc build's root may be a folder inside the project.
pub fn own_packages(root: &Path) -> OwnPackages {
    let top = paths::project_ancestors(root, root)
        .find(|folder| paths::is_python_project(folder))
        .unwrap_or(root);
    let project = project_name(top);
    for layout in LAYOUTS {
        let folder = paths::absolute(top, Path::new(layout));
        let names = packages_in(&folder, project.as_deref(), layout == "src");
        if !names.is_empty() {
            return OwnPackages {
                names,
                folder: Some(folder),
            };
        }
    }
    OwnPackages::default()
}

/// As it would be imported.
fn project_name(top: &Path) -> Option<String> {
    let pyproject: toml::Table = read_toml(&top.join("pyproject.toml")).ok()?;
    let project = match pyproject.get("project") {
        Some(project) => project,
        None => pyproject.get("tool")?.get("poetry")?,
    };
    Some(
        project
            .get("name")?
            .as_str()?
            .to_lowercase()
            .replace('-', "_"),
    )
}

fn packages_in(folder: &Path, project: Option<&str>, may_hold_namespaces: bool) -> Vec<String> {
    // A lone file may be a script, which must not be imported unless it bears the project's name.
    if let Some(name) = project
        && (folder.join(format!("{name}.py")).is_file()
            || (!may_hold_namespaces && is_package(&folder.join(name))))
    {
        return vec![name.to_owned()];
    }
    let mut packages = Vec::new();
    for name in importable_folders(folder) {
        let inner = folder.join(&name);
        if is_package(&inner) {
            packages.push(name);
        } else if may_hold_namespaces {
            let members = packages_in(&inner, None, false);
            packages.extend(members.iter().map(|member| format!("{name}.{member}")));
        }
    }
    packages
}

fn is_package(folder: &Path) -> bool {
    folder.join("__init__.py").is_file()
}

fn importable_folders(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect();
    names.retain(|name| {
        let is_identifier = name
            .chars()
            .all(|letter| letter.is_alphanumeric() || letter == '_');
        is_identifier && !NOT_THE_LIBRARY.contains(&name.as_str())
    });
    names.sort();
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packages_are_found_in_each_layout() {
        let cases: [(&[&str], &[&str]); 7] = [
            (
                &["src/b/__init__.py", "src/a/__init__.py", "c/__init__.py"],
                &["a", "b"],
            ),
            (
                &["a/__init__.py", "tests/__init__.py", "src/lib.rs"],
                &["a"],
            ),
            (
                &["the_shop/__init__.py", "other/__init__.py"],
                &["the_shop"],
            ),
            (&["the_shop.py", "deploy.py"], &["the_shop"]),
            (&["src/company/shop/__init__.py"], &["company.shop"]),
            (&["lib/a/__init__.py"], &["a"]),
            (&["deploy.py", "my-notes/__init__.py"], &[]),
        ];
        for (files, names) in cases {
            let root = tempfile::tempdir().unwrap();
            let pyproject = root.path().join("pyproject.toml");
            paths::write_atomically(&pyproject, b"project.name = 'The-Shop'").unwrap();
            for file in files {
                paths::write_atomically(&root.path().join(file), b"").unwrap();
            }
            assert_eq!(own_packages(root.path()).names, names, "{files:?}");
        }
    }
}
