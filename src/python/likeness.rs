//! The one guess at how much some text looks like Python, where nothing says what it is.

use super::lexer::{Kind, Lexer};
use super::syntax::{self, is_assignment_sign, is_name, is_number, outside_brackets};

/// From the least like a program to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    NotPython,
    /// Only names and values, as output and data are too.
    Values,
    /// It calls, assigns or computes. Output such as `Decimal('1')` or `size=3` may look so too.
    Program,
    /// One line that starts as neither output nor a sentence would.
    Statement,
}

/// At most `Program`.
pub fn of_block(code: &str) -> Likeness {
    match syntax::tokens_of_block(code) {
        None => Likeness::NotPython,
        Some(lines) if lines.iter().any(|line| does_something(line)) => Likeness::Program,
        Some(_) => Likeness::Values,
    }
}

/// A line has no neighbours to speak for it, so its blanks count too: `Price (net)` is no call.
pub fn of_line(text: &str) -> Likeness {
    let text = text.trim();
    let Some(tokens) = syntax::tokens_of_line(text) else {
        return Likeness::NotPython;
    };
    let starts_like_list_or_rule = text.starts_with(['-', '+', '*', '~', '.']);
    // Docs that show a docstring with prompts in it end it in this way.
    let is_closing_quotes = matches!(text, "\"\"\"" | "'''");
    let ends_like_other_language = tokens.last() == Some(&";");
    if starts_like_list_or_rule || is_closing_quotes || ends_like_other_language {
        return Likeness::NotPython;
    }
    if starts_with_keyword(&tokens) {
        return Likeness::Statement;
    }
    let mut outside = outside_brackets(&tokens).into_iter();
    if let Some(sign) = outside.find(|token| is_assignment_sign(token)) {
        let has_blanks = text.contains(&format!(" {sign} "));
        return if has_blanks {
            Likeness::Statement
        } else {
            Likeness::Program
        };
    }
    match called_at_start(text) {
        // A class's name would start a value's `repr` just as well.
        Some(name) if name.starts_with(char::is_uppercase) => Likeness::Program,
        Some(_) => Likeness::Statement,
        None if is_sum(&tokens) => Likeness::Program,
        None => Likeness::Values,
    }
}

pub fn is_statement(line: &str) -> bool {
    of_line(line) == Likeness::Statement
}

pub fn is_program(line: &str) -> bool {
    of_line(line) >= Likeness::Program
}

pub fn could_be_code(line: &str) -> bool {
    of_line(line) != Likeness::NotPython
}

/// Whether the code is one expression, whose value a prompt would show.
pub fn is_expression(code: &str) -> bool {
    let Some(lines) = syntax::tokens_of_block(code) else {
        return false;
    };
    let [tokens] = &lines[..] else {
        return false;
    };
    let outside = outside_brackets(tokens);
    let is_other_statement = matches!(tokens[0], "del" | "pass" | "raise" | "try" | "global");
    let has_statements_mark = outside
        .iter()
        .any(|token| is_assignment_sign(token) || *token == ":");
    !is_other_statement
        && !has_statements_mark
        && (tokens[0] == "await" || !starts_with_keyword(tokens))
}

/// Whether the text is one value as `repr` writes it: a literal, or a call of a class.
pub fn is_value(text: &str) -> bool {
    let text = text.trim();
    let digits = text.strip_prefix('-').unwrap_or(text);
    let quoted = text.strip_prefix('b').unwrap_or(text);
    // No set can hold a set, so two braces are a template's.
    let starts_literal = is_number(digits)
        || quoted.starts_with(['\'', '"'])
        || (text.starts_with(['(', '[', '{']) && !text.starts_with("{{"));
    let is_constant = matches!(text, "True" | "False" | "None");
    let has_comment = Lexer::new(text).any(|token| token.kind == Kind::Comment);
    (starts_literal || is_constant || called_at_start(text).is_some())
        && !has_comment
        && is_expression(text)
}

