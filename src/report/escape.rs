//! Keeps text from documents and examples as text: what a reader could not see, or a terminal
//! would obey, is spelt out.

use std::borrow::Cow;

use crate::outcome::head_and_tail;

const LONGEST_LINE: usize = 400;

fn spell(text: &str, is_special: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.chars().any(&is_special) {
        return text.into();
    }
    let mut spelt = String::with_capacity(text.len());
    for character in text.chars() {
        let code = u32::from(character);
        match character {
            _ if !is_special(character) => spelt.push(character),
            '\r' => spelt += "\\r",
            '\n' => spelt += "\\n",
            ..='\u{ff}' => spelt += &format!("\\x{code:02x}"),
            _ => spelt += &format!("\\u{code:04x}"),
        }
    }
    spelt.into()
}

fn is_unsafe(character: char) -> bool {
    match character {
        '\n' | '\t' => false,
        // The marks that reorder text.
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => true,
        // XML cannot hold these.
        '\u{fffe}' | '\u{ffff}' => true,
        _ => character.is_control(),
    }
}

fn is_invisible(character: char) -> bool {
    match character {
        ' ' | '\t' => false,
        // The soft hyphen, and others of no width.
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => true,
        // With a combining accent, a letter looks like the one that has it built in.
        '\u{300}'..='\u{36f}' => true,
        _ => character.is_whitespace(),
    }
}

pub fn harmless(text: &str) -> Cow<'_, str> {
    spell(text, is_unsafe)
}

/// As `harmless`, for a place that holds one line of limited length.
pub fn one_line(text: &str) -> String {
    let text = head_and_tail(text, LONGEST_LINE);
    spell(&text, |character| is_unsafe(character) || character == '\n').into_owned()
}

/// For the changed lines of a diff, where a blank that looks like another may be all that differs.
pub fn revealed(text: &str) -> String {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_place_spells_out_what_it_cannot_hold() {
        let text = "<é\t\x1b\u{202e}\u{200b}{\n";
        assert_eq!(harmless(text), "<é\t\\x1b\\u202e\u{200b}{\n");
        assert_eq!(one_line(text), "<é\t\\x1b\\u202e\u{200b}{\\n");
        assert_eq!(revealed(text), "<é→\\x1b\\u202e\\u200b{\\n");
        assert_eq!(html(text), "&lt;é\t\\x1b\\u202e\u{200b}&#123;&#10;");
    }
}
