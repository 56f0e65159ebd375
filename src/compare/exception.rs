//! Exceptions: as the worker reports them, and as docs show them.

use serde::Deserialize;

use super::text::matches;
use crate::flags::Flags;

/// What stands before the usual header when the exception is a group.
const GROUP_PREFIX: &str = "Exception Group ";

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub struct Raised {
    /// As `traceback.format_exception_only` gives it.
    pub message: String,
    /// The names of its class and that class's bases.
    pub classes: Vec<String>,
    /// For an exception group: its message and those of all that it holds.
    pub tree: String,
    pub traceback: String,
    /// The line of the example's source that failed, counted from 0.
    pub line: Option<usize>,
}

impl Raised {
    pub fn headline(&self) -> &str {
        self.message.lines().next().unwrap_or_default()
    }

    /// By the class's own name alone, since packages export classes under other paths than they
    /// define them. A `raises` marker that names no class accepts any.
    pub fn is_a(&self, class: &str) -> bool {
        class.is_empty() || self.classes.iter().any(|name| name == bare_class(class))
    }
}

/// An exception that the docs show.
pub struct Shown<'t> {
    /// The header and the stack, which are not compared.
    pub stack: &'t str,
    pub message: String,
    /// It is an exception group, drawn with all that it holds.
    pub is_tree: bool,
}

fn is_header(line: &str) -> bool {
    matches!(
        line.trim_end(),
        "Traceback (most recent call last):" | "Traceback (innermost last):"
    )
}

fn starts_message(line: &str) -> bool {
    line.starts_with(|first: char| first.is_alphanumeric() || first == '_')
}

/// The exception whose traceback `want` starts with.
pub fn shown_in(want: &str) -> Option<Shown<'_>> {
    let (first_line, rest) = want.split_once('\n').unwrap_or((want, ""));
    let undrawn = first_line.trim_start_matches([' ', '+']);
    if undrawn.strip_prefix(GROUP_PREFIX).is_some_and(is_header) {
        return Some(shown_tree(rest));
    }
    if !is_header(first_line) {
        return None;
    }
    shown_after_header(want, rest)
}

/// As in xdoctest, where printed lines may come before the traceback.
pub fn shown_anywhere_in(want: &str) -> Option<Shown<'_>> {
    if let Some(shown) = shown_in(want) {
        return Some(shown);
    }
    let mut end = 0;
    for line in want.split_inclusive('\n') {
        end += line.len();
        if is_header(line) {
            return shown_after_header(want, &want[end..]);
        }
    }
    None
}

/// `rest` is the end of `want`, from the line after the header.
fn shown_after_header<'t>(want: &'t str, rest: &str) -> Option<Shown<'t>> {
    let lines = rest.split_inclusive('\n');
    let message: String = lines.skip_while(|line| !starts_message(line)).collect();
    if message.is_empty() {
        return None;
    }
    Some(Shown {
        stack: &want[..want.len() - message.len()],
        message,
        is_tree: false,
    })
}

/// The messages in the drawing of an exception group.
fn shown_tree(drawing: &str) -> Shown<'static> {
    let message = drawing
        .split_inclusive('\n')
        .filter_map(|line| line.trim_start().strip_prefix("| "))
        .filter(|line| starts_message(line) && !is_header(line.trim_start_matches(GROUP_PREFIX)))
        .collect();
    Shown {
        stack: "",
        message,
        is_tree: true,
    }
}

/// The class's name without its module, from a message such as `json.JSONDecodeError: ...`.
pub fn bare_class(message: &str) -> &str {
    let name = message.split(['\n', ':']).next().unwrap_or("");
    name.rsplit('.').next().unwrap_or(name)
}

impl Shown<'_> {
    /// The text of `raised` that the shown message is compared with.
    pub fn counterpart(&self, raised: &Raised) -> String {
        if !self.is_tree || raised.tree.is_empty() {
            return raised.message.clone();
        }
        let lines = raised.tree.split_inclusive('\n');
        lines.filter(|line| starts_message(line)).collect()
    }

    pub fn matches(&self, raised: &Raised, flags: Flags, tab_column: usize) -> bool {
        // Ignoring output is no licence to raise something else.
        let class_is_enough =
            flags.intersects(Flags::IGNORE_EXCEPTION_DETAIL | Flags::IGNORE_OUTPUT);
        let flags = flags - Flags::IGNORE_OUTPUT;
        if matches(&self.message, &self.counterpart(raised), flags, tab_column) {
            return true;
        }
        let shown_class = bare_class(&self.message);
        class_is_enough && matches(shown_class, bare_class(&raised.message), flags, 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEADER: &str = "Traceback (most recent call last):\n";

    #[test]
    fn the_message_starts_at_the_first_unindented_word() {
        let want = format!("{HEADER}  File \"x\"\n...\nKeyError: 1\n  more\n");
        let shown = shown_in(&want).unwrap();
        assert_eq!(shown.stack, format!("{HEADER}  File \"x\"\n...\n"));
        assert_eq!(shown.message, "KeyError: 1\n  more\n");
        assert!(shown_in(&format!("{HEADER}  ...\n")).is_none());
        assert!(shown_in("KeyError: 1\n").is_none());
    }

    #[test]
    fn only_xdoctest_allows_output_before_the_header() {
        let want = format!("printed\n{HEADER}KeyError: 1\n");
        assert!(shown_in(&want).is_none());
        assert_eq!(shown_anywhere_in(&want).unwrap().message, "KeyError: 1\n");
    }

    #[test]
    fn a_group_is_read_as_its_messages() {
        let want = format!(
            "  + Exception Group {HEADER}  |   File \"x\"\n  | ExceptionGroup: g\n  \
             +-+--- 1 ---\n    | {HEADER}    | KeyError: 1\n    +---\n"
        );
        let shown = shown_in(&want).unwrap();
        assert_eq!(shown.message, "ExceptionGroup: g\nKeyError: 1\n");
    }

    #[test]
    fn flags_excuse_the_detail_but_never_the_class() {
        let want = format!("{HEADER}pkg.Oops: a\n");
        for (message, flags, is_match) in [
            ("pkg.Oops: a\n", Flags::empty(), true),
            ("pkg.Oops: b\n", Flags::empty(), false),
            ("other.Oops: b\n", Flags::IGNORE_EXCEPTION_DETAIL, true),
            ("pkg.Oops: b\n", Flags::IGNORE_OUTPUT, true),
            ("KeyError: a\n", Flags::IGNORE_EXCEPTION_DETAIL, false),
            ("KeyError: a\n", Flags::IGNORE_OUTPUT, false),
        ] {
            let raised = Raised {
                message: message.to_owned(),
                ..Raised::default()
            };
            let found = shown_in(&want).unwrap().matches(&raised, flags, 0);
            assert_eq!(found, is_match, "{message:?} with {flags:?}");
        }
    }
}
