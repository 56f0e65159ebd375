//! Tells whether text is well-formed enough to be Python.
//!
//! It checks the order of tokens and the indentation, not the whole grammar. That is enough to
//! turn away prose, output and other languages without starting Python, as `--list` must.

use super::lexer::{Kind, Lexer};

/// Longest first, since the lexer gives one character at a time.
const LONG_SYMBOLS: [&str; 24] = [
    "**=", "//=", ">>=", "<<=", "...", "**", "//", ">>", "<<", "<=", ">=", "==", "!=", "->", ":=",
    "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "@=",
];
const OPENS_SUITE: [&str; 13] = [
    "if", "elif", "else", "for", "while", "try", "except", "finally", "with", "def", "class",
    "match", "case",
];

struct LogicalLine<'t> {
    indent: usize,
    tokens: Vec<&'t str>,
}

/// The tokens of each logical line. `None` if the block is no Python.
pub(super) fn tokens_of_block(code: &str) -> Option<Vec<Vec<&str>>> {
    let (lines, is_complete) = logical_lines(code)?;
    let is_well_formed = |line: &LogicalLine<'_>| is_well_formed(&line.tokens, true);
    if !is_complete || !lines.iter().all(is_well_formed) || !are_well_nested(&lines) {
        return None;
    }
    Some(lines.into_iter().map(|line| line.tokens).collect())
}

/// For one line, whose statement may go on below it. `None` if no statement starts so.
pub(super) fn tokens_of_line(text: &str) -> Option<Vec<&str>> {
    let (mut lines, is_complete) = logical_lines(text.trim_end_matches('\\'))?;
    let tokens = lines.pop()?.tokens;
    let ends_here = is_complete && !text.ends_with('\\');
    is_well_formed(&tokens, ends_here).then_some(tokens)
}

fn is_well_formed(tokens: &[&str], ends_here: bool) -> bool {
    are_in_order(tokens, ends_here) && statements(tokens).all(has_valid_target)
}

/// With whether every bracket and long string is closed. `None` if one cannot be.
fn logical_lines(code: &str) -> Option<(Vec<LogicalLine<'_>>, bool)> {
    let mut has_open_string = false;
    let mut lines: Vec<LogicalLine<'_>> = Vec::new();
    let mut awaited_brackets = Vec::new();
    let mut starts_line = true;
    let mut read_up_to = 0;
    for token in Lexer::new(code) {
        let start = token.range.start;
        starts_line |= token.kind == Kind::Newline;
        if matches!(token.kind, Kind::Comment | Kind::Newline) || start < read_up_to {
            continue;
        }
        let text = match token.kind {
            Kind::String { closed: false } if opens_long_string(token.text) => {
                has_open_string = true;
                "''"
            }
            Kind::String { closed } if !closed || !ends_in_its_quote(token.text) => return None,
            Kind::String { .. } => token.text,
            _ => long_token(&code[start..]).unwrap_or(token.text),
        };
        read_up_to = start + text.len();
        match text {
            "(" => awaited_brackets.push(")"),
            "[" => awaited_brackets.push("]"),
            "{" => awaited_brackets.push("}"),
            ")" | "]" | "}" if awaited_brackets.pop() != Some(text) => return None,
            _ => {}
        }
        if std::mem::take(&mut starts_line) {
            let line_start = code[..start].rfind('\n').map_or(0, |end| end + 1);
            lines.push(LogicalLine {
                indent: start - line_start,
                tokens: Vec::new(),
            });
        }
        lines.last_mut()?.tokens.push(text);
    }
    Some((lines, awaited_brackets.is_empty() && !has_open_string))
}

fn opens_long_string(string: &str) -> bool {
    let quoted = string.trim_start_matches(char::is_alphabetic);
    quoted.starts_with("\"\"\"") || quoted.starts_with("'''")
}

fn ends_in_its_quote(string: &str) -> bool {
    let quoted = string.trim_start_matches(char::is_alphabetic);
    quoted.len() > 1 && quoted.ends_with(&quoted[..1])
}

