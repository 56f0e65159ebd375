//! A directive's options, as RST and MyST write them.

use crate::text::{Line, end_of};

/// Keys with their values, in the order written.
pub(super) type Options = Vec<(String, String)>;

/// The options at the top of a directive's body.
pub(super) struct Header {
    pub options: Options,
    /// How many lines they take.
    pub length: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    /// `:key: value`
    Field,
    /// `key: value`
    Yaml,
}

pub(super) fn find<'o>(options: &'o [(String, String)], name: &str) -> Option<&'o str> {
    let (_, value) = options.iter().find(|(key, _)| key == name)?;
    Some(value)
}

pub(super) fn read_rst(lines: &[Line<'_>]) -> Header {
    read(lines, Spelling::Field)
}

pub(super) fn read_myst(lines: &[Line<'_>]) -> Header {
    let mut header = read_yaml_block(lines).unwrap_or_else(|| read_myst_fields(lines));
    for (_, value) in &mut header.options {
        *value = unquote(value).to_owned();
    }
    header
}

/// Options between two `---` lines.
fn read_yaml_block(lines: &[Line<'_>]) -> Option<Header> {
    let is_dashes = |line: &Line<'_>| line.text.trim_end() == "---";
    if !is_dashes(lines.first()?) {
        return None;
    }
    let end = end_of(lines, 1, is_dashes);
    if end == lines.len() {
        return None;
    }
    let mut entries = lines[1..end].to_vec();
    entries.retain(|line| !line.is_blank());
    Some(Header {
        options: read(&entries, Spelling::Yaml).options,
        length: end + 1,
    })
}

/// MyST takes an option at any indentation, and none that runs on to another line.
fn read_myst_fields(lines: &[Line<'_>]) -> Header {
    let options: Options = lines
        .iter()
        .map_while(|line| split_option(line.text.trim_start(), Spelling::Field))
        .collect();
    Header {
        length: options.len(),
        options,
    }
}

fn read(lines: &[Line<'_>], spelling: Spelling) -> Header {
    let mut options = Options::new();
    let mut length = 0;
    for line in lines {
        let is_continuation = line.indent() > 0 && !line.is_blank();
        if let Some(option) = split_option(line.text, spelling) {
            options.push(option);
        } else if is_continuation && let Some((_, value)) = options.last_mut() {
            continue_value(value, line.text.trim());
        } else {
            break;
        }
        length += 1;
    }
    Header { options, length }
}

fn split_option(text: &str, spelling: Spelling) -> Option<(String, String)> {
    let text = match spelling {
        Spelling::Field => text.strip_prefix(':')?,
        Spelling::Yaml => text,
    };
    let (key, value) = text.split_once(':')?;
    let is_key = !key.is_empty() && !key.contains(' ');
    let is_value = value.is_empty() || value.starts_with([' ', '\t']);
    if !is_key || !is_value {
        return None;
    }
    Some((key.to_owned(), value.trim().to_owned()))
}

fn continue_value(value: &mut String, more: &str) {
    match value.as_str() {
        // YAML's ways to say that the value is on the lines below.
        "" | "|" | ">" | "|-" | ">-" => value.clear(),
        _ => value.push(' '),
    }
    value.push_str(more);
}

/// MyST reads option values as YAML, where they may be quoted.
fn unquote(value: &str) -> &str {
    for quote in ['"', '\''] {
        if let Some(rest) = value.strip_prefix(quote)
            && let Some(inner) = rest.strip_suffix(quote)
            && !inner.contains(quote)
        {
            return inner;
        }
    }
    value
}
