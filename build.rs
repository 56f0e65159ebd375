//! Bundles the worker's Python modules, so that a new file in `src/worker` needs no registering.
//!
//! The bundle is each module's name and then its text, each followed by NUL. `boot.py` reads it.

use std::path::PathBuf;
use std::{env, fs, io};

const WORKER: &str = "src/worker";

/// Only type checkers read these.
const UNBUNDLED: [&str; 2] = ["__init__", "messages"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={WORKER}");

    let mut parts = Vec::new();
    for name in module_names()? {
        let path = format!("{WORKER}/{}.py", name.replace('.', "/"));
        let text = fs::read_to_string(&path)
            .map_err(|cause| io::Error::other(format!("cannot read {path}: {cause}")))?;
        parts.push(name);
        parts.push(text);
    }

    let out_dir = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    fs::write(out_dir.join("worker_bundle"), parts.join("\0") + "\0")
}

/// Each is `folder.module`. Sorted, so that the same files always give the same binary.
fn module_names() -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for folder in fs::read_dir(WORKER)? {
        let folder = folder?;
        if !folder.path().is_dir() {
            continue;
        }
        for file in fs::read_dir(folder.path())? {
            let file_name = file?.file_name().to_string_lossy().into_owned();
            let Some(name) = file_name.strip_suffix(".py") else {
                continue;
            };
            let is_hidden = name.starts_with('.');
            if !is_hidden && !UNBUNDLED.contains(&name) {
                names.push(format!("{}.{name}", folder.file_name().display()));
            }
        }
    }
    names.sort();
    Ok(names)
}
