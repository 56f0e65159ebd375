//! The variables in a project's `_environment` files.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

use crate::text::Line;

/// The `NAME=value` lines of one file.
pub(super) fn variables_in(lines: &[Line<'_>]) -> BTreeMap<String, String> {
    let mut variables = BTreeMap::new();
    for line in lines {
        let text = line.text.trim();
        let text = text.strip_prefix("export ").unwrap_or(text);
        let Some((name, value)) = text.split_once('=') else {
            continue;
        };
        if name.trim().is_empty() || text.starts_with('#') || text.contains('\0') {
            continue;
        }
        let value = value.trim();
        let value = match value.chars().next() {
            Some(quote @ ('"' | '\'')) => value.split(quote).nth(1).unwrap_or("").to_owned(),
            _ => expand(value.split(" #").next().unwrap_or(""), &variables),
        };
        variables.insert(name.trim().to_owned(), value);
    }
    variables
}

/// Puts in `$NAME`, `${NAME}` and `${NAME:-default}`, from the file's earlier lines or else from
/// docheck's environment.
fn expand(value: &str, earlier: &BTreeMap<String, String>) -> String {
    /// Lines that each double the one before would take all memory. No system passes more on.
    const MAX_BYTES: usize = 128 << 10;
    static REFERENCE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\$\{(\w+)(?::-([^}]*))?\}|\$(\w+)").expect("valid"));

    let mut room = MAX_BYTES;
    let expanded = REFERENCE.replace_all(value.trim_end(), |found: &Captures<'_>| {
        let name = found.get(1).or(found.get(3)).map_or("", |it| it.as_str());
        let default = found.get(2).map_or("", |it| it.as_str());
        let value = earlier.get(name).cloned().or(std::env::var(name).ok());
        let value = value.unwrap_or_else(|| default.to_owned());
        if value.len() > room {
            return found[0].to_owned();
        }
        room -= value.len();
        value
    });
    expanded.into_owned()
}
