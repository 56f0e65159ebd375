//! xdoctest's grammar: `>>>` may continue a statement, and a string's lines need no prompt.

use crate::extract::end_of;
use crate::extract::markdown::fence::Fence;
use crate::plan::grammar::statement::{PROMPT_WIDTH, Statement, starts_with_prompt};
use crate::python::lexer::{Kind, Lexer};
use crate::text::Line;

pub fn has_prompt(line: &Line<'_>) -> bool {
    starts_with_prompt(line.text.trim_start(), ">>>")
}

fn has_dots(line: &Line<'_>) -> bool {
    starts_with_prompt(line.text.trim_start(), "...")
}

pub fn parse<'a>(lines: &[Line<'a>]) -> Vec<Statement<'a>> {
    let continues_compound = compound_continuations(lines);
    let mut statements = Vec::new();
    let mut run = 0;
    let mut start = end_of(lines, 0, has_prompt);
    while let Some(first) = lines.get(start) {
        let indent = first.indent();
        let source = read_source(&lines[start..], &continues_compound[start..]);
        let output_start = start + source.len();
        let end = end_of(lines, output_start, |line| ends_output(line, indent));
        let output = &lines[output_start..end];
        statements.push(Statement {
            prompt: first.skip(indent),
            source,
            output: output.iter().map(|line| line.skip(indent)).collect(),
            run,
            fault: None,
        });
        start = end_of(lines, end, has_prompt);
        if start > end {
            run += 1;
        }
    }
    statements
}

fn ends_output(line: &Line<'_>, prompt_indent: usize) -> bool {
    let is_closing_fence = Fence::starting(line.text)
        .is_some_and(|fence| fence.mark == '`' && fence.is_closed_by(line.text));
    line.is_blank() || has_prompt(line) || line.indent() < prompt_indent || is_closing_fence
}

/// For each line: whether the next code, from there on, belongs to a compound statement before it.
fn compound_continuations(lines: &[Line<'_>]) -> Vec<bool> {
    let mut continues = vec![false; lines.len() + 1];
    for (index, line) in lines.iter().enumerate().rev() {
        if !has_prompt(line) && !has_dots(line) {
            continue;
        }
        let code = line.skip(line.indent() + PROMPT_WIDTH).text;
        continues[index] = if code.trim().is_empty() || code.starts_with('#') {
            continues[index + 1]
        } else {
            code.starts_with([' ', '\t']) || starts_a_clause(code)
        };
    }
    continues
}

fn starts_a_clause(code: &str) -> bool {
    let mut words = code.split(|next: char| !next.is_alphanumeric() && next != '_');
    matches!(words.next(), Some("else" | "elif" | "except" | "finally"))
}

/// Reads the source of the statement that `lines` starts with.
fn read_source<'a>(lines: &[Line<'a>], continues_compound: &[bool]) -> Vec<Line<'a>> {
    let indent = lines[0].indent();
    let mut source = Vec::new();
    let mut unclosed = Unclosed::default();
    let mut follows_decorator = false;
    for (index, line) in lines.iter().enumerate() {
        let is_prompted = line.indent() == indent && (has_prompt(line) || has_dots(line));
        let belongs = if index == 0 || unclosed.quotes.is_some() {
            true
        } else if has_dots(line) {
            // A bare `...` straight after a whole statement is expected output.
            let is_output =
                line.text.trim() == "..." && !unclosed.any() && !has_dots(&lines[index - 1]);
            is_prompted && !is_output
        } else if unclosed.any() {
            is_prompted || (line.indent() > indent && !line.is_blank())
        } else {
            is_prompted && (follows_decorator || continues_compound[index])
        };
        if !belongs {
            break;
        }
        let code_column = indent + PROMPT_WIDTH;
        let code = if is_prompted {
            line.skip(code_column)
        } else {
            line.skip(line.indent().min(code_column))
        };
        if !unclosed.any() {
            follows_decorator = code.text.starts_with('@');
        }
        unclosed.read(code.text);
        source.push(code);
    }
    source
}

/// What the lines of a statement have left open so far.
#[derive(Default)]
struct Unclosed {
    brackets: usize,
    /// Those that opened an unfinished string.
    quotes: Option<String>,
    backslash: bool,
}

impl Unclosed {
    fn read(&mut self, line: &str) {
        // The lexer sees one line at a time, so an unfinished string is opened again.
        let text = match self.quotes.take() {
            Some(quotes) => format!("{quotes} {line}\n"),
            None => format!("{line}\n"),
        };
        let mut lexer = Lexer::new(&text);
        lexer.open_brackets = self.brackets;
        let last = lexer.by_ref().last();
        self.brackets = lexer.open_brackets;
        let ends_statement = last
            .as_ref()
            .is_some_and(|token| token.kind == Kind::Newline);
        self.backslash = line.ends_with('\\') && !ends_statement;
        if let Some(token) = last
            && token.kind == (Kind::String { closed: false })
        {
            self.quotes = Some(opening_quotes(token.text).to_owned());
        }
    }

    fn any(&self) -> bool {
        self.brackets > 0 || self.quotes.is_some() || self.backslash
    }
}

fn opening_quotes(string: &str) -> &str {
    let without_prefix = string.trim_start_matches(char::is_alphabetic);
    if without_prefix.starts_with("'''") || without_prefix.starts_with("\"\"\"") {
        &without_prefix[..3]
    } else {
        &without_prefix[..1]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::testing::parsed_by;

    #[test]
    fn a_statement_goes_on_as_long_as_python_would_read_on() {
        let cases: [(&str, &[&str]); 6] = [
            (">>> a\n>>> b\n1", &["a => ", "b => 1"]),
            (
                ">>> if a:\n>>>     b\n>>> # or\n>>> else: c",
                &["if a:|    b|# or|else: c => "],
            ),
            (">>> @a\n>>> def b(): pass", &["@a|def b(): pass => "]),
            (">>> f(1,\n      2)\n3", &["f(1,|  2) => 3"]),
            (">>> '''a\n\nb'''\n1", &["'''a||b''' => 1"]),
            (">>> a\n...\n```", &["a => ..."]),
        ];
        for (text, statements) in cases {
            assert_eq!(parsed_by(parse, text), statements, "{text}");
        }
    }
}
