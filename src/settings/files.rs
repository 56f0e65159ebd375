//! Reads settings files, and finds the line that a mistake in one is on.

use std::path::Path;

use serde::de::DeserializeOwned;

use crate::diagnostic::Message;
use crate::error::{Fatal, Result};
use crate::paths;
use crate::text::decode::{self, Charset};
use crate::text::{Place, split_lines};

/// Options that have no key, so that a committed file cannot stop CI from checking.
const COMMAND_LINE_ONLY: &[&str] = &[
    "pdb",
    "init",
    "update",
    "force",
    "fix",
    "rename",
    "diff",
    "update-baseline",
    "list",
    "static",
    "api-only",
    "completions",
    "watch",
    "config",
];

/// A settings file's text, with LF line ends.
pub fn read_text(file: &Path) -> Result<String> {
    let (text, _) = decode::read(file, Charset::default()).map_err(|unreadable| {
        // The `encoding` setting is for documents, so it is no advice here.
        let cause = unreadable
            .cause
            .split(", or name")
            .next()
            .unwrap_or_default();
        Fatal(format!("{}: {cause}", unreadable.place))
    })?;
    Ok(split_lines(&text)
        .flat_map(|(line, _)| [line, "\n"])
        .collect())
}

pub fn read_toml<T: DeserializeOwned>(file: &Path) -> Result<T> {
    let text = read_text(file)?;
    toml::from_str(&text).map_err(|cause| {
        let offset = cause.span().map_or(0, |span| span.start);
        let lines_before = text
            .bytes()
            .take(offset)
            .filter(|byte| *byte == b'\n')
            .count();
        Fatal(format!(
            "{}:{}: {}",
            paths::shown(file),
            lines_before + 1,
            explain(cause.message())
        ))
    })
}

/// The first line of `file` that mentions `word` outside a comment.
pub fn place_of_word(file: &Path, word: &str) -> Place {
    let text = read_text(file).unwrap_or_default().replace('_', "-");
    let word = word.replace('_', "-");
    let mentions_word = |line: &str| line.contains(&word) && !line.trim_start().starts_with('#');
    let index = text.lines().position(mentions_word).unwrap_or(0);
    Place::start_of(file).on_line(index as u32 + 1)
}

/// Turns serde's list of all fields into one suggestion.
pub fn explain(message: &str) -> String {
    let mut quoted_words = message.split('`').skip(1).step_by(2);
    match quoted_words.next() {
        Some(key) if message.starts_with("unknown field") => {
            if COMMAND_LINE_ONLY.contains(&key) {
                return format!("`{key}` is no setting; give `--{key}` on the command line");
            }
            Message::from(format!("unknown key `{key}`"))
                .with_nearest(key, quoted_words)
                .to_string()
        }
        _ => message.trim().to_owned(),
    }
}
