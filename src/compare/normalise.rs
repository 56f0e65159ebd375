//! Rewritings that remove a difference which does not count.

use std::borrow::Cow;
use std::fmt::Write;
use std::sync::LazyLock;

use regex_lite::Regex;

/// Python counts the four separator controls as whitespace too.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || ('\x1c'..='\x1f').contains(&character)
}

pub fn map_lines(text: &str, change: impl Fn(&str) -> &str) -> String {
    text.split('\n').map(change).collect::<Vec<_>>().join("\n")
}

/// `doctest` compares with everything beyond ASCII written as a backslash escape.
pub fn escaped_to_ascii(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        let _ = match u32::from(character) {
            0..0x80 => escaped.write_char(character),
            code @ 0x80..0x100 => write!(escaped, "\\x{code:02x}"),
            code @ 0x100..0x10000 => write!(escaped, "\\u{code:04x}"),
            code => write!(escaped, "\\U{code:08x}"),
        };
    }
    escaped.into()
}

pub fn words_joined_by(text: &str, glue: &str) -> String {
    let words: Vec<_> = text
        .split(is_blank)
        .filter(|word| !word.is_empty())
        .collect();
    words.join(glue)
}

pub fn without_trailing_blanks(text: &str) -> String {
    map_lines(text, str::trim_end)
}

pub fn with_single_quotes(text: &str) -> String {
    text.replace('"', "'").replace("\\'", "'")
}

pub fn without_unicode_prefixes(text: &str) -> String {
    without_string_prefixes(text, 'u')
}

pub fn without_bytes_prefixes(text: &str) -> String {
    without_string_prefixes(text, 'b')
}

fn without_string_prefixes(text: &str, letter: char) -> String {
    let opens_string = |rest: &str| {
        let rest = rest.strip_prefix(['r', 'R']).unwrap_or(rest);
        rest.starts_with(['\'', '"'])
    };
    let mut kept = String::with_capacity(text.len());
    let mut after_word = false;
    let mut in_prefix = false;
    for (index, character) in text.char_indices() {
        let is_prefix = !after_word
            && character.eq_ignore_ascii_case(&letter)
            && opens_string(&text[index + 1..]);
        if !is_prefix {
            kept.push(character);
        }
        // The quote after a prefix opens a string, so the second `b` of `b'b'` is text.
        after_word = in_prefix || character.is_alphanumeric() || character == '_';
        in_prefix = is_prefix || (in_prefix && character.is_alphabetic());
    }
    kept
}

/// doctestplus' `FIX`: a dtype's byte order and width, and Python 2's `L`.
pub fn without_platform_details(text: &str) -> String {
    static ORDER_OR_LONG: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"(['"])[|<>]([biufcSaUV][0-9]+['"])|([0-9])L"#).expect("valid")
    });
    static WIDTH: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#"(['"][iu])[48](['"])"#).expect("valid"));
    let text = ORDER_OR_LONG.replace_all(text, "$1$2$3");
    WIDTH.replace_all(&text, "$1$2").into_owned()
}

/// `None` unless all of the text is in quotes.
pub fn unquoted(text: &str) -> Option<String> {
    let inner = ['\'', '"']
        .iter()
        .find_map(|quote| text.trim().strip_prefix(*quote)?.strip_suffix(*quote))?;
    Some(format!("{inner}\n"))
}

/// Without colour codes, and without what a carriage return has overwritten.
pub fn as_a_terminal_shows(text: &str) -> String {
    static ESCAPE_CODE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\x1b\[[0-?]*[ -/]*[@-~]").expect("valid"));
    let visible = map_lines(&ESCAPE_CODE.replace_all(text, ""), |line| {
        line.trim_end().rsplit('\r').next().unwrap_or_default()
    });
    format!("{}\n", visible.trim_end())
}
