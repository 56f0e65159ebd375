//! Where Python is, and how programs are called.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

/// An environment's interpreter, from its folder.
pub const ENVIRONMENT_PYTHONS: &[&str] = &["bin/python"];

/// The folders of an environment that hold its programs.
pub const ENVIRONMENT_PROGRAMS: &[&str] = &["bin"];

/// The commands and files to try when no environment is at hand.
pub fn usual_pythons() -> Vec<PathBuf> {
    let mut candidates = Vec::new();
    // In /usr/bin, the one beside docheck is the system's and not one that it was installed into.
    if let Ok(docheck) = env::current_exe()
        && !docheck.starts_with("/usr/bin")
    {
        candidates.push(docheck.with_file_name("python3"));
    }
    candidates.extend(["python3".into(), "python".into()]);
    candidates
}

/// Whether it starts Python in a way that the worker cannot go through. A shim here uses `exec`.
pub fn is_launcher(_program: &Path) -> bool {
    false
}

/// A locale, not Python's UTF-8 mode, which spells the encoding otherwise in the reprs that docs
/// show. Where this locale is missing, Python turns that mode on by itself.
pub fn ensure_utf8(command: &mut Command) {
    let variable = |name: &str| env::var_os(name).filter(|value| !value.is_empty());
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .find_map(variable)
        .unwrap_or_default();
    if locale.to_string_lossy().to_lowercase().contains("utf") {
        return;
    }
    let name = if variable("LC_ALL").is_some() {
        "LC_ALL"
    } else {
        "LC_CTYPE"
    };
    command.env(name, "C.UTF-8");
}

/// For a command that the user may paste.
pub fn quoted_for_shell(word: &str) -> String {
    match shlex::try_quote(word) {
        Ok(quoted) => quoted.into_owned(),
        Err(_) => word.to_owned(),
    }
}
