//! Recognises the marks that RST's elements start with.

use std::sync::LazyLock;

use regex_lite::Regex;

/// What starts an item of a list.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct ItemMark {
    pub kind: ItemKind,
    /// In bytes, with the blanks after it.
    pub length: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ItemKind {
    Bullet,
    Number,
    /// `:name:`, or an option list's `-a, --all=X`. Its body may have any indentation.
    Field,
}

fn is_rule(text: &str) -> bool {
    let mut characters = text.trim_end().chars();
    characters
        .next()
        .is_some_and(|mark| mark.is_ascii_punctuation() && characters.all(|other| other == mark))
}

pub(crate) fn underlines(title: &str, rule: &str) -> bool {
    // docutils accepts a rule that is shorter than its title, from four marks on.
    let needed = title.trim().chars().count().min(4);
    is_rule(rule) && rule.trim_end().len() >= needed
}

/// A directive, comment, target or footnote.
pub(crate) fn starts_explicit_markup(text: &str) -> bool {
    text.trim_end() == ".." || text.starts_with(".. ") || text.starts_with("..\t")
}

/// The mark of an option list's item.
pub(crate) fn option_mark(text: &str) -> Option<ItemMark> {
    static MARK: LazyLock<Regex> = LazyLock::new(|| {
        let argument = r"(?:[a-zA-Z][\w-]*|<[^<>]+>)";
        let option = format!(
            r"(?:[-+][a-zA-Z0-9](?: ?{argument})?|(?:--|/)[a-zA-Z0-9][\w-]*(?:[ =]{argument})?)"
        );
        Regex::new(&format!(r"^{option}(?:, {option})*  +")).expect("valid")
    });

    if !text.starts_with(['-', '+', '/']) {
        return None;
    }
    Some(ItemMark {
        kind: ItemKind::Field,
        length: MARK.find(text)?.end(),
    })
}

/// A bullet, a number or a field's name.
pub(crate) fn item_mark(text: &str) -> Option<ItemMark> {
    static MARK: LazyLock<Regex> = LazyLock::new(|| {
        let number = r"(?:\d+|#|[a-zA-Z]|[ivxlcdm]+|[IVXLCDM]+)";
        Regex::new(&format!(
            r"^(?:[-+*•‣⁃]|{number}[.)]|\({number}\))(?:[ \t]+|$)"
        ))
        .expect("valid")
    });
    if text.starts_with(':') {
        return field_mark(text);
    }
    let first_word = text.split([' ', '\t']).next()?;
    let kind = if first_word.ends_with(['.', ')']) {
        ItemKind::Number
    } else if first_word.ends_with(['-', '+', '*', '•', '‣', '⁃']) {
        ItemKind::Bullet
    } else {
        return None;
    };
    Some(ItemMark {
        kind,
        length: MARK.find(text)?.end(),
    })
}

/// `:name:`. Docs have so many fields and roles that a regex here took a third of a scan.
fn field_mark(text: &str) -> Option<ItemMark> {
    let mut characters = text.strip_prefix(':')?.chars();
    characters
        .next()
        .filter(|first| !matches!(first, ':' | ' '))?;
    while let Some(character) = characters.next() {
        let rest = characters.as_str();
        if character == ':' && (rest.is_empty() || rest.starts_with([' ', '\t'])) {
            return Some(ItemMark {
                kind: ItemKind::Field,
                length: text.len() - rest.trim_start_matches([' ', '\t']).len(),
            });
        }
        // That makes it a role.
        if character == ':' && rest.starts_with('`') {
            return None;
        }
        if matches!(character, ':' | '\\') {
            characters.next();
        }
    }
    None
}

/// Whether `head`, the text after `..`, is a target, or a marker of Sybil's or doctestplus'.
/// Indented text after a blank line is no part of those.
pub(crate) fn ends_at_blank_line(head: &str) -> bool {
    let starts = ["_", "skip:", "clear-namespace", "doctest-"];
    starts.iter().any(|start| head.starts_with(start)) && split_directive(head).is_none()
}

/// The name in Sybil's `.. -> name`.
pub(crate) fn capture_name(text: &str) -> Option<&str> {
    let arrow = text.strip_prefix("..")?.trim_start();
    let tip = arrow.strip_prefix('-')?.trim_start_matches('-');
    let name = tip.strip_prefix('>')?.trim();
    let is_name = !name.is_empty()
        && name
            .chars()
            .all(|part| part.is_alphanumeric() || part == '_');
    if is_name { Some(name) } else { None }
}

/// The name and argument of `name:: argument`.
pub(crate) fn split_directive(text: &str) -> Option<(&str, &str)> {
    let (name, argument) = text.split_once("::")?;
    let name = name.strip_suffix(' ').unwrap_or(name);
    let is_name = name.starts_with(char::is_alphanumeric)
        && name
            .chars()
            .all(|part| part.is_alphanumeric() || "-_+:.".contains(part));
    let is_argument = argument.is_empty() || argument.starts_with([' ', '\t']);
    if !is_name || !is_argument {
        return None;
    }
    Some((name, argument.trim()))
}

/// Whether a paragraph's last line ends in an unescaped `::`.
pub(crate) fn announces_literal(text: &str) -> bool {
    let text = text.trim_end();
    text.ends_with("::") && !text.ends_with("\\::")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_ends_at_the_first_colon_before_a_blank() {
        for (text, length) in [
            (":a:", Some(3)),
            (":param é:  b: c", Some(12)),
            (":a:b: c", Some(6)),
            (r":a\: b: c", Some(8)),
            (":class:`a`: b", None),
            (":a:: b", None),
            (": a: b", None),
            ("::", None),
        ] {
            assert_eq!(item_mark(text).map(|mark| mark.length), length, "{text}");
        }
    }
}
