//! Divides code into its top-level statements.

use std::ops::Range;

use super::lexer::{Kind, Lexer, Token};

pub struct Statement {
    /// Its lines, from 0. Comments under it are no part of it.
    pub lines: Range<usize>,
    /// It has a body, as `for` and `def` do.
    pub is_compound: bool,
    pub is_definition: bool,
    /// It names `print` or one of its kin, such as `pprint`.
    pub prints: bool,
}

pub fn statements(code: &str) -> Vec<Statement> {
    let mut found: Vec<Statement> = Vec::new();
    let (mut line, mut counted) = (0, 0);
    let mut line_at = |byte: usize| {
        line += code[counted..byte].matches('\n').count();
        counted = byte;
        line
    };
    let mut starts_logical_line = true;
    let mut is_under_decorator = false;
    for token in Lexer::new(code).filter(|token| token.kind != Kind::Comment) {
        if token.kind == Kind::Newline {
            starts_logical_line = true;
            continue;
        }
        let first_line = line_at(token.range.start);
        if std::mem::take(&mut starts_logical_line) && starts_line(code, &token) {
            let goes_on = matches!(token.text, "else" | "elif" | "except" | "finally");
            if !goes_on && !is_under_decorator {
                let rest = &code[token.range.start..];
                let is_definition =
                    matches!(token.text, "@" | "def" | "class") || rest.starts_with("async def");
                let has_body = ["async", "for", "if", "try", "while", "with"].contains(&token.text);
                found.push(Statement {
                    lines: first_line..first_line,
                    is_compound: is_definition || has_body,
                    is_definition,
                    prints: false,
                });
            }
            is_under_decorator = token.text == "@";
        }
        if let Some(statement) = found.last_mut() {
            statement.lines.end = line_at(token.range.end) + 1;
            statement.prints |= token.kind == Kind::Word && token.text.contains("print");
        }
    }
    found
}

fn starts_line(code: &str, token: &Token<'_>) -> bool {
    let before = &code[..token.range.start];
    before.is_empty() || before.ends_with('\n')
}

/// What a statement such as `a, b = ...`, `a: int = ...` or `a += ...` assigns to.
pub fn assigned_target(code: &str) -> Option<&str> {
    let [statement] = &statements(code)[..] else {
        return None;
    };
    if statement.is_compound {
        return None;
    }
    let mut lexer = Lexer::new(code);
    let mut annotation_start = None;
    while let Some(token) = lexer.next() {
        if lexer.open_brackets > 0 {
            continue;
        }
        let (before, after) = (&code[..token.range.start], &code[token.range.end..]);
        match token.text {
            ":" => annotation_start = annotation_start.or(Some(before.len())),
            "=" if after.starts_with('=') || before.ends_with(['=', '!', '<', '>']) => return None,
            "=" => {
                let target = &before[..annotation_start.unwrap_or(before.len())];
                return Some(
                    target
                        .trim_end_matches(|it| "+-*/%|&^@ ".contains(it))
                        .trim(),
                );
            }
            ";" | "lambda" | "type" if before.is_empty() || token.text == ";" => return None,
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_statement_ends_with_its_last_token() {
        let code =
            "a = (1,\n2)\n# c\n@d\ndef f():\n    pass\n\nif a:\n    b\nelse:\n    print(1)\n";
        let found = statements(code);
        let lines: Vec<_> = found.iter().map(|it| it.lines.clone()).collect();
        assert_eq!(lines, [0..2, 3..6, 7..11]);
        assert!(found[1].is_definition && found[2].prints && !found[0].is_compound);
    }

    #[test]
    fn the_target_is_what_stands_before_the_first_sign() {
        for (code, target) in [
            ("a, b.c = f(x=1)", Some("a, b.c")),
            ("a[0]: int = b = 2", Some("a[0]")),
            ("a += 1", Some("a")),
            ("a == 1", None),
            ("f(a=1)", None),
            ("for a in b: c = 1", None),
        ] {
            assert_eq!(assigned_target(code), target, "{code}");
        }
    }
}
