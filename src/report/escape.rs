//! Text from documents and examples stays text: what a reader could not see, or a terminal would obey, is spelt out.

use std::borrow::Cow;
use std::fmt::Write;

fn spell(text: &str, is_special: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.chars().any(&is_special) {
        return text.into();
    }
    let mut spelt = String::with_capacity(text.len());
    for character in text.chars() {
        let _ = match (character, u32::from(character)) {
            _ if !is_special(character) => spelt.write_char(character),
            ('\r', _) => spelt.write_str("\\r"),
            ('\n', _) => spelt.write_str("\\n"),
            (_, code @ ..0x100) => write!(spelt, "\\x{code:02x}"),
            (_, code) => write!(spelt, "\\u{code:04x}"),
        };
    }
    spelt.into()
}

/// Controls, the marks that reorder text, and the two characters that XML cannot hold.
fn is_unsafe(character: char) -> bool {
    character.is_control() && !matches!(character, '\n' | '\t')
        || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

pub fn harmless(text: &str) -> Cow<'_, str> {
    spell(text, is_unsafe)
}

/// As `harmless`, for a place that holds one line of limited length.
pub fn one_line(text: &str) -> String {
    spell(&crate::outcome::head_and_tail(text, 400), |character| {
        is_unsafe(character) || character == '\n'
    })
    .into_owned()
}

/// For the changed lines of a diff, where a blank that looks like another may be the whole difference.
pub fn revealed(text: &str) -> String {
    let is_invisible = |character: char| {
        character.is_whitespace() && !matches!(character, ' ' | '\t')
            || matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{300}'..='\u{36f}')
    };
    spell(text, |character| {
        is_unsafe(character) || is_invisible(character)
    })
    .replace('\t', "→")
}

/// On one line, and without braces, so that Markdown and mdBook pass it through untouched.
pub fn html(text: &str) -> String {
    quick_xml::escape::escape(harmless(text))
        .replace('\n', "&#10;")
        .replace('{', "&#123;")
}
