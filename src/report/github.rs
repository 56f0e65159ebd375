//! GitHub Actions' workflow commands.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use super::terminal::Fault;
use super::{diagnostic, escape};
use crate::outcome::head_and_tail;
use crate::paths;

/// GitHub cuts messages at 4096 characters.
const LONGEST_MESSAGE: usize = 4000;

fn data(text: &str) -> String {
    // The old form of a command is obeyed anywhere in a line.
    text.replace('%', "%25")
        .replace('\r', "%0D")
        .replace('\n', "%0A")
        .replace("##[", "## [")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

/// CI services look a file up from the repository's top, wherever docheck was started.
pub fn repository_path(path: &Path) -> String {
    static TOP: std::sync::LazyLock<&Path> = std::sync::LazyLock::new(|| {
        paths::repository_of(paths::current()).unwrap_or(paths::current())
    });
    paths::relative(path, &TOP)
}

pub fn annotation(fault: &Fault<'_>, as_warning: bool) -> String {
    let message = match fault {
        Fault::Problem(problem) => escape::one_line(&problem.message),
        Fault::Failure(_, outcome, followers) if followers.is_empty() => diagnostic::brief(outcome),
        Fault::Failure(_, outcome, followers) => {
            format!(
                "{}\n{} more follow from it",
                diagnostic::brief(outcome),
                followers.len()
            )
        }
    };
    let place = fault.place();
    format!(
        "::{} file={},line={},col={},title=docheck::{}\n",
        if as_warning { "warning" } else { "error" },
        property(&escape::harmless(&repository_path(&place.path))),
        place.line,
        place.column,
        data(&head_and_tail(&message, LONGEST_MESSAGE)),
    )
}

/// The lines that turn commands off, and on again.
pub fn shield() -> (String, String) {
    let token = format!("docheck-{:016x}", RandomState::new().hash_one(0));
    (
        format!("::stop-commands::{token}\n"),
        format!("::{token}::\n"),
    )
}

/// Keeps text that an example printed from acting as a command.
pub fn shielded(text: String) -> String {
    if !text.contains("##[") && !text.lines().any(|line| line.trim_start().starts_with("::")) {
        return text;
    }
    let (off, on) = shield();
    off + &text + &on
}
