//! Splits a marker comment or a fence's info string into words.

use std::iter::Peekable;
use std::str::Chars;

/// `name` or `name=value`.
#[derive(Debug, Default)]
pub struct Word {
    pub name: String,
    pub value: Option<String>,
    pub lacks_closing_quote: bool,
}

type Characters<'t> = Peekable<Chars<'t>>;

fn is_separator(character: char) -> bool {
    character.is_whitespace() || matches!(character, ',' | '{' | '}')
}

pub fn split_words(text: &str) -> Vec<Word> {
    let mut characters = text.chars().peekable();
    let mut words = Vec::new();
    loop {
        read_until(&mut characters, |next| !is_separator(next));
        if characters.peek().is_none() {
            return words;
        }
        words.push(read_word(&mut characters));
    }
}

fn read_word(characters: &mut Characters<'_>) -> Word {
    let name = read_until(characters, |next| {
        is_separator(next) || matches!(next, '=' | '"')
    });
    let mut word = Word {
        name,
        ..Word::default()
    };
    // A quoted title without a name is read as a value too, so that its words are no markers.
    let has_value = characters.next_if_eq(&'=').is_some() || characters.peek() == Some(&'"');
    if !has_value {
        return word;
    }
    match characters.next_if(|next| matches!(next, '"' | '\'')) {
        Some(quote) => {
            word.value = Some(read_quoted(characters, quote));
            word.lacks_closing_quote = characters.next().is_none();
        }
        None => word.value = Some(read_until(characters, is_separator)),
    }
    word
}

fn read_until(characters: &mut Characters<'_>, stops: impl Fn(char) -> bool) -> String {
    let mut text = String::new();
    while let Some(character) = characters.next_if(|next| !stops(*next)) {
        text.push(character);
    }
    text
}

/// Reads up to the closing quote, and leaves that.
fn read_quoted(characters: &mut Characters<'_>, quote: char) -> String {
    let mut value = String::new();
    while let Some(character) = characters.next_if(|next| *next != quote) {
        if character != '\\' {
            value.push(character);
            continue;
        }
        match characters.next() {
            Some('n') => value.push('\n'),
            Some('t') => value.push('\t'),
            Some(escaped @ ('\\' | '"' | '\'')) => value.push(escaped),
            other => {
                value.push('\\');
                value.extend(other);
            }
        }
    }
    value
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(word: &Word) -> String {
        match (&word.value, word.lacks_closing_quote) {
            (None, _) => word.name.clone(),
            (Some(value), false) => format!("{}=<{value}>", word.name),
            (Some(value), true) => format!("{}=<{value}", word.name),
        }
    }

    #[test]
    fn words_end_at_separators_outside_quotes() {
        let cases: [(&str, &[&str]); 7] = [
            (" , ", &[]),
            ("{.a,b  c}", &[".a", "b", "c"]),
            ("a=1,b=", &["a=<1>", "b=<>"]),
            ("a='x, y' b", &["a=<x, y>", "b"]),
            (r#""run it" b"#, &["=<run it>", "b"]),
            (r#"a="1\n\"2\"\d""#, &["a=<1\n\"2\"\\d>"]),
            (r#"a="open b"#, &["a=<open b"]),
        ];
        for (text, words) in cases {
            let found: Vec<_> = split_words(text).iter().map(shown).collect();
            assert_eq!(found, words, "{text}");
        }
    }
}
