//! Tells by its looks whether a line may have been written by a person rather than printed.

use std::sync::LazyLock;

use regex_lite::Regex;

/// What a line looks like, if not like data.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Writing {
    /// Four words or more, with a capital first or a stop last.
    Sentence,
    /// Any other run of words.
    Phrase,
    /// `:param x:`, `@return` or `.. note::`.
    Field,
    Heading,
    Comment,
    ClosingQuotes,
    /// A statement that lacks its prompt.
    Code,
    /// A value, and then words about it.
    Remark,
}

impl Writing {
    pub fn is_wordy(self) -> bool {
        matches!(self, Self::Sentence | Self::Phrase)
    }
}

/// With one of these, even a word or two are prose: "or", "as expected", "see below".
const CONNECTIVES: [&str; 22] = [
    "also",
    "and",
    "as",
    "because",
    "but",
    "e.g",
    "equivalently",
    "etc",
    "i.e",
    "if",
    "is",
    "now",
    "or",
    "see",
    "so",
    "the",
    "then",
    "versus",
    "vs",
    "whereas",
    "which",
    "with",
];
/// Words that are values.
const CONSTANTS: [&str; 7] = ["True", "False", "None", "nan", "NaN", "NaT", "inf"];
const STOPS: [char; 8] = ['.', ':', '?', '!', '。', '：', '？', '！'];

fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("valid")
}

/// The marks that give a line away, whatever its words.
static MARKS: LazyLock<[(Writing, Regex); 5]> = LazyLock::new(|| {
    let heading = concat!(
        r"^[A-Z][a-z]+( [A-Za-z]+)?:$|^\*\*[^*]+\*\*",
        r"|^(?i:notes?|todo|fixme|nb|tip|hint|args|returns?|yields?|raises|see also):\s",
    );
    let code =
        r"^(>>? ?>?|\.\.) ?[a-z_]\w*[.(]|^>> |^print\(|^import \w|^from \S+ import |^[\w.]+ = \S";
    [
        (Writing::ClosingQuotes, pattern(r#"^("""|''')|("""|''')$"#)),
        (Writing::Comment, pattern(r"^(#|//|<!--|% )")),
        (
            Writing::Field,
            pattern(r"^:\w[^:]*:(\s|$)|^@[a-z]+(\s|:|$)|^\.\. [\w\[|]"),
        ),
        (Writing::Heading, pattern(heading)),
        (Writing::Code, pattern(code)),
    ]
});

/// The runs of letters and digits.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric())
        .filter(|word| !word.is_empty())
}

/// What each line looks like. A line is a heading too if the next one underlines it.
pub fn writing_in_each(lines: &[&str]) -> Vec<Option<Writing>> {
    let mut found: Vec<_> = lines.iter().map(|line| writing_in(line)).collect();
    for (index, pair) in lines.windows(2).enumerate() {
        let (title, below) = (pair[0].trim(), pair[1].trim());
        let is_underline = below.len() >= 3 && below.chars().all(|mark| "-=~^*".contains(mark));
        if is_underline && title.starts_with(char::is_alphabetic) && !title.contains("  ") {
            found[index] = Some(Writing::Heading);
        }
    }
    found
}

pub fn writing_in(line: &str) -> Option<Writing> {
    let line = line.trim();
    if let Some((writing, _)) = MARKS.iter().find(|(_, mark)| mark.is_match(line)) {
        return Some(*writing);
    }
    let text = without_values(line);
    let plain: Vec<_> = text.split(' ').filter_map(plain_word).collect();
    if plain.is_empty() {
        return None;
    }
    let links = link_count(&text);
    let has_stop = text.ends_with(STOPS) && !text.ends_with("...");
    if links >= 3 && (has_stop || text.starts_with(char::is_uppercase)) {
        return Some(Writing::Sentence);
    }
    let is_short_sentence = has_stop && (links > 0 || text.starts_with(char::is_uppercase));
    let is_aside = text.starts_with(['(', '[', '.']) && links > 0;
    let has_connective = plain
        .iter()
        .any(|word| CONNECTIVES.contains(&&*word.to_lowercase()));
    if links >= 2 || is_short_sentence || is_aside || has_connective {
        return Some(Writing::Phrase);
    }
    None
}

/// The line with `0` for each string and object, whose words are data, and a word for each piece
/// of inline markup.
fn without_values(line: &str) -> String {
    static MARKUP: LazyLock<Regex> = LazyLock::new(|| pattern(r"(:[\w:]+:)?`+[^`]+`+_*"));
    static VALUE: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r#"(\B|\b[bu])'([^'\\]|\\.)*'|"([^"\\]|\\.)*"|<[^<>]*[0-9A-Z.'=:][^<>]*>"#)
    });
    VALUE
        .replace_all(&MARKUP.replace_all(line, "code"), "0")
        .into_owned()
}

