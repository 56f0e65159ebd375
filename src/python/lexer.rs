//! Just enough of Python's lexical rules to tell code from strings and comments.
//! It never fails: Python itself judges the syntax.

use std::ops::Range;

use super::fstring::{self, opening_quote};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A name, keyword or number.
    Word,
    String {
        closed: bool,
    },
    Comment,
    /// The end of a logical line.
    Newline,
    Symbol,
}

#[derive(Debug, Clone)]
pub struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub range: Range<usize>,
}

/// Reads text whose lines end in LF.
pub struct Lexer<'t> {
    text: &'t str,
    at: usize,
    pub open_brackets: usize,
    /// Off after a malformed f-string, as each further one could cost a search to the text's end.
    reads_fields: bool,
}

fn is_word_part(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// No bracket can be open here, so one that a syntax error left open hides nothing below.
fn starts_definition(line: &[u8]) -> bool {
    let indent = line
        .iter()
        .take_while(|byte| matches!(byte, b' ' | b'\t'))
        .count();
    ["def ", "class ", "async def "]
        .iter()
        .any(|keyword| line[indent..].starts_with(keyword.as_bytes()))
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str) -> Self {
        Self {
            text,
            at: 0,
            open_brackets: 0,
            reads_fields: true,
        }
    }

    fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|byte| wanted(**byte)).count();
    }

    /// Skips blanks, and the line ends that do not end a logical line.
    fn skip_blanks(&mut self) {
        loop {
            match self.rest() {
                [b' ' | b'\t' | b'\x0c', ..] => self.at += 1,
                [b'\n', next_line @ ..] if self.open_brackets > 0 => {
                    if starts_definition(next_line) {
                        self.open_brackets = 0;
                        return;
                    }
                    self.at += 1;
                }
                [b'\\', b'\n', ..] => self.at += 2,
                _ => return,
            }
        }
    }

    fn string(&mut self) -> Kind {
        if self.reads_fields && fstring::has_fields(&self.text.as_bytes()[..self.at]) {
            if let Some(length) = fstring::length(&self.text[self.at..]) {
                self.at += length;
                return Kind::String { closed: true };
            }
            self.reads_fields = false;
        }
        let quote = opening_quote(&self.text[self.at..]).as_bytes();
        self.at += quote.len();
        while let Some(&byte) = self.rest().first() {
            if self.rest().starts_with(quote) {
                self.at += quote.len();
                return Kind::String { closed: true };
            }
            // A syntax error, which must not swallow the lines below.
            if byte == b'\n' && quote.len() == 1 {
                return Kind::String { closed: true };
            }
            let length = if byte == b'\\' { 2 } else { 1 };
            self.at = self.text.len().min(self.at + length);
        }
        Kind::String { closed: false }
    }

    fn word_or_string(&mut self) -> Kind {
        let start = self.at;
        self.skip_while(is_word_part);
        let word = &self.text.as_bytes()[start..self.at];
        let is_prefix = word.len() <= 2 && word.iter().all(|letter| b"rbuftRBUFT".contains(letter));
        if is_prefix && matches!(self.rest().first(), Some(b'"' | b'\'')) {
            self.string()
        } else {
            Kind::Word
        }
    }

    fn newline_or_symbol(&mut self, byte: u8) -> Kind {
        self.at += 1;
        match byte {
            b'\n' => return Kind::Newline,
            b'(' | b'[' | b'{' => self.open_brackets += 1,
            b')' | b']' | b'}' => self.open_brackets = self.open_brackets.saturating_sub(1),
            _ => {}
        }
        Kind::Symbol
    }
}

impl<'t> Iterator for Lexer<'t> {
    type Item = Token<'t>;

    fn next(&mut self) -> Option<Token<'t>> {
        self.skip_blanks();
        let start = self.at;
        let kind = match *self.rest().first()? {
            b'#' => {
                self.skip_while(|byte| byte != b'\n');
                Kind::Comment
            }
            b'"' | b'\'' => self.string(),
            byte if is_word_part(byte) => self.word_or_string(),
            byte => self.newline_or_symbol(byte),
        };
        Some(Token {
            kind,
            text: &self.text[start..self.at],
            range: start..self.at,
        })
    }
}

/// Each comment of `code`, with the index of its line.
pub fn comments(code: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut line = 0;
    let mut previous_start = 0;
    Lexer::new(code)
        .filter(|token| token.kind == Kind::Comment)
        .map(move |token| {
            line += code[previous_start..token.range.start]
                .matches('\n')
                .count();
            previous_start = token.range.start;
            (line, token.text)
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_tokens(cases: &[(&str, &[&str])]) {
        for (code, expected) in cases {
            let tokens: Vec<_> = Lexer::new(code).map(|token| token.text).collect();
            assert_eq!(tokens, *expected, "{code}");
        }
    }

    #[test]
    fn tells_code_from_strings_and_comments() {
        assert_tokens(&[
            ("é = rb'#' # c", &["é", "=", "rb'#'", "# c"]),
            (r"'a\'b' c", &[r"'a\'b'", "c"]),
            ("\"\"\"a\n\"b\"\"\" c", &["\"\"\"a\n\"b\"\"\"", "c"]),
            ("(a\n)\\\nb\n", &["(", "a", ")", "b", "\n"]),
            ("'open\na", &["'open", "\n", "a"]),
        ]);
    }

    #[test]
    fn an_f_string_is_one_token_whatever_its_fields_hold() {
        let strings = [
            r##"f"{a["#"]}""##,
            r#"f"{a.split("'''")}""#,
            r#"F"{f"{f"{1}"}"}""#,
            r#"rt"\{a["("]}""#,
            r#"f"{a:'^#{b["}"]}x}""#,
            r#"f"{{ {a!r} { {1: "}"}[1] } \N{EM DASH}""#,
            "f'{a # it's }\n}'",
        ];
        for string in strings {
            assert_tokens(&[(&format!("{string} # c"), &[string, "# c"])]);
        }
        assert_tokens(&[("f'{a' b\nc", &["f'{a'", "b", "\n", "c"])]);
        assert_tokens(&[("if'{' in'}'", &["if", "'{'", "in", "'}'"])]);
    }

    #[test]
    fn comments_know_their_line() {
        let found: Vec<_> = comments("# a\n\"\"\"\n# no\n\"\"\" # b").collect();
        assert_eq!(found, [(0, "# a"), (3, "# b")]);
    }
}
