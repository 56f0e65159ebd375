//! Which names a piece of code binds at its top level, told from its tokens.

use super::lexer::{Kind, Lexer};
use super::syntax::{is_assignment_sign, is_name, outside_brackets};

/// Each name, with the index of the line on which its statement ends.
pub fn bound_names(code: &str) -> Vec<(&str, usize)> {
    let mut bound = Vec::new();
    let mut statement: Vec<&str> = Vec::new();
    let (mut line, mut counted_up_to) = (0, 0);
    let mut is_indented = false;
    let mut is_in_definition = false;
    let mut tokens = Lexer::new(code)
        .filter(|token| token.kind != Kind::Comment)
        .peekable();
    while let Some(token) = tokens.next() {
        line += code[counted_up_to..token.range.start].matches('\n').count();
        counted_up_to = token.range.start;
        let ends_statement = token.kind == Kind::Newline || token.text == ";";
        if !ends_statement {
            if statement.is_empty() {
                is_indented = code[..token.range.start].ends_with([' ', '\t']) && line > 0;
            }
            statement.push(token.text);
        }
        if statement.is_empty() || (!ends_statement && tokens.peek().is_some()) {
            continue;
        }
        if !(is_indented && is_in_definition) {
            bound.extend(targets(&statement).into_iter().map(|name| (name, line)));
        }
        if !is_indented {
            is_in_definition =
                matches!(statement[..], ["def" | "class", ..] | ["async", "def", ..]);
        }
        statement.clear();
    }
    bound
}

fn targets<'t>(statement: &[&'t str]) -> Vec<&'t str> {
    match statement {
        ["async", rest @ ..] => targets(rest),
        ["def" | "class", name, ..] => vec![name],
        ["import", modules @ ..] => imported(modules),
        ["from", rest @ ..] => imported(
            rest.rsplit(|token| *token == "import")
                .next()
                .unwrap_or_default(),
        ),
        ["for", rest @ ..] => plain_names(
            rest.split(|token| *token == "in")
                .next()
                .unwrap_or_default(),
        ),
        ["with", ..] => statement
            .windows(2)
            .filter(|pair| pair[0] == "as")
            .map(|pair| pair[1])
            .collect(),
        _ => assigned(&outside_brackets(statement)),
    }
}

/// `a` of `a.b`, and `c` of `a.b as c`.
fn imported<'t>(list: &[&'t str]) -> Vec<&'t str> {
    let mut names = Vec::new();
    for item in list.split(|token| matches!(*token, "," | "(" | ")")) {
        match item {
            [.., "as", name] | [name, ..] if is_name(name) => names.push(*name),
            _ => {}
        }
    }
    names
}

/// The lexer gives `==` and `+=` as two tokens each.
fn assigned<'t>(tokens: &[&'t str]) -> Vec<&'t str> {
    let Some(sign) = tokens.iter().position(|token| is_assignment_sign(token)) else {
        return Vec::new();
    };
    let is_comparison =
        tokens.get(sign + 1) == Some(&"=") || matches!(tokens[..sign], [.., "<" | ">" | "!"]);
    if is_comparison {
        return Vec::new();
    }
    plain_names(
        tokens[..sign]
            .split(|token| *token == ":")
            .next()
            .unwrap_or_default(),
    )
}

/// Of a list of targets, without attributes and items.
fn plain_names<'t>(targets: &[&'t str]) -> Vec<&'t str> {
    let mut names = Vec::new();
    for target in targets.split(|token| *token == ",") {
        if let [name] | ["*", name] = target
            && is_name(name)
        {
            names.push(*name);
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_statement_binds_its_names() {
        let cases = [
            ("a, *b = c.d = f(e=1)", "a b"),
            ("a: int = 1; b == 2; c.d = 3; e[0] = 4; f <= 5", "a"),
            (
                "import a.b, c as d\nfrom e import (f,\n  g as h)",
                "a d f h",
            ),
            ("def a(b):\n    c = 1\nif d:\n    e = 2\n", "a e"),
            ("for a, b in c:\n    pass\nwith d as e: pass", "a b e"),
        ];
        for (code, names) in cases {
            let found: Vec<_> = bound_names(code)
                .into_iter()
                .map(|(name, _)| name)
                .collect();
            assert_eq!(found.join(" "), names, "{code}");
        }
        assert_eq!(bound_names("a = f(\n1)\nb = 2\n"), [("a", 1), ("b", 2)]);
    }
}
