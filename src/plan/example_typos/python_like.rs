//! Guesses whether one line is Python, rather than prose, output or another language.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::python::lexer::{Kind, Lexer, Token};

const KEYWORDS: [&str; 27] = [
    "and", "as", "assert", "async", "await", "class", "def", "del", "elif", "else", "except",
    "for", "from", "global", "if", "import", "in", "is", "lambda", "not", "or", "raise", "return",
    "try", "while", "with", "yield",
];

/// It does something: it imports, defines, assigns, asserts, or calls a function.
pub fn is_statement(text: &str) -> bool {
    static START: LazyLock<Regex> = LazyLock::new(|| {
        let starts = [
            r"import [\w.]+(?: as \w+|(?:, [\w.]+)*)\s*(?:$|[#;])",
            r"from [\w.]+ import ",
            r"(?:async )?def \w+\(",
            r"(?:async )?(?:class|for .+ in|if|while|with) .*:\s*(?:$|#)",
            r"assert ",
            r"[a-zA-Z_][\w.]*(?:\[.*\]|(?:, \w+)*) [-+*/|]?= \S",
            // A class's name would start a value's `repr` just as well.
            r"(?:await )?(?:[a-zA-Z_]\w*\.)*[a-z_]\w*\(",
        ];
        Regex::new(&format!("^(?:{})", starts.join("|"))).expect("valid")
    });
    START.is_match(text) && could_be_code(text)
}

pub fn starts_traceback(text: &str) -> bool {
    text.starts_with("Traceback (most recent call last)")
}

/// Docs that show a docstring with prompts in it end it in this way.
fn is_closing_quotes(text: &str) -> bool {
    matches!(text.trim(), "\"\"\"" | "'''")
}

/// It starts as the `repr` of a number, a string or a collection does.
pub fn is_value(text: &str) -> bool {
    let starts_literal = |first: char| first.is_ascii_digit() || matches!(first, '\'' | '[' | '{');
    let is_constant = matches!(text.trim_end(), "True" | "False");
    is_constant || (text.starts_with(starts_literal) && could_be_code(text))
}

/// Nothing in it speaks against Python.
pub fn could_be_code(text: &str) -> bool {
    if is_closing_quotes(text) {
        return false;
    }
    let tokens: Vec<_> = Lexer::new(text)
        .filter(|token| !matches!(token.kind, Kind::Comment | Kind::Newline))
        .collect();
    let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else {
        return false;
    };
    let starts_well = first.kind != Kind::Symbol || matches!(first.text, "(" | "[" | "{" | "@");
    let ends_well = !matches!(last.text, "." | ";" | "!" | ">" | "<");
    let is_foreign = |token: &Token<'_>| matches!(token.text, "$" | "?" | "`");
    let has_words_in_a_row = tokens
        .windows(2)
        .any(|pair| ends_a_value(&pair[0]) && is_name(&pair[1]));
    starts_well && ends_well && !has_words_in_a_row && !tokens.iter().any(is_foreign)
}

/// Or a number.
fn is_name(token: &Token<'_>) -> bool {
    token.kind == Kind::Word && !KEYWORDS.contains(&token.text)
}

fn ends_a_value(token: &Token<'_>) -> bool {
    is_name(token) || matches!(token.kind, Kind::String { .. }) || matches!(token.text, ")" | "]")
}

#[cfg(test)]
mod tests {
    use super::*;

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
            assert!(is_statement(text), "{text}");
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
            assert!(!is_statement(text), "{text}");
        }
    }
}
