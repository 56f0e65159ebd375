//! Chooses the Python environment that the user's other tools would.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::error::{Fatal, Result};
use crate::paths;
use crate::platform::{self, ENVIRONMENT_PROGRAMS, ENVIRONMENT_PYTHONS};
use crate::settings::Settings;

/// `python -m docheck` puts its own interpreter in this variable.
pub const DEFAULT_VARIABLE: &str = "DOCHECK_DEFAULT_PYTHON";

/// An empty variable counts as unset.
pub fn variable(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

pub fn choose_python(settings: &Settings) -> Result<PathBuf> {
    if let Some(name) = &settings.run.python {
        return named_python(name);
    }
    let mut candidates = Vec::new();
    candidates.extend(variable(DEFAULT_VARIABLE).map(PathBuf::from));
    for environment in candidate_environments(settings) {
        candidates.push(python_in(&environment));
    }
    candidates.extend(platform::usual_pythons());

    let found = candidates
        .into_iter()
        .find_map(|candidate| which::which(candidate).ok());
    found.ok_or_else(|| {
        let tried = "no active environment, no .venv and no `python3` on PATH";
        Fatal(format!(
            "cannot find Python: {tried}; name one with --python"
        ))
    })
}

/// `name` may be a command, a file, or a virtual environment's folder.
fn named_python(name: &Path) -> Result<PathBuf> {
    let mut name = name.to_owned();
    if name.is_dir() {
        name = python_in(&paths::absolute(paths::current(), &name));
    }
    which::which(&name).map_err(|_| {
        let advice = "give --python a path, or a command on PATH";
        Fatal(format!(
            "cannot find the interpreter `{}`; {advice}",
            name.display()
        ))
    })
}

/// The environment's interpreter. If there is none, the path that it would usually have.
fn python_in(environment: &Path) -> PathBuf {
    let mut files = ENVIRONMENT_PYTHONS
        .iter()
        .map(|name| environment.join(name));
    let found = files.find(|file| file.is_file());
    found.unwrap_or_else(|| environment.join(ENVIRONMENT_PYTHONS[0]))
}

/// The folders in which an environment may be, the preferred one first.
fn candidate_environments(settings: &Settings) -> Vec<PathBuf> {
    let mut environments = Vec::new();
    environments.extend(variable("VIRTUAL_ENV").map(PathBuf::from));
    // `--static` runs no program that the project may have brought along.
    if !settings.is_static {
        let projects = projects_around(&settings.root);
        if let Some(name) = variable("UV_PROJECT_ENVIRONMENT") {
            environments.extend(projects.iter().map(|project| project.join(&name)));
        }
        environments.extend(projects.iter().map(|project| project.join(".venv")));
    }
    // conda activates `base` in every new shell, so that says nothing about the project.
    if variable("CONDA_DEFAULT_ENV").is_none_or(|name| name != "base") {
        environments.extend(variable("CONDA_PREFIX").map(PathBuf::from));
    }
    environments
}

/// The root, and the projects and workspaces that hold it, up to the top of the repository.
fn projects_around(root: &Path) -> Vec<&Path> {
    let repository = paths::repository_of(root);
    let mut projects = Vec::new();
    for folder in root.ancestors() {
        let is_top = Some(folder) == repository;
        if folder == root || is_top || paths::is_python_project(folder) {
            projects.push(folder);
        }
        if is_top {
            break;
        }
    }
    projects
}

/// `PATH` as activating the interpreter's environment would set it. `None` if the interpreter is in
/// no environment.
pub fn path_with_programs_of(python: &Path) -> Option<OsString> {
    let mut holders = python.ancestors().skip(1).take(2);
    let environment = holders.find(|folder| paths::is_python_environment(folder))?;
    let mut folders: Vec<_> = ENVIRONMENT_PROGRAMS
        .iter()
        .map(|name| paths::absolute(environment, Path::new(name)))
        .filter(|folder| folder.is_dir())
        .collect();
    let others: Vec<_> = env::split_paths(&variable("PATH")?)
        .filter(|folder| !folders.contains(folder))
        .collect();
    folders.extend(others);
    env::join_paths(folders).ok()
}
