//! Where a Python file's definitions and string literals stand, found without importing it.

use std::collections::HashMap;

use super::lexer::{Kind, Lexer, Token};
use super::literal::Cursor;
pub use super::literal::{Literal, ValueLine};

#[derive(Debug)]
pub struct Definition {
    /// Dotted, from the module down: `Box.size`.
    pub name: String,
    /// Decorators included.
    pub first_line: u32,
    pub last_line: u32,
}

#[derive(Debug, Default)]
pub struct Outline {
    definitions: Vec<Definition>,
    /// The last definition of each name.
    by_name: HashMap<String, usize>,
    pub literals: Vec<Literal>,
}

impl Outline {
    /// `text` must have LF line ends.
    pub fn of(text: &str) -> Self {
        let mut reader = Reader {
            outline: Self::default(),
            cursor: Cursor::new(text),
            scopes: Vec::new(),
            // The module, whose name is empty.
            awaits_docstring: Some(String::new()),
            last_attribute: None,
            first_decorator_line: None,
        };
        let mut statement = Vec::new();
        for token in Lexer::new(text) {
            match token.kind {
                Kind::Comment if token.text.starts_with("#:") && statement.is_empty() => {
                    reader.doc_comment(&token);
                }
                Kind::Comment => {}
                Kind::Newline => {
                    reader.statement(&statement);
                    statement.clear();
                }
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
    /// The definitions that the cursor is in, outermost first.
    scopes: Vec<Scope>,
    /// The name whose docstring the next statement is, if that is a string.
    awaits_docstring: Option<String>,
    /// What the statement before assigned, which a string may document.
    last_attribute: Option<String>,
    first_decorator_line: Option<u32>,
}

struct Scope {
    indent: usize,
    /// An index into the outline's definitions.
    definition: usize,
    kind: ScopeKind,
    /// That of the first statement in it.
    body_indent: Option<usize>,
    is_conditional: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ScopeKind {
    Class,
    Function,
}

fn is_string(token: &Token<'_>) -> bool {
    matches!(token.kind, Kind::String { .. })
}

/// The kind and name of what a statement defines.
fn defined_by<'t>(tokens: &[Token<'t>]) -> Option<(ScopeKind, &'t str)> {
    let words: Vec<_> = tokens.iter().take(3).map(|token| token.text).collect();
    match words[..] {
        ["class", name, ..] => Some((ScopeKind::Class, name)),
        ["def", name, ..] | ["async", "def", name] => Some((ScopeKind::Function, name)),
        _ => None,
    }
}

fn is_bare_string(tokens: &[Token<'_>]) -> bool {
    tokens
        .iter()
        .all(|token| is_string(token) || matches!(token.text, "(" | ")"))
}

/// The name at the start of an assignment or annotation.
fn assigned_by<'t>(tokens: &[Token<'t>]) -> Option<&'t str> {
    let words: Vec<_> = tokens.iter().take(3).map(|token| token.text).collect();
    match words[..] {
        [_, "=", "="] | ["else" | "try" | "except" | "finally" | "lambda", ..] => None,
        [name, "=" | ":", ..] | ["type", name, "=" | "["] => Some(name),
        _ => None,
    }
}