/// The word in a token that is nothing but a word and its punctuation.
fn plain_word(token: &str) -> Option<&str> {
    let word = token.trim_start_matches(['(', '[', '<', '*', '_']);
    let word = word.trim_end_matches(|mark| ")]>*_,;".contains(mark) || STOPS.contains(&mark));
    let is_spelt = word.starts_with(char::is_alphabetic)
        && word
            .chars()
            .all(|letter| letter.is_alphabetic() || "-'’，、".contains(letter));
    let is_plain = (is_spelt && !CONSTANTS.contains(&word)) || CONNECTIVES.contains(&word);
    if is_plain { Some(word) } else { None }
}

/// How often a word follows a word after just one space. Lists and tables have few such links.
fn link_count(text: &str) -> usize {
    let tokens: Vec<_> = text.split(' ').collect();
    let is_link = |pair: &&[&str]| {
        pair.iter().all(|token| plain_word(token).is_some()) && !pair[0].ends_with([',', ':'])
    };
    // Chinese and Japanese put no spaces between words, which are about two characters long.
    let is_unspaced = |letter: &char| ('\u{3040}'..='\u{9fff}').contains(letter);
    tokens.windows(2).filter(is_link).count() + text.chars().filter(is_unspaced).count() / 3
}

/// The mark that starts a remark after a value, as in `0.67  # two thirds` or `4 (the default)`.
pub fn remark_mark(line: &str) -> Option<String> {
    static MARKED: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"\S\s+(#|//|<-+|<=+|--|—|←)(\s+\S|[^\s\d>=-])"));
    let text = without_values(line.trim());
    if let Some(found) = MARKED.captures(&text) {
        return Some(found[1].to_owned());
    }
    let (value, aside) = text.strip_suffix(')')?.rsplit_once(" (")?;
    let has_words = |text: &str| text.split(' ').any(|token| plain_word(token).is_some());
    if value.ends_with(',') || !has_words(aside) || (has_words(value) && link_count(aside) == 0) {
        return None;
    }
    Some("(".to_owned())
}

#[cfg(test)]
mod tests {
    use super::Writing::*;
    use super::*;

    #[test]
    fn what_people_write_is_told_apart() {
        for (line, writing) in [
            (
                "The width is given in metres, and cannot be negative.",
                Sentence,
            ),
            ("Die Breite wird in Metern angegeben", Sentence),
            ("宽度以米为单位，不能为负数。", Sentence),
            ("Compare :func:`a.b` and ``c(1)``.", Sentence),
            ("or", Phrase),
            ("Simple.", Phrase),
            ("(output truncated)", Phrase),
            ("4, as expected", Phrase),
            (":param n: any number", Field),
            ("@return: 1", Field),
            (".. versionadded:: 1.2", Field),
            ("Args:", Heading),
            ("Returns: int", Heading),
            ("# now square it", Comment),
            ("\"\"\"", ClosingQuotes),
            ("y = x + 1", Code),
            (">> x", Code),
        ] {
            assert_eq!(writing_in(line), Some(writing), "{line}");
        }
        assert_eq!(writing_in_each(&["Notes", "-----"]), [Some(Heading), None]);
    }

    #[test]
    fn data_is_not_writing() {
        for line in [
            "1.",
            "row 2",
            "wrong",
            "'The width is given in metres.'",
            "{'a': 'it is so', \"b\": None}",
            "[True False True]",
            "(x, y, z)",
            "[<Fig object at 0x7f>, <function f at ...>]",
            "name  age  city",
            "Name: a, dtype: int64",
            "x**2 + sin(y)",
            "<BLANKLINE>",
            "...",
        ] {
            assert_eq!(writing_in(line), None, "{line}");
        }
    }

    #[test]
    fn a_remark_follows_a_value() {
        for (line, mark) in [
            ("0.67  # two thirds", Some("#")),
            ("[1] #random", Some("#")),
            ("4 <- doubled", Some("<-")),
            ("0.67 (rounded)", Some("(")),
            ("five files (or fewer perhaps)", Some("(")),
            ("five files (cached)", None),
            ("'a # b'", None),
            ("Issue #12", None),
            ("(x, (y, z))", None),
        ] {
            assert_eq!(remark_mark(line).as_deref(), mark, "{line}");
        }
    }
}
