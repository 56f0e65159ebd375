//! Exceptions: as the worker reports them, and as docs show them.

use serde::Deserialize;

use super::text::matches;
use crate::flags::Flags;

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
    /// By the class's own name alone, since packages export classes under other paths than they define them.
    pub fn is_a(&self, class: &str) -> bool {
        class.is_empty() || self.classes.iter().any(|name| name == bare_class(class))
    }
}

/// An exception that the docs show.
pub struct Shown<'t> {
    /// The header and the stack, which are not compared.
    pub stack: &'t str,
    pub message: String,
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

/// With `anywhere`, as in xdoctest, printed lines may come before the header.
pub fn shown_in(want: &str, anywhere: bool) -> Option<Shown<'_>> {
    let mut lines = want.split_inclusive('\n');
    let first = lines.next()?;
    if first
        .trim_start_matches([' ', '+'])
        .strip_prefix("Exception Group ")
        .is_some_and(is_header)
    {
        let drawn = lines.filter_map(|line| line.trim_start().strip_prefix("| "));
        let is_message = |line: &&str| {
            starts_message(line) && !is_header(line.trim_start_matches("Exception Group "))
        };
        return Some(Shown {
            stack: "",
            message: drawn.filter(is_message).collect(),
            is_tree: true,
        });
    }
    if !(is_header(first) || anywhere && lines.by_ref().any(is_header)) {
        return None;
    }
    let length: usize = lines
        .skip_while(|line| !starts_message(line))
        .map(str::len)
        .sum();
    let (stack, message) = want.split_at(want.len() - length);
    (length > 0).then(|| Shown {
        stack,
        message: message.to_owned(),
        is_tree: false,
    })
}

/// The class's name without its module, from a message such as `json.JSONDecodeError: ...`.
pub fn bare_class(message: &str) -> &str {
    let name = message.split(['\n', ':']).next().unwrap_or("");
    name.rsplit('.').next().unwrap_or(name)
}

impl Shown<'_> {
    pub fn counterpart(&self, raised: &Raised) -> String {
        match self.is_tree && !raised.tree.is_empty() {
            true => raised
                .tree
                .split_inclusive('\n')
                .filter(|line| starts_message(line))
                .collect(),
            false => raised.message.clone(),
        }
    }

    pub fn matches(&self, raised: &Raised, flags: Flags, tab_column: usize) -> bool {
        // Ignoring output is no licence to raise something else.
        let class_only = flags.intersects(Flags::IGNORE_EXCEPTION_DETAIL | Flags::IGNORE_OUTPUT);
        let flags = flags - Flags::IGNORE_OUTPUT;
        matches(&self.message, &self.counterpart(raised), flags, tab_column)
            || class_only
                && matches(
                    bare_class(&self.message),
                    bare_class(&raised.message),
                    flags,
                    0,
                )
    }
}
