//! The value of a Python string literal, line by line, with each line's place in the file.

use super::fstring::opening_quote;
use super::lexer::Token;

/// One line of a string's value, and where its text starts in the file.
#[derive(Debug, Default)]
pub struct ValueLine {
    pub text: String,
    pub number: u32,
    pub column: usize,
}

/// Adjacent strings, or a run of `#:` comments.
#[derive(Debug, Default)]
pub struct Literal {
    /// What it is the docstring of; empty for the module.
    pub owner: Option<String>,
    /// The attribute that it documents, which Python itself does not record.
    pub attribute: Option<String>,
    /// It stands in a function's body, and is not that function's docstring.
    pub is_local: bool,
    /// It stands under an `if`, a `try` or their like.
    pub is_conditional: bool,
    pub lines: Vec<ValueLine>,
    pub is_raw: bool,
    pub quote: String,
    pub last_line: u32,
    /// Characters before the closing quote on the last line.
    pub closing_column: usize,
    /// The lines on which an escape such as `\n` stands for a character that cannot be seen.
    pub control_escapes: Vec<u32>,
}

/// A line and column that only ever move forward through the text.
pub(crate) struct Cursor<'t> {
    text: &'t str,
    byte: usize,
    pub line: u32,
    pub column: usize,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str) -> Self {
        Self {
            text,
            byte: 0,
            line: 1,
            column: 0,
        }
    }

    pub fn advance_to(&mut self, byte: usize) {
        if byte <= self.byte {
            return;
        }
        for character in self.text[self.byte..byte].chars() {
            if character == '\n' {
                self.line += 1;
                self.column = 0;
            } else {
                self.column += 1;
            }
        }
        self.byte = byte;
    }

    /// An empty line that starts here.
    pub(crate) fn value_line(&self) -> ValueLine {
        ValueLine {
            text: String::new(),
            number: self.line,
            column: self.column,
        }
    }
}

/// One character of a string as it is written: by itself, or as an escape.
pub(crate) struct Written {
    /// `None` for a backslash that joins two lines.
    pub value: Option<char>,
    /// In bytes.
    pub length: usize,
}

/// The escape that `text` starts with, if Python knows it.
pub(crate) fn read_escape(text: &str) -> Option<Written> {
    let escape = text.strip_prefix('\\')?;
    let value = match escape.chars().next()? {
        '\n' => None,
        itself @ ('\\' | '\'' | '"') => Some(itself),
        'a' => Some('\x07'),
        'b' => Some('\x08'),
        'f' => Some('\x0c'),
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        'v' => Some('\x0b'),
        '0'..='7' => {
            let is_octal = |digit: &u8| (b'0'..=b'7').contains(digit);
            let digits = escape.bytes().take(3).take_while(is_octal).count();
            return read_code(text, "\\".len(), digits, 8);
        }
        'x' => return read_code(text, "\\x".len(), 2, 16),
        'u' => return read_code(text, "\\u".len(), 4, 16),
        'U' => return read_code(text, "\\U".len(), 8, 16),
        _ => return None,
    };
    Some(Written { value, length: 2 })
}

/// An escape that gives a character's number, in `digits` digits from byte `start` on.
fn read_code(text: &str, start: usize, digits: usize, radix: u32) -> Option<Written> {
    let length = start + digits;
    let code = u32::from_str_radix(text.get(start..length)?, radix).ok()?;
    Some(Written {
        value: Some(char::from_u32(code)?),
        length,
    })
}

impl Literal {
    pub fn is_comment(&self) -> bool {
        self.quote.is_empty()
    }

    /// Adds one string token's value; adjacent tokens make one literal.
    pub(crate) fn append(&mut self, token: &Token<'_>, cursor: &mut Cursor<'_>) {
        let quoted = token
            .text
            .trim_start_matches(|letter: char| letter.is_ascii_alphabetic());
        let prefix = &token.text[..token.text.len() - quoted.len()];
        let quote = opening_quote(quoted);
        self.is_raw = prefix.contains(['r', 'R']);
        self.quote = quote.to_owned();

        let after_quote = &quoted[quote.len()..];
        let body = after_quote.strip_suffix(quote).unwrap_or(after_quote);
        let mut byte = token.range.end - after_quote.len();
        let end = byte + body.len();
        let mut line = self.lines.pop().unwrap_or_default();
        let mut is_blank = line.text.is_empty();
        loop {
            cursor.advance_to(byte);
            if line.text.is_empty() {
                line = cursor.value_line();
            }
            let Some(written) = self.read_character(&cursor.text[byte..end]) else {
                break;
            };
            byte += written.length;
            if written.length > 1 && written.value.is_some_and(|value| value.is_ascii_control()) {
                self.control_escapes.push(cursor.line);
            }
            match written.value {
                Some('\n') => {
                    self.lines.push(std::mem::take(&mut line));
                    is_blank = true;
                }
                Some(character) => {
                    line.text.push(character);
                    is_blank &= character.is_whitespace();
                }
                // Only blanks came before this joined line, so the text starts on the next one.
                None if is_blank => line.number += 1,
                None => {}
            }
        }
        self.lines.push(line);
        self.last_line = cursor.line;
        self.closing_column = cursor.column;
    }

    fn read_character(&self, text: &str) -> Option<Written> {
        if !self.is_raw
            && let Some(escape) = read_escape(text)
        {
            return Some(escape);
        }
        let character = text.chars().next()?;
        Some(Written {
            value: Some(character),
            length: character.len_utf8(),
        })
    }
}
