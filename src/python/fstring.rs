//! Where an f-string or a t-string ends. Since Python 3.12, its fields may hold any code: strings
//! in the same quotes, comments, and line ends.

/// Python's own limit is lower.
const MAX_DEPTH: usize = 400;

/// What the next byte is a part of.
#[derive(Clone, Copy)]
enum Inside<'t> {
    /// The text of a string, which may have fields.
    Text { quote: &'t [u8], has_fields: bool },
    /// The code of a field.
    Field { open_brackets: usize },
    /// What follows a field's colon.
    FormatSpec,
}

/// The one or three quote marks that `text` starts with.
pub(crate) fn opening_quote(text: &str) -> &str {
    let is_triple = text.starts_with("\"\"\"") || text.starts_with("'''");
    if is_triple { &text[..3] } else { &text[..1] }
}

/// Whether a string that comes right after `before` has fields.
pub(crate) fn has_fields(before: &[u8]) -> bool {
    let word_length = before
        .iter()
        .rev()
        .take(3)
        .take_while(|byte| byte.is_ascii_alphanumeric())
        .count();
    let prefix = before[before.len() - word_length..].to_ascii_lowercase();
    matches!(&prefix[..], b"f" | b"fr" | b"rf" | b"t" | b"tr" | b"rt")
}

/// The length of the f-string whose opening quote `text` starts with; `None` if it is malformed.
pub(crate) fn length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let quote = opening_quote(text).as_bytes();
    let mut stack = vec![Inside::Text {
        quote,
        has_fields: true,
    }];
    let mut at = quote.len();
    while let Some(&inside) = stack.last() {
        if at >= bytes.len() || stack.len() > MAX_DEPTH {
            return None;
        }
        at += match inside {
            Inside::Text { quote, has_fields } => {
                step_in_text(&bytes[at..], quote, has_fields, &mut stack)?
            }
            Inside::Field { open_brackets } => step_in_field(text, at, open_brackets, &mut stack),
            Inside::FormatSpec => step_in_format_spec(bytes[at], &mut stack),
        };
    }
    Some(at)
}

const NEW_FIELD: Inside<'static> = Inside::Field { open_brackets: 0 };

// Each step returns how many bytes it took.

fn step_in_text(
    rest: &[u8],
    quote: &[u8],
    has_fields: bool,
    stack: &mut Vec<Inside<'_>>,
) -> Option<usize> {
    if rest.starts_with(quote) {
        stack.pop();
        return Some(quote.len());
    }
    match rest {
        [b'\n', ..] if quote.len() == 1 => None,
        // A backslash does not escape a brace.
        [b'\\', b'{', ..] => Some(1),
        [b'\\', ..] | [b'{', b'{', ..] => Some(2),
        [b'{', ..] if has_fields => {
            stack.push(NEW_FIELD);
            Some(1)
        }
        _ => Some(1),
    }
}

fn step_in_field<'t>(
    text: &'t str,
    at: usize,
    open_brackets: usize,
    stack: &mut Vec<Inside<'t>>,
) -> usize {
    let (before, rest) = text.as_bytes().split_at(at);
    let top = stack.len() - 1;
    match rest[0] {
        b'"' | b'\'' => {
            let quote = opening_quote(&text[at..]).as_bytes();
            stack.push(Inside::Text {
                quote,
                has_fields: has_fields(before),
            });
            return quote.len();
        }
        b'#' => return memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
        b':' if open_brackets == 0 => stack[top] = Inside::FormatSpec,
        b'}' if open_brackets == 0 => stack.truncate(top),
        b'(' | b'[' | b'{' => {
            stack[top] = Inside::Field {
                open_brackets: open_brackets + 1,
            }
        }
        b')' | b']' | b'}' => {
            stack[top] = Inside::Field {
                open_brackets: open_brackets.saturating_sub(1),
            }
        }
        _ => {}
    }
    1
}

fn step_in_format_spec(byte: u8, stack: &mut Vec<Inside<'_>>) -> usize {
    if byte == b'{' {
        stack.push(NEW_FIELD);
    } else if byte == b'}' {
        stack.pop();
    }
    1
}