/// The number or operator that `code` starts with, which the lexer would give in pieces.
fn long_token(code: &str) -> Option<&str> {
    if !is_number(code) {
        return LONG_SYMBOLS
            .into_iter()
            .find(|symbol| code.starts_with(symbol));
    }
    let is_part = |next: char| next.is_ascii_alphanumeric() || next == '.' || next == '_';
    Some(&code[..code.find(|next| !is_part(next)).unwrap_or(code.len())])
}

pub(super) fn is_number(token: &str) -> bool {
    let digits = token.strip_prefix('.').unwrap_or(token);
    digits.starts_with(|first: char| first.is_ascii_digit())
}

fn is_string(token: &str) -> bool {
    token.ends_with(['"', '\''])
}

pub(super) fn is_name(token: &str) -> bool {
    let is_part = |next: char| next.is_alphanumeric() || next == '_';
    !is_number(token) && token.chars().all(is_part) && role(token) == Role::Value
}

/// What a token needs on either side.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Value,
    /// Between two values.
    Infix,
    /// Before a value.
    Prefix,
    /// Before a value, and perhaps after one.
    InfixOrPrefix,
    /// Before a value, or alone.
    Statement,
    Separator,
    Opening,
    Closing,
}

fn role(token: &str) -> Role {
    match token {
        "(" | "[" | "{" => Role::Opening,
        ")" | "]" | "}" => Role::Closing,
        "," | ":" | ";" => Role::Separator,
        "~" | "assert" | "await" | "class" | "def" | "del" | "elif" | "global" | "nonlocal"
        | "while" | "with" => Role::Prefix,
        "+" | "-" | "*" | "**" | "@" | "async" | "for" | "from" | "if" | "import" | "not" => {
            Role::InfixOrPrefix
        }
        "except" | "finally" | "lambda" | "raise" | "return" | "try" | "yield" => Role::Statement,
        "and" | "as" | "else" | "in" | "is" | "or" | "." | "/" | "%" | "&" | "|" | "^" | "<"
        | ">" | "=" => Role::Infix,
        "..." => Role::Value,
        _ if LONG_SYMBOLS.contains(&token) => Role::Infix,
        _ => Role::Value,
    }
}

fn is_valid_value(token: &str) -> bool {
    if !is_number(token) {
        return is_string(token) || is_name(token) || token == "...";
    }
    let number = token.replace('_', "").to_lowercase();
    let has_base = ["0x", "0o", "0b"]
        .iter()
        .any(|base| number.starts_with(base));
    // The sign of an exponent is a token of its own.
    has_base || number.trim_end_matches(['j', 'e']).parse::<f64>().is_ok()
}

/// What holds for a whole line, found once so that time grows only with its length.
struct LineFacts<'t> {
    first: &'t str,
    has_parameters: bool,
    has_colon: bool,
    has_equals: bool,
}

/// Pairs that the roles of the two tokens do not allow for.
fn is_special_pair(previous: &str, next: &str, line: &LineFacts<'_>) -> bool {
    let is_from_import = line.first == "from";
    match (previous, next) {
        ("" | ";", "else") | ("else", ":") | ("not", "in") | ("import", "*") => true,
        ("," | "(", "/") | ("/" | "*", "," | ")") => line.has_parameters,
        ("*", "") | ("from" | "." | "...", "." | "...") => is_from_import,
        ("...", _) if is_from_import => true,
        (",", "=" | "in") => true,
        ("match" | "case", _) if line.first == previous => line.has_colon,
        ("type", _) if line.first == previous => line.has_equals,
        _ => is_string(previous) && is_string(next),
    }
}

/// The empty token stands for the start and the end of the line.
fn may_follow(previous: &str, next: &str) -> bool {
    let before = match previous {
        "" => Role::Separator,
        _ => role(previous),
    };
    let follows_value = matches!(before, Role::Value | Role::Closing);
    if next.is_empty() {
        return follows_value || matches!(before, Role::Statement | Role::Separator);
    }
    if previous == "." {
        return is_name(next) || next == "import";
    }
    match role(next) {
        Role::Value | Role::Prefix | Role::Statement => !follows_value,
        Role::Infix => follows_value,
        Role::Opening if next == "{" => !follows_value,
        Role::InfixOrPrefix | Role::Opening => true,
        Role::Separator if next == ":" => {
            follows_value || before == Role::Statement || matches!(previous, "[" | "," | ":")
        }
        Role::Separator => follows_value || before == Role::Statement || previous == ":",
        Role::Closing => !matches!(before, Role::Infix | Role::Prefix | Role::InfixOrPrefix),
    }
}

