//! GitHub Actions' workflow commands.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::LazyLock;

use super::escape;
use super::fault::Fault;
use crate::outcome::head_and_tail;
use crate::paths;

/// GitHub cuts messages at 4096 characters.
const LONGEST_MESSAGE: usize = 4000;
/// A command in this older form is obeyed anywhere in a line.
const OLD_COMMAND: &str = "##[";

fn escaped_message(text: &str) -> String {
    text.replace('%', "%25")
        .replace('\r', "%0D")
        .replace('\n', "%0A")
        .replace(OLD_COMMAND, "## [")
}

fn escaped_property(text: &str) -> String {
    escaped_message(text)
        .replace(':', "%3A")
        .replace(',', "%2C")
}

/// CI services look a file up from the repository's top, wherever docheck was started.
pub fn repository_path(path: &Path) -> String {
    static TOP: LazyLock<&Path> =
        LazyLock::new(|| paths::repository_of(paths::current()).unwrap_or(paths::current()));
    paths::relative(path, &TOP)
}

pub fn annotation(fault: &Fault<'_>, as_warning: bool) -> String {
    let message = match fault.follower_count() {
        0 => fault.brief(),
        count => format!("{}\n{count} more follow from it", fault.brief()),
    };
    let message = escaped_message(&head_and_tail(&message, LONGEST_MESSAGE));
    let level = if as_warning { "warning" } else { "error" };
    let place = fault.place();
    let file = escaped_property(&escape::harmless(&repository_path(&place.path)));
    format!(
        "::{level} file={file},line={},col={},title=docheck ({})::{message}\n",
        place.line, place.column, fault.diagnostic.code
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
    let is_command = |line: &str| line.trim_start().starts_with("::") || line.contains(OLD_COMMAND);
    if !text.lines().any(is_command) {
        return text;
    }
    let (off, on) = shield();
    off + &text + &on
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::{Code, Diagnostic};
    use crate::text::Place;

    #[test]
    fn neither_a_path_nor_a_message_can_end_the_annotation() {
        let place = Place::start_of(&paths::current().join("a,b:c.md"));
        let problem = Diagnostic::at(Code::BadMarker, &place, "100% ##[bad]");
        let annotation = annotation(&Fault::of_error(&problem), false);
        assert!(annotation.starts_with("::error file="));
        assert!(
            annotation.ends_with(
                "a%2Cb%3Ac.md,line=1,col=1,title=docheck (bad-marker)::100%25 ## [bad]\n"
            )
        );
    }

    #[test]
    fn only_text_that_holds_a_command_is_shielded() {
        for (text, is_shielded) in [("a::b\n", false), (" ::a\n", true), ("a ##[b]\n", true)] {
            assert_eq!(
                shielded(text.to_owned()).starts_with("::stop-commands::"),
                is_shielded
            );
        }
    }
}
