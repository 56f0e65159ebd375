//! Where a Python file's definitions and string literals stand, found without importing it.

use std::collections::HashMap;

use super::python_lexer::{Kind, Lexer, Token};

#[derive(Debug)]
pub struct Definition {
    /// Dotted, from the module down: `Box.size`.
    pub name: String,
    /// Decorators included.
    pub first_line: u32,
    pub last_line: u32,
}

/// One line of a string's value, and where its text starts in the file.
#[derive(Debug, Default)]
pub struct ValueLine {
    pub text: String,
    pub number: u32,
    pub column: usize,
}

#[derive(Debug, Default)]
pub struct Literal {
    /// What it is the docstring of; empty for the module.
    pub owner: Option<String>,
    pub lines: Vec<ValueLine>,
    pub is_raw: bool,
    pub quote: String,
    pub last_line: u32,
    /// Characters before the closing quote on the last line.
    pub closing_column: usize,
}

#[derive(Debug, Default)]
pub struct Outline {
    definitions: Vec<Definition>,
    /// The last definition of each name.
    by_name: HashMap<String, usize>,
    pub literals: Vec<Literal>,
}

/// A line and column that only ever move forward through the text.
struct Cursor<'t> {
    text: &'t str,
    byte: usize,
    line: u32,
    column: usize,
}

impl Cursor<'_> {
    fn advance_to(&mut self, byte: usize) {
        for character in self.text[self.byte..byte.max(self.byte)].chars() {
            (self.line, self.column) = if character == '\n' {
                (self.line + 1, 0)
            } else {
                (self.line, self.column + 1)
            };
        }
        self.byte = byte.max(self.byte);
    }

    fn value_line(&self) -> ValueLine {
        ValueLine {
            text: String::new(),
            number: self.line,
            column: self.column,
        }
    }
}

struct Scope {
    indent: usize,
    definition: usize,
    is_function: bool,
}

/// The character that the escape after a backslash stands for, and the escape's length.
fn unescape(rest: &str) -> Option<(Option<char>, usize)> {
    let coded = |digits: &str, radix| char::from_u32(u32::from_str_radix(digits, radix).ok()?);
    let letter = rest.chars().next()?;
    if let Some(index) = "\\'\"abfnrtv".find(letter) {
        return Some(("\\'\"\x07\x08\x0c\n\r\t\x0b".chars().nth(index), 1));
    }
    let length = match letter {
        '\n' => return Some((None, 1)),
        '0'..='7' => {
            let length = rest
                .bytes()
                .take(3)
                .take_while(|digit| (b'0'..=b'7').contains(digit))
                .count();
            return Some((coded(&rest[..length], 8), length));
        }
        'x' => 3,
        'u' => 5,
        'U' => 9,
        _ => return None,
    };
    Some((Some(coded(rest.get(1..length)?, 16)?), length))
}

impl Literal {
    pub fn is_comment(&self) -> bool {
        self.quote.is_empty()
    }

    /// Adds one string token's value; adjacent tokens make one literal.
    fn append(&mut self, token: &Token<'_>, cursor: &mut Cursor<'_>) {
        let quoted = token
            .text
            .trim_start_matches(|letter: char| letter.is_ascii_alphabetic());
        let quote = if quoted.starts_with("\"\"\"") || quoted.starts_with("'''") {
            &quoted[..3]
        } else {
            &quoted[..1]
        };
        self.is_raw = token.text[..token.text.len() - quoted.len()].contains(['r', 'R']);
        self.quote = quote.to_owned();
        let body = &quoted[quote.len()..];
        let mut byte = token.range.end - body.len();
        let end = byte + body.strip_suffix(quote).unwrap_or(body).len();
        let mut line = self.lines.pop().unwrap_or_default();
        let mut is_blank = line.text.is_empty();
        loop {
            cursor.advance_to(byte);
            if line.text.is_empty() {
                line = cursor.value_line();
            }
            let rest = &cursor.text[byte..end];
            let Some(first) = rest.chars().next() else {
                break;
            };
            let escape = (first == '\\' && !self.is_raw)
                .then(|| unescape(&rest[1..]))
                .flatten();
            let (character, length) = escape
                .map_or((Some(first), first.len_utf8()), |(value, size)| {
                    (value, size + 1)
                });
            byte += length;
            match character {
                Some('\n') => self.lines.push(std::mem::take(&mut line)),
                Some(character) => line.text.push(character),
                // Only blanks came before this joined line, so the text starts on the next one.
                None if is_blank => line.number += 1,
                None => {}
            }
            is_blank =
                line.text.is_empty() || is_blank && character.is_none_or(char::is_whitespace);
        }
        self.lines.push(line);
        (self.last_line, self.closing_column) = (cursor.line, cursor.column);
    }
}