fn are_in_order(line: &[&str], ends_here: bool) -> bool {
    let facts = LineFacts {
        first: line[0],
        has_parameters: line.contains(&"def") || line.contains(&"lambda"),
        has_colon: line.contains(&":"),
        has_equals: line.contains(&"="),
    };
    let mut previous = "";
    for &next in line.iter().chain(ends_here.then_some(&"")) {
        if !next.is_empty() && role(next) == Role::Value && !is_valid_value(next) {
            return false;
        }
        if !may_follow(previous, next) && !is_special_pair(previous, next, &facts) {
            return false;
        }
        previous = next;
    }
    true
}

/// The tokens that no bracket holds, the outermost brackets included.
pub(super) fn outside_brackets<'t>(tokens: &[&'t str]) -> Vec<&'t str> {
    let mut depth = 0_usize;
    let mut outside = Vec::new();
    for &token in tokens {
        if role(token) == Role::Closing {
            depth = depth.saturating_sub(1);
        }
        if depth == 0 {
            outside.push(token);
        }
        if role(token) == Role::Opening {
            depth += 1;
        }
    }
    outside
}

fn statements<'l, 't>(line: &'l [&'t str]) -> impl Iterator<Item = &'l [&'t str]> {
    line.split(|token| *token == ";")
}

pub(super) fn is_assignment_sign(token: &str) -> bool {
    token.ends_with('=') && !matches!(token, "==" | "!=" | "<=" | ">=" | ":=")
}

/// `line-length = 88`, `f(x) = 1` and `Content-Type: a` assign to nothing.
fn has_valid_target(statement: &[&str]) -> bool {
    let tokens = outside_brackets(statement);
    let ends_target = |token: &&str| *token == ":" || is_assignment_sign(token);
    let Some(end) = tokens.iter().position(ends_target) else {
        return true;
    };
    let target = &tokens[..end];
    if OPENS_SUITE.contains(&tokens[0]) || tokens[0] == "async" || target.contains(&"lambda") {
        return true;
    }
    let is_part = |token: &&str| is_name(token) || ".,*()[]".contains(token);
    let is_call = matches!(target, [.., before, "(", ")"] if !matches!(*before, "," | "*"));
    target.iter().all(is_part) && !is_call
}

/// Indentation follows the colons, and `return` and its kin have a place to stand in.
fn are_well_nested(lines: &[LogicalLine<'_>]) -> bool {
    // The indentation of each open suite, with the keyword that opened it.
    let mut suites = vec![(0, "")];
    let mut opener = None;
    for line in lines {
        if let Some(keyword) = opener.take() {
            if suites.last().is_some_and(|suite| line.indent <= suite.0) {
                return false;
            }
            suites.push((line.indent, keyword));
        }
        while suites.pop_if(|suite| suite.0 > line.indent).is_some() {}
        let keyword = match line.tokens[..] {
            ["async", second, ..] => second,
            _ => line.tokens[0],
        };
        let is_inside = |openers: &[&str]| suites.iter().any(|suite| openers.contains(&suite.1));
        let has_place = match keyword {
            "return" | "yield" => is_inside(&["def"]),
            "break" | "continue" => is_inside(&["for", "while"]),
            _ => true,
        };
        let opens_suite = OPENS_SUITE.contains(&keyword);
        // `match` and `case` are also names.
        let needs_colon = opens_suite && !matches!(keyword, "match" | "case");
        if !has_place
            || suites.last().is_some_and(|suite| suite.0 != line.indent)
            || (needs_colon && !outside_brackets(&line.tokens).contains(&":"))
        {
            return false;
        }
        if line.tokens.last() == Some(&":") {
            if !opens_suite {
                return false;
            }
            opener = Some(keyword);
        }
    }
    let ends_in_decorator = lines.last().is_some_and(|line| line.tokens[0] == "@");
    opener.is_none() && !ends_in_decorator
}
