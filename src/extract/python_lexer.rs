//! Just enough of Python's lexical rules to tell code from strings and comments.
//! It never fails: Python itself judges the syntax.

use std::ops::Range;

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
}

fn is_word_part(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// No bracket can be open here. One seems to be after `f"{a["("]}"`, which is read as two strings.
fn starts_definition(line: &[u8]) -> bool {
    let code = &line[line
        .iter()
        .take_while(|byte| matches!(byte, b' ' | b'\t'))
        .count()..];
    ["def ", "class ", "async def "]
        .iter()
        .any(|keyword| code.starts_with(keyword.as_bytes()))
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str) -> Self {
        Self {
            text,
            at: 0,
            open_brackets: 0,
        }
    }

    fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|byte| wanted(**byte)).count();
    }

    fn string(&mut self) -> Kind {
        let rest = self.rest();
        let quote = if rest.starts_with(&[rest[0]; 3]) {
            &rest[..3]
        } else {
            &rest[..1]
        };
        self.at += quote.len();
        while let Some(&byte) = self.rest().first() {
            if self.rest().starts_with(quote) {
                self.at += quote.len();
                return Kind::String { closed: true };
            }
            if byte == b'\n' && quote.len() == 1 {
                return Kind::String { closed: true };
            }
            self.at = self
                .text
                .len()
                .min(self.at + if byte == b'\\' { 2 } else { 1 });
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
}

impl<'t> Iterator for Lexer<'t> {
    type Item = Token<'t>;

    fn next(&mut self) -> Option<Token<'t>> {
        loop {
            match self.rest() {
                [b' ' | b'\t' | b'\x0c', ..] => self.at += 1,
                [b'\n', next @ ..] if self.open_brackets > 0 && starts_definition(next) => {
                    self.open_brackets = 0
                }
                [b'\n', ..] if self.open_brackets > 0 => self.at += 1,
                [b'\\', b'\n', ..] => self.at += 2,
                _ => break,
            }
        }
        let start = self.at;
        let kind = match *self.rest().first()? {
            b'#' => {
                self.skip_while(|byte| byte != b'\n');
                Kind::Comment
            }
            b'"' | b'\'' => self.string(),
            byte if is_word_part(byte) => self.word_or_string(),
            byte => {
                self.at += 1;
                match byte {
                    b'(' | b'[' | b'{' => self.open_brackets += 1,
                    b')' | b']' | b'}' => self.open_brackets = self.open_brackets.saturating_sub(1),
                    _ => {}
                }
                if byte == b'\n' {
                    Kind::Newline
                } else {
                    Kind::Symbol
                }
            }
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
    let (mut line, mut counted) = (0, 0);
    Lexer::new(code)
        .filter(|token| token.kind == Kind::Comment)
        .map(move |token| {
            line +=
                memchr::memchr_iter(b'\n', &code.as_bytes()[counted..token.range.start]).count();
            counted = token.range.start;
            (line, token.text)
        })
}