impl Reader<'_> {
    fn statement(&mut self, tokens: &[Token<'_>]) {
        let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else {
            return;
        };
        self.cursor.advance_to(first.range.start);
        let still_open = self
            .scopes
            .partition_point(|scope| scope.indent < self.cursor.column);
        self.scopes.truncate(still_open);
        let is_conditional = self.enter_statement();
        let attribute = self.attribute_assigned_by(tokens);
        self.give_comment_above_to(attribute.as_deref(), is_conditional);
        let last_attribute = std::mem::replace(&mut self.last_attribute, attribute);

        let owner = if first.text == "@" {
            self.first_decorator_line.get_or_insert(self.cursor.line);
            self.awaits_docstring = None;
            None
        } else if let Some((kind, name)) = defined_by(tokens) {
            self.define(kind, name, is_conditional);
            self.owner_on_defining_line(tokens)
        } else {
            self.owner_in_plain_statement(tokens)
        };
        let first_new = self.outline.literals.len();
        self.add_literals(tokens, owner);
        let is_local = self.is_in_function(still_open);
        for literal in &mut self.outline.literals[first_new..] {
            literal.is_conditional = is_conditional;
            literal.is_local = is_local && literal.owner.is_none();
            if is_bare_string(tokens) {
                literal.attribute.clone_from(&last_attribute);
            }
        }

        self.cursor.advance_to(last.range.end);
        for scope in &self.scopes {
            self.outline.definitions[scope.definition].last_line = self.cursor.line;
        }
    }

    /// Whether the statement at the cursor stands under an `if`, a `try` or their like.
    fn enter_statement(&mut self) -> bool {
        let column = self.cursor.column;
        match self.scopes.last_mut() {
            Some(scope) => {
                column > *scope.body_indent.get_or_insert(column) || scope.is_conditional
            }
            None => column > 0,
        }
    }

    /// Whether one of the `depth` outermost scopes is a function.
    fn is_in_function(&self, depth: usize) -> bool {
        let mut scopes = self.scopes[..depth].iter();
        scopes.any(|scope| scope.kind == ScopeKind::Function)
    }

    /// The dotted name of the module's, class's or instance's attribute that the statement sets.
    fn attribute_assigned_by(&self, tokens: &[Token<'_>]) -> Option<String> {
        let mut depth = self.scopes.len();
        let name = match tokens {
            [object, dot, rest @ ..] if object.text == "self" && dot.text == "." && depth >= 2 => {
                depth -= 1;
                assigned_by(rest)?
            }
            _ => assigned_by(tokens)?,
        };
        if self.is_in_function(depth) {
            return None;
        }
        Some(match self.scopes[..depth].last() {
            Some(class) => format!("{}.{name}", self.outline.definitions[class.definition].name),
            None => name.to_owned(),
        })
    }

    fn give_comment_above_to(&mut self, attribute: Option<&str>, is_conditional: bool) {
        if let Some(above) = self.outline.literals.last_mut()
            && above.is_comment()
            && above.last_line + 1 == self.cursor.line
        {
            above.attribute = attribute.map(str::to_owned);
            above.is_conditional = is_conditional;
        }
    }

    /// As in `def f(): "Docstring."`.
    fn owner_on_defining_line(&mut self, tokens: &[Token<'_>]) -> Option<String> {
        match tokens {
            [.., colon, last] if colon.text == ":" && is_string(last) => {
                self.awaits_docstring.take()
            }
            _ => None,
        }
    }

    /// The name whose docstring this statement gives: as a bare string, or through `__doc__`.
    fn owner_in_plain_statement(&mut self, tokens: &[Token<'_>]) -> Option<String> {
        let awaiting = self.awaits_docstring.take();
        if let [name, dot, attribute, ..] = tokens
            && dot.text == "."
            && attribute.text == "__doc__"
        {
            return Some(name.text.to_owned());
        }
        if is_bare_string(tokens) {
            awaiting
        } else {
            None
        }
    }

    /// Only a literal that ends the statement, brackets aside, is the docstring of `owner`.
    fn add_literals(&mut self, tokens: &[Token<'_>], owner: Option<String>) {
        let last_value = tokens.iter().rfind(|token| token.text != ")");
        for run in tokens.chunk_by(|left, right| is_string(left) == is_string(right)) {
            if !is_string(&run[0]) {
                continue;
            }
            let mut literal = Literal::default();
            for token in run {
                literal.append(token, &mut self.cursor);
                if last_value.is_some_and(|last| last.range == token.range) {
                    literal.owner.clone_from(&owner);
                }
            }
            self.outline.literals.push(literal);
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
        match literals.last_mut() {
            Some(above) if above.is_comment() && above.last_line + 1 == line.number => {
                above.last_line = line.number;
                above.lines.push(line);
            }
            _ => literals.push(Literal {
                last_line: line.number,
                lines: vec![line],
                ..Literal::default()
            }),
        }
    }

    /// Opens the definition that starts at the cursor.
    fn define(&mut self, kind: ScopeKind, name: &str, is_conditional: bool) {
        // What a function defines is out of `doctest`'s reach.
        let is_local = self.is_in_function(self.scopes.len());
        let definitions = &mut self.outline.definitions;
        let name = match self.scopes.last() {
            Some(outer) => format!("{}.{name}", definitions[outer.definition].name),
            None => name.to_owned(),
        };
        self.awaits_docstring = if is_local { None } else { Some(name.clone()) };
        self.scopes.push(Scope {
            indent: self.cursor.column,
            definition: definitions.len(),
            kind,
            body_indent: None,
            is_conditional,
        });
        self.outline.by_name.insert(name.clone(), definitions.len());
        definitions.push(Definition {
            name,
            first_line: self.first_decorator_line.take().unwrap_or(self.cursor.line),
            last_line: self.cursor.line,
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_knows_whose_docstring_it_is() {
        let cases = [
            ("'doc'", Some("")),
            ("class A:\n  async def f(self):\n    'doc'", Some("A.f")),
            ("def f(): 'doc'", Some("f")),
            ("f.__doc__ = ('d' 'oc')", Some("f")),
            ("def f():\n  def local():\n    'doc'", None),
            ("x = 'doc'", None),
        ];
        for (code, owner) in cases {
            assert_eq!(
                Outline::of(code).literals[0].owner.as_deref(),
                owner,
                "{code}"
            );
        }
    }

    #[test]
    fn a_literal_knows_which_attribute_it_documents() {
        let cases = [
            ("X = 1\n'doc'", Some("X")),
            ("X: int\n'doc'", Some("X")),
            ("type X = int\n'doc'", Some("X")),
            ("#: doc\nX = 1", Some("X")),
            ("class A:\n  x = 1\n  'doc'", Some("A.x")),
            (
                "class A:\n  def f(self):\n    self.x = 1\n    'doc'",
                Some("A.x"),
            ),
            ("def f():\n  x = 1\n  'doc'", None),
            ("#: doc\n\nX = 1", None),
            ("X == 1\n'doc'", None),
            ("try:\n  'doc'", None),
        ];
        for (code, attribute) in cases {
            let outline = Outline::of(code);
            assert_eq!(
                outline.literals[0].attribute.as_deref(),
                attribute,
                "{code}"
            );
        }
    }

    #[test]
    fn a_literal_knows_whether_it_is_in_a_branch() {
        let cases = [
            ("class A:\n  def f():\n    'doc'", false),
            ("if x:\n  class A:\n    def f():\n      'doc'", true),
            ("class A:\n  if x:\n    def f(): 'doc'", true),
            ("if x:\n  pass\ndef f(): 'doc'", false),
        ];
        for (code, is_conditional) in cases {
            assert_eq!(
                Outline::of(code).literals[0].is_conditional,
                is_conditional,
                "{code}"
            );
        }
    }

    #[test]
    fn a_literal_has_the_value_that_python_gives_it() {
        let cases: [(&str, &[(u32, &str)]); 4] = [
            (r"'a\nb'", &[(1, "a"), (1, "b")]),
            (r"r'a\nb'", &[(1, r"a\nb")]),
            (r"'\x41\101\u00e9\q'", &[(1, r"AAé\q")]),
            ("\"\"\"\\\na\nb\"\"\"", &[(2, "a"), (3, "b")]),
        ];
        for (code, expected) in cases {
            let outline = Outline::of(code);
            let lines = outline.literals[0].lines.iter();
            let found: Vec<_> = lines
                .map(|line| (line.number, line.text.as_str()))
                .collect();
            assert_eq!(found, expected, "{code}");
        }
    }

    #[test]
    fn a_definition_runs_from_its_decorator_to_its_last_statement() {
        let outline = Outline::of("x = 1\n@a\ndef f():\n  (1,\n2)\n\ny = 2");
        let definition = outline.definition("f").unwrap();
        assert_eq!((definition.first_line, definition.last_line), (2, 5));
    }
}
