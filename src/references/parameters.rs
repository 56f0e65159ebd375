//! Finds the names in parameter lists, in Sphinx's, Google's and NumPy's styles.

use super::links::is_dotted_name;
use crate::text::{Line, end_of};

const FIELDS: [&str; 7] = [
    "param",
    "parameter",
    "arg",
    "argument",
    "key",
    "keyword",
    "kwarg",
];
const SECTIONS: [&str; 7] = [
    "args",
    "arguments",
    "parameters",
    "params",
    "keyword args",
    "keyword arguments",
    "other parameters",
];

/// The name in `:param name:` or `:param type name:`.
pub fn name_in_field(field: Line<'_>) -> Option<Line<'_>> {
    let (kind, _) = field.text[1..].split_once(' ')?;
    let end = field
        .text
        .find(": ")
        .or(field.text.trim_end().strip_suffix(':').map(str::len))?;
    let start = field.text[..end].rfind(' ')? + 1;
    let name = field.skip(start).with_text(&field.text[start..end]);
    (FIELDS.contains(&kind) && is_name(name.text)).then_some(name)
}

/// The names in a docstring's sections of parameters. The docstring must be dedented.
pub fn names_in_sections<'a>(lines: &[Line<'a>]) -> Vec<Line<'a>> {
    let is_section = |title: &str| SECTIONS.iter().any(|it| it.eq_ignore_ascii_case(title));
    let mut names = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let title = line.text.trim_end();
        let below = &lines[index + 1..];
        if title.strip_suffix(':').is_some_and(is_section) {
            names.extend(google_section(below).unwrap_or_default());
        } else if is_section(title) && below.first().is_some_and(is_underline) {
            names.extend(numpy_section(&below[1..]));
        }
    }
    names
}

fn is_underline(line: &Line<'_>) -> bool {
    let rule = line.text.trim_end();
    rule.len() >= 3 && rule.chars().all(|mark| mark == '-' || mark == '=')
}

/// `None` if a line is no entry, since the entries may then be the wrapped lines of a sentence.
fn google_section<'a>(lines: &[Line<'a>]) -> Option<Vec<Line<'a>>> {
    let end = end_of(lines, 0, |line| !line.is_blank() && line.indent() == 0);
    let mut body = lines[..end]
        .iter()
        .filter(|line| !line.is_blank())
        .peekable();
    let indent = body.peek()?.indent();
    let mut names = Vec::new();
    for line in body.filter(|line| line.indent() <= indent) {
        line.text.find(':')?;
        let length = line.text.find([':', '('])?;
        names.extend(names_in(line.with_text(&line.text[..length]))?);
    }
    Some(names)
}

fn numpy_section<'a>(lines: &[Line<'a>]) -> Vec<Line<'a>> {
    let mut names = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        if line.is_blank() || line.indent() > 0 {
            continue;
        }
        let next = lines.get(index + 1);
        let is_described = next.is_some_and(|next| next.indent() > 0 && !next.is_blank());
        let length = match line.text.find(':') {
            Some(colon) if is_described || line.text[..colon].ends_with(' ') => colon,
            None if is_described => line.text.len(),
            _ => break,
        };
        match names_in(line.with_text(&line.text[..length])) {
            Some(own) => names.extend(own),
            None => break,
        }
    }
    names
}

/// Of `a, b, *rest`, without the starred ones. `None` if the text is no such list.
fn names_in(list: Line<'_>) -> Option<Vec<Line<'_>>> {
    let mut names = Vec::new();
    let mut start = 0;
    for piece in list.text.split(',') {
        let name = list.skip(start).with_text(piece.trim_end()).trim_start();
        start += piece.len() + 1;
        if is_name(name.text) {
            names.push(name);
        } else if !name.text.starts_with(['*', '\\', '.']) {
            return None;
        }
    }
    Some(names)
}

/// A word such as `Note` or `None` starts a remark, and is no parameter.
fn is_name(text: &str) -> bool {
    let mut letters = text.chars();
    let is_capitalised = letters.next().is_some_and(char::is_uppercase)
        && text.len() > 2
        && letters.all(char::is_lowercase);
    is_dotted_name(text) && !text.contains('.') && !is_capitalised
}
