//! Bundles the worker's Python modules, so that a new file in `src/worker` needs no registering.
//!
//! The bundle is each module's name and then its text, each followed by NUL. `boot.py` reads it.

use std::path::PathBuf;
use std::{env, fs, io};

const WORKER: &str = "src/worker";

/// `boot` is given to Python as an argument, and only type checkers read the other two.
const UNBUNDLED: [&str; 3] = ["boot", "__init__", "messages"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={WORKER}");

    let mut parts = Vec::new();
    for name in module_names()? {
        let path = format!("{WORKER}/{name}.py");
        let text = fs::read_to_string(&path)
            .map_err(|cause| io::Error::other(format!("cannot read {path}: {cause}")))?;
        parts.push(name);
        parts.push(text);
    }

    let out_dir = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    fs::write(out_dir.join("worker_bundle"), parts.join("\0") + "\0")
}

/// Sorted, so that the same files always give the same binary.
fn module_names() -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(WORKER)? {
        let file_name = entry?.file_name().to_string_lossy().into_owned();
        let Some(name) = file_name.strip_suffix(".py") else {
            continue;
        };
        let is_hidden = name.starts_with('.');
        if !is_hidden && !UNBUNDLED.contains(&name) {
            names.push(name.to_owned());
        }
    }
    names.sort();
    Ok(names)
}
