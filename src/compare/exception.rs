//! Exceptions: as the worker reports them, and as docs show them.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex_lite::Regex;
use serde::Deserialize;

use super::text::{BLANKLINE, matches};
use crate::extract::chain::is_link;
use crate::flags::Flags;

pub const HEADER: &str = "Traceback (most recent call last):";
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
    /// define them. A `raises` marker that names no class accepts any. A directive may name
    /// several, between commas.
    pub fn is_a(&self, class: &str) -> bool {
        let has_base = |class: &str| self.classes.iter().any(|name| name == bare_class(class));
        class.is_empty() || class.split(',').map(str::trim).any(has_base)
    }
}

/// An exception that the docs show.
pub struct Shown<'t> {
    /// All before the message, which is not compared: the header, the stack, and any causes.
    pub stack: &'t str,
    pub message: String,
    /// It is an exception group, drawn with all that it holds.
    pub is_tree: bool,
}

pub fn is_header(line: &str) -> bool {
    matches!(line.trim_end(), HEADER | "Traceback (innermost last):")
}

fn starts_message(line: &str) -> bool {
    line.starts_with(|first: char| first.is_alphanumeric() || first == '_')
}

/// The exception whose traceback is `want`. Of a chain, it is the last.
pub fn shown_in(want: &str) -> Option<Shown<'_>> {
    let last_of_chain = after_last_link(want);
    let traceback = last_of_chain.unwrap_or(want);
    let (first_line, rest) = traceback.split_once('\n').unwrap_or((traceback, ""));
    let undrawn = first_line.trim_start_matches([' ', '+']);
    if undrawn.strip_prefix(GROUP_PREFIX).is_some_and(is_header) {
        return Some(shown_tree(rest));
    }
    if is_header(first_line) {
        return shown_after_header(want, rest);
    }
    // Authors often cut a later header out along with its stack.
    shown_after_header(want, last_of_chain?)
}

/// The end of a chain, from the first line of its last traceback.
fn after_last_link(text: &str) -> Option<&str> {
    let mut start = None;
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        let is_gap = start == Some(offset) && matches!(line.trim(), "" | BLANKLINE);
        offset += line.len();
        if is_link(line) || is_gap {
            start = Some(offset);
        }
    }
    Some(&text[start?..])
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
    let mut message = String::new();
    // Where the message of the member that is being read starts.
    let mut member_start = 0;
    for line in drawing.split_inclusive('\n').map(str::trim_start) {
        if line.starts_with('+') {
            member_start = message.len();
        }
        let Some(text) = line.strip_prefix("| ") else {
            continue;
        };
        if is_link(text) {
            message.truncate(member_start);
        } else if starts_message(text) && !is_header(text.trim_start_matches(GROUP_PREFIX)) {
            message.push_str(text);
        }
    }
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

/// The message without a suggestion such as Python adds, which comes and goes with its versions.
fn without_suggestion(message: &str) -> Cow<'_, str> {
    static SUGGESTION: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^(.*?)\. Did you (mean|forget to import)\b.*").expect("valid")
    });
    SUGGESTION.replace(message, "$1")
}

/// Whether a suggestion in its message would be Python's, rather than a library's own words.
fn gets_suggestions(raised: &Raised) -> bool {
    let classes = ["NameError", "AttributeError", "ImportError", "SyntaxError"];
    classes.iter().any(|class| raised.is_a(class))
        || (raised.is_a("TypeError") && raised.message.contains("unexpected keyword argument"))
}

impl Shown<'_> {
    /// How many lines there are as far as the message's first.
    pub fn length_to_headline(&self) -> usize {
        if self.is_tree {
            usize::MAX
        } else {
            self.stack.lines().count() + 1
        }
    }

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
        let is_match = |want: &str, got: &str| matches(want, got, flags, tab_column);
        let got = self.counterpart(raised);
        if is_match(&self.message, &got) {
            return true;
        }
        if !flags.contains(Flags::KEEP_SUGGESTIONS)
            && gets_suggestions(raised)
            && (is_match(&without_suggestion(&self.message), &got)
                || is_match(&self.message, &without_suggestion(&got)))
        {
            return true;
        }
        // A message may itself quote a chain, as one from another process does.
        if got.lines().any(is_link) {
            let whole = format!("{}{}", self.stack, self.message);
            let after_header = whole.split_once('\n').map_or("", |(_, rest)| rest);
            let first = shown_after_header(&whole, after_header);
            if first.is_some_and(|first| is_match(&first.message, &got)) {
                return true;
            }
        }
        let shown_class = bare_class(&self.message);
        class_is_enough && matches(shown_class, bare_class(&raised.message), flags, 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::raises;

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
    fn a_chain_is_read_as_its_last_exception() {
        let link = "The above exception was the direct cause of the following exception:";
        for stack in [
            format!("{HEADER}KeyError: 1\n\n{link}\n\n{HEADER}  ...\n"),
            format!("{HEADER}KeyError: 1\n<BLANKLINE>\n{link}\n<BLANKLINE>\n{HEADER}"),
            format!("KeyError\n\n{link}\n\n{HEADER}TypeError\n\n{link}\n\n...\n"),
        ] {
            let want = format!("{stack}OSError: 2\n");
            let shown = shown_in(&want).unwrap();
            assert_eq!((shown.stack, &*shown.message), (&*stack, "OSError: 2\n"));
        }
        let group = format!(
            "  + Exception Group {HEADER}  | ExceptionGroup: g\n  +-+--- 1 ---\n    \
             | KeyError: 1\n    | \n    | {link}\n    | \n    | OSError: 2\n    +---\n"
        );
        assert_eq!(
            shown_in(&group).unwrap().message,
            "ExceptionGroup: g\nOSError: 2\n"
        );
    }

    #[test]
    fn only_the_interpreters_suggestion_is_optional() {
        for (class, shown, raised, is_match) in [
            ("NameError", "no x. Did you mean: 'y'?", "no x", true),
            (
                "NameError",
                "no x. Did you forget to import 'x'?",
                "no x",
                true,
            ),
            ("AttributeError", "no x", "no x. Did you mean: 'y'?", true),
            (
                "AttributeError",
                "no x. Did you mean: 'z'?",
                "no x. Did you mean: 'y'?",
                false,
            ),
            ("AttributeError", "no z", "no x. Did you mean: 'y'?", false),
            ("ValueError", "no x", "no x. Did you mean: 'y'?", false),
        ] {
            let want = format!("{HEADER}{class}: {shown}\n");
            let raised = raises(&format!("{class}: {raised}")).raised.unwrap();
            let passes = |flags| shown_in(&want).unwrap().matches(&raised, flags, 0);
            assert_eq!(passes(Flags::empty()), is_match, "{want}");
            assert!(!passes(Flags::KEEP_SUGGESTIONS));
        }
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
