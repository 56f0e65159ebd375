//! Compares the build of lines: how they start, and which punctuation they have.
//!
//! No list says what markup looks like. A link, a list item, a template's tag or a merge marker just
//! has marks that the example's real output lacks.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use regex_lite::Regex;

use super::prose::words;

/// What the printed lines are like.
pub struct Kinds<'t> {
    punctuation: HashSet<char>,
    /// How many lines there are of each kind.
    counts: HashMap<Kind, usize>,
    first_words: HashSet<&'t str>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Kind {
    /// The marks before the first word or number.
    opening: String,
    has_words: bool,
    has_numbers: bool,
}

/// The line without what data may vary in: each number is `0`, and each string is empty.
fn outline(line: &str) -> String {
    static STRING: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#"\B'([^'\\]|\\.)*'|"([^"\\]|\\.)*""#).expect("valid"));
    static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(
            r"(\B[-+])?\b\d+(\.\d*)?([eE][-+]?\d+)?|\b(nan|NaN|inf|True|False|None)\b|\.\.\.",
        )
        .expect("valid")
    });
    // Before a word, `1.` is a list's mark and no number.
    static ITEM_NUMBER: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^\d+\.( +[A-Za-z])").expect("valid"));
    let line = &ITEM_NUMBER.replace(line, "#.$1");
    NUMBER
        .replace_all(&STRING.replace_all(line, "''"), "0")
        .into_owned()
}

fn is_punctuation(character: &char) -> bool {
    !character.is_alphanumeric() && !character.is_whitespace() && *character != '_'
}

fn kind_of(outline: &str) -> Kind {
    let mut opening: Vec<_> = outline
        .chars()
        .take_while(|it| !it.is_alphanumeric())
        .collect();
    // An array is padded after its bracket, and its rows start with more brackets or fewer.
    if opening.first().is_some_and(|first| "[(".contains(*first)) {
        opening.truncate(1);
    }
    Kind {
        opening: opening.into_iter().collect(),
        has_words: outline.contains(char::is_alphabetic),
        has_numbers: outline.contains(char::is_numeric),
    }
}

impl<'t> Kinds<'t> {
    pub fn of(lines: &[&'t str]) -> Self {
        let mut kinds = Self {
            punctuation: HashSet::new(),
            counts: HashMap::new(),
            first_words: HashSet::new(),
        };
        for line in lines {
            let outline = outline(line);
            kinds
                .punctuation
                .extend(outline.chars().filter(is_punctuation));
            *kinds.counts.entry(kind_of(&outline)).or_default() += 1;
            kinds.first_words.extend(words(line).next());
        }
        kinds
    }

    fn has_punctuation_of(&self, outline: &str) -> bool {
        let mut marks = outline.chars().filter(is_punctuation);
        marks.all(|mark| self.punctuation.contains(&mark))
    }

    fn has_first_word_of(&self, line: &str) -> bool {
        words(line)
            .next()
            .is_some_and(|word| self.first_words.contains(word))
    }

    /// Whether `old` could have been one more of the printed lines.
    pub fn could_hold(&self, old: &str, is_amid_output: bool) -> bool {
        let outline = outline(old);
        let kind = kind_of(&outline);
        let count = self.counts.get(&kind).copied().unwrap_or(0);
        // One printed word makes no list, of which a word below it would be the next.
        let is_series =
            count > 1 || !kind.has_words || is_amid_output || self.has_first_word_of(old);
        count > 0 && is_series && self.has_punctuation_of(&outline)
    }

    /// Whether `old` could be what the example printed where it now prints `new`.
    pub fn could_become(&self, old: &str, new: &str) -> bool {
        let old_outline = outline(old);
        let opening = kind_of(&old_outline).opening;
        let starts_alike = opening.is_empty() || opening == kind_of(&outline(new)).opening;
        let has_same_label = words(old)
            .next()
            .is_some_and(|word| Some(word) == words(new).next());
        starts_alike && (has_same_label || self.has_punctuation_of(&old_outline))
    }
}
