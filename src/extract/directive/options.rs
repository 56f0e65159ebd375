//! A directive's options, and how RST writes them.

use crate::text::Line;

/// Keys with their values.
pub(crate) type Options = Vec<(String, String)>;

/// The options at the top of a directive's body.
pub(crate) struct Header {
    pub options: Options,
    /// How many lines they take.
    pub length: usize,
}

pub(crate) fn find<'o>(options: &'o [(String, String)], name: &str) -> Option<&'o str> {
    let (_, value) = options.iter().find(|(key, _)| key == name)?;
    Some(value)
}

/// Lines such as `:key: value`, whose value may run on over indented lines.
pub(crate) fn read_rst(lines: &[Line<'_>]) -> Header {
    let mut options = Options::new();
    let mut length = 0;
    for line in lines {
        let is_continuation = line.indent() > 0 && !line.is_blank();
        if let Some((key, value)) = line.text.strip_prefix(':').and_then(split_entry) {
            options.push((key.to_owned(), value.to_owned()));
        } else if is_continuation && let Some((_, value)) = options.last_mut() {
            if !value.is_empty() {
                value.push(' ');
            }
            value.push_str(line.text.trim());
        } else {
            break;
        }
        length += 1;
    }
    Header { options, length }
}

/// The two parts of `key: value`.
pub(crate) fn split_entry(text: &str) -> Option<(&str, &str)> {
    let (key, value) = text.split_once(':')?;
    let is_key = !key.is_empty() && !key.contains(' ');
    let is_value = value.is_empty() || value.starts_with([' ', '\t']);
    if !is_key || !is_value {
        return None;
    }
    Some((key, value.trim()))
}