fn does_something(line: &[&str]) -> bool {
    let is_call = |pair: &[&str]| pair[1] == "(" && (is_name(pair[0]) || ")]".contains(pair[0]));
    let acts = |token| matches!(token, "import" | "def" | "class") || is_assignment_sign(token);
    line.windows(2).any(is_call) || outside_brackets(line).into_iter().any(acts)
}

fn starts_with_keyword(tokens: &[&str]) -> bool {
    let opens_suite = tokens.last() == Some(&":");
    match tokens {
        ["async", rest @ ..] => starts_with_keyword(rest),
        ["import" | "assert", ..] | ["def", _, "(", ..] => true,
        ["from", rest @ ..] => {
            let is_in_module = |token: &str| is_name(token) || token.starts_with('.');
            rest.iter().find(|token| !is_in_module(token)) == Some(&"import")
        }
        ["for", ..] => opens_suite && tokens.contains(&"in"),
        ["class" | "if" | "while" | "with", ..] => opens_suite,
        ["await" | "raise", ..] => tokens.contains(&"("),
        _ => false,
    }
}

/// `c`, if the text starts with `a.b.c(`.
fn called_at_start(text: &str) -> Option<&str> {
    let (callee, _) = text.split_once('(')?;
    let mut names = callee.split('.');
    if !names.all(|name| !name.is_empty() && is_name(name)) {
        return None;
    }
    callee.rsplit('.').next()
}

/// As in `1 + 1`. With a minus it may be a range or a date.
fn is_sum(tokens: &[&str]) -> bool {
    matches!(tokens, [left, "+" | "*" | "/", right] if is_number(left) && is_number(right))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_all(expected: Likeness, cases: &[&str]) {
        for code in cases {
            assert_eq!(of_block(code), expected, "{code}");
        }
    }

    #[test]
    fn programs() {
        assert_all(
            Likeness::Program,
            &[
                "import os.path as p",
                "from ..a import *\nfrom . import b",
                "a: list[int] = [1.5e-3, .5, 0xff, 1_000j][::2]",
                "a, *b = f('x' 'y', *c, **d)  # e",
                "a[b], (c, d) = e = lambda f=1, *, g: not f",
                "@a.b\nasync def f(a, /, *, b=1) -> None:\n    return\n",
                "for a, in b:\n    if a not in c: break\n    else:\n        f(a if b else -c)",
                "try:\n  f()\nexcept* A as b:\n  raise\nfinally:\n  ...",
                "match f():\n    case {'a': 1}:\n        pass",
                "type A = int",
                "s = '''\n>>> 1\n'''",
            ],
        );
    }

    #[test]
    fn values() {
        assert_all(
            Likeness::Values,
            &["", "# a", "a.b", "{'a': [1, 2]}", "key: value", "a/b - c"],
        );
    }

    #[test]
    fn other_text() {
        assert_all(
            Likeness::NotPython,
            &[
                "pip install shop",
                "$ f(x)",
                ">>> f(x)",
                "[shop]\nrate: 20%",
                "line-length = 88",
                "Content-Type: a; b='c'",
                "version = 1.2.3",
                "f(x) = 1",
                "a = <b>",
                "a = 'open",
                "f(a]",
                "int f(void) {\n}",
                "if (a) f(b);",
                "shop:\n  a: f(b)",
                "f()\n  g()",
                "def f():",
                "def f():\n    a\n  b",
                "return f()",
                "@f()",
                "f() → g",
            ],
        );
    }

    #[test]
    fn statements() {
        for text in [
            "import os.path",
            "from a import b, c",
            "total = 1 / 0  # wrong",
            "a, b = f(",
            "a['k'] += 1",
            "print('two words')",
            "Shop.open(now=True)",
            "for a in b:",
            "assert a is not None",
        ] {
            assert_eq!(of_line(text), Likeness::Statement, "{text}");
        }
    }

    #[test]
    fn prose_output_and_other_languages() {
        for text in [
            "",
            "import the module first",
            "from here, import it",
            "f() returns a list",
            "size = the number of items",
            "for coverage:",
            "if you like, try this:",
            "Decimal('1.5')",
            "[1, 2]",
            "a = f(1);",
            "a = $b",
        ] {
            assert!(of_line(text) < Likeness::Statement, "{text}");
        }
    }
}