impl Outline {
    /// `text` must have LF line ends.
    pub fn of(text: &str) -> Self {
        let mut reader = Reader {
            outline: Self::default(),
            cursor: Cursor {
                text,
                byte: 0,
                line: 1,
                column: 0,
            },
            scopes: Vec::new(),
            awaits_docstring: Some(String::new()),
            decorated_from: None,
        };
        let mut statement = Vec::new();
        for token in Lexer::new(text) {
            match token.kind {
                Kind::Comment if token.text.starts_with("#:") && statement.is_empty() => {
                    reader.doc_comment(&token)
                }
                Kind::Comment => {}
                Kind::Newline => reader.statement(&std::mem::take(&mut statement)),
                _ => statement.push(token),
            }
        }
        reader.statement(&statement);
        reader.outline
    }

    pub fn definition(&self, name: &str) -> Option<&Definition> {
        self.by_name
            .get(name)
            .map(|index| &self.definitions[*index])
    }
}

struct Reader<'t> {
    outline: Outline,
    cursor: Cursor<'t>,
    scopes: Vec<Scope>,
    awaits_docstring: Option<String>,
    decorated_from: Option<u32>,
}

fn is_string(token: &Token<'_>) -> bool {
    matches!(token.kind, Kind::String { .. })
}

impl Reader<'_> {
    fn statement(&mut self, tokens: &[Token<'_>]) {
        let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else {
            return;
        };
        self.cursor.advance_to(first.range.start);
        let (line, indent) = (self.cursor.line, self.cursor.column);
        self.scopes
            .truncate(self.scopes.partition_point(|scope| scope.indent < indent));
        let is_bracket = |token: &Token<'_>| matches!(token.text, "(" | ")");
        let is_bare_string = tokens
            .iter()
            .all(|token| is_string(token) || is_bracket(token));
        let mut owner = self.awaits_docstring.take().filter(|_| is_bare_string);
        let words: Vec<_> = tokens.iter().take(3).map(|token| token.text).collect();
        match words[..] {
            ["@", ..] => drop(self.decorated_from.get_or_insert(line)),
            [keyword @ ("def" | "class"), name, ..] | ["async", keyword @ "def", name] => {
                self.define(name, keyword == "def", line, indent);
                if matches!(tokens, [.., colon, string] if colon.text == ":" && is_string(string)) {
                    owner = self.awaits_docstring.take();
                }
            }
            [name, ".", "__doc__"] => owner = Some(name.to_owned()),
            _ => {}
        }
        let value_end = tokens
            .iter()
            .rfind(|token| token.text != ")")
            .unwrap_or(last);
        for strings in tokens
            .chunk_by(|a, b| is_string(a) == is_string(b))
            .filter(|run| is_string(&run[0]))
        {
            let owner = owner
                .clone()
                .filter(|_| strings[strings.len() - 1].range == value_end.range);
            let mut literal = Literal {
                owner,
                ..Literal::default()
            };
            strings
                .iter()
                .for_each(|token| literal.append(token, &mut self.cursor));
            self.outline.literals.push(literal);
        }
        self.cursor.advance_to(last.range.end);
        for scope in &self.scopes {
            self.outline.definitions[scope.definition].last_line = self.cursor.line;
        }
    }

    /// Autodoc takes a run of `#:` comments for the docstring of the assignment below.
    fn doc_comment(&mut self, token: &Token<'_>) {
        let text = &token.text["#:".len()..];
        self.cursor.advance_to(token.range.end - text.len());
        let line = ValueLine {
            text: text.to_owned(),
            ..self.cursor.value_line()
        };
        let literals = &mut self.outline.literals;
        if literals
            .last()
            .is_none_or(|last| !last.is_comment() || last.last_line + 1 != line.number)
        {
            literals.push(Literal::default());
        }
        if let Some(comment) = literals.last_mut() {
            comment.last_line = line.number;
            comment.lines.push(line);
        }
    }

    fn define(&mut self, name: &str, is_function: bool, line: u32, indent: usize) {
        let definitions = &mut self.outline.definitions;
        let name = match self.scopes.last() {
            Some(outer) => format!("{}.{name}", definitions[outer.definition].name),
            None => name.to_owned(),
        };
        // What a function defines is out of `doctest`'s reach.
        self.awaits_docstring =
            (!self.scopes.iter().any(|scope| scope.is_function)).then(|| name.clone());
        self.scopes.push(Scope {
            indent,
            definition: definitions.len(),
            is_function,
        });
        self.outline.by_name.insert(name.clone(), definitions.len());
        definitions.push(Definition {
            name,
            first_line: self.decorated_from.take().unwrap_or(line),
            last_line: line,
        });
    }
}
