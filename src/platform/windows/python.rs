//! Where Python is, and how programs are called.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

/// An environment's interpreter, from its folder. The second is conda's, and an installation's.
pub const ENVIRONMENT_PYTHONS: &[&str] = &[r"Scripts\python.exe", "python.exe"];

/// The folders of an environment that hold its programs. A virtual one has them all in the first.
pub const ENVIRONMENT_PROGRAMS: &[&str] = &["Scripts", ".", r"Library\bin"];

/// The commands and files to try when no environment is at hand.
pub fn usual_pythons() -> Vec<PathBuf> {
    let mut candidates = Vec::new();
    if let Ok(docheck) = env::current_exe()
        && let Some(scripts) = docheck.parent()
        && scripts.ends_with("Scripts")
    {
        candidates.push(scripts.join("python.exe"));
        candidates.push(scripts.with_file_name("python.exe"));
    }
    // Unless the Store's Python is installed, the one in this folder only advertises it.
    let on_path = which::which_all("python").into_iter().flatten();
    candidates.extend(on_path.filter(|file| !file.iter().any(|part| part == "WindowsApps")));
    candidates.extend(["py".into(), "python".into(), "python3".into()]);
    candidates
}

/// Whether it starts Python in a way that the worker cannot go through: a batch file takes no
/// argument of several lines, and `py` chooses anew each time, unknown to the cache.
pub fn is_launcher(program: &Path) -> bool {
    let name = program.file_name().unwrap_or_default();
    let name = name.to_string_lossy().to_lowercase();
    name == "py.exe" || name.ends_with(".bat") || name.ends_with(".cmd")
}

/// So that `open` reads a file as it does on the other systems, whatever the code page.
pub fn ensure_utf8(command: &mut Command) {
    if env::var_os("PYTHONUTF8").is_none() {
        command.env("PYTHONUTF8", "1");
    }
}

/// For a command that the user may paste. cmd knows no single quotes.
pub fn quoted_for_shell(word: &str) -> String {
    format!("\"{}\"", word.replace('"', "\"\""))
}
