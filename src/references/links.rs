//! Finds the links to Python names in a paragraph: Sphinx's and MyST's roles, and MkDocs' links.

use std::ops::Range;

pub struct Link<'t> {
    /// Such as `func` or `py:func`; `None` for a link of MkDocs.
    pub role: Option<&'t str>,
    /// The bytes of its dotted name, with any dot before that.
    pub target: Range<usize>,
}

pub fn links_in(text: &str) -> Vec<Link<'_>> {
    let mut links = Vec::new();
    let mut position = 0;
    while let Some(distance) = text[position..].find(['`', ']']) {
        let start = position + distance;
        if text[start..].starts_with(']') {
            links.extend(bracketed_link(text, start));
            position = start + 1;
            continue;
        }
        let marks = backticks_at(text, start);
        position = start + marks;
        let Some(end) = closing_backticks(text, position, marks) else {
            continue;
        };
        if marks == 1
            && let Some(role) = role_ending(&text[..start])
            && let Some(target) = target_of_role(text, position..end)
        {
            let role = Some(role);
            links.push(Link { role, target });
        }
        position = end + marks;
    }
    links
}

fn backticks_at(text: &str, start: usize) -> usize {
    text[start..].len() - text[start..].trim_start_matches('`').len()
}

fn closing_backticks(text: &str, mut position: usize, marks: usize) -> Option<usize> {
    loop {
        position += text[position..].find('`')?;
        let found = backticks_at(text, position);
        // In RST, the text of a ``literal`` may end with a backtick.
        if found == marks || (marks == 2 && found == 3) {
            return Some(position + found - marks);
        }
        position += found;
    }
}

/// The name in the `:name:` or `{name}` that the text ends with.
fn role_ending(text: &str) -> Option<&str> {
    let is_in_name = |it: char| it.is_alphanumeric() || "_:+-".contains(it);
    if let Some(inside) = text.strip_suffix('}') {
        let before = inside.trim_end_matches(is_in_name);
        return before.ends_with('{').then(|| &inside[before.len()..]);
    }
    let inside = text.strip_suffix(':')?;
    let word = &inside[inside.trim_end_matches(is_in_name).len()..];
    word.strip_prefix(':')
        .or_else(|| Some(word.split_once("-:")?.1))
}

/// Of `name`, `~name`, `name()` or `title <name>`.
fn target_of_role(text: &str, content: Range<usize>) -> Option<Range<usize>> {
    let mut target = &text[content.clone()];
    let mut start = content.start;
    if target.starts_with('!') {
        return None;
    }
    if let Some((title, inside)) = target.strip_suffix('>').and_then(|it| it.rsplit_once('<')) {
        start += title.len() + 1;
        target = inside;
    }
    if let Some(rest) = target.strip_prefix('~') {
        start += 1;
        target = rest;
    }
    let name = target.strip_suffix("()").unwrap_or(target);
    is_dotted_name(name.strip_prefix('.').unwrap_or(name)).then_some(start..start + name.len())
}

/// `[text][pkg.name]` or `[pkg.name][]`, where `closing` is the first `]`.
fn bracketed_link(text: &str, closing: usize) -> Option<Link<'_>> {
    let is_in_target = |it: char| it.is_alphanumeric() || it == '_' || it == '.';
    let after = text[closing..].strip_prefix("][")?;
    let length = after.len() - after.trim_start_matches(is_in_target).len();
    if !after[length..].starts_with(']') {
        return None;
    }
    let mut target = closing + 2..closing + 2 + length;
    if length == 0 {
        let end = text[..closing].trim_end_matches('`');
        let before = end.trim_end_matches(is_in_target);
        if !before.trim_end_matches('`').ends_with('[') {
            return None;
        }
        target = before.len()..end.len();
    }
    let name = &text[target.clone()];
    (name.contains('.') && is_dotted_name(name)).then_some(Link { role: None, target })
}

pub fn is_dotted_name(text: &str) -> bool {
    text.split('.').all(|part| {
        part.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && part.chars().all(|it| it.is_alphanumeric() || it == '_')
    })
}
