//! What a script wrote, against a transcript. Of a traceback, only the exception counts.

use super::exception::{is_header, shown_anywhere_in};

/// The output before its traceback, and the exception's message. `None` if it has no traceback.
pub fn split_at_traceback(output: &str) -> Option<(&str, String)> {
    let message = shown_anywhere_in(output)?.message;
    let before = output
        .split_inclusive('\n')
        .take_while(|line| !is_header(line));
    Some((&output[..before.map(str::len).sum()], message))
}

/// `is_match` compares plain output.
pub fn script_matches(want: &str, got: &str, is_match: impl Fn(&str, &str) -> bool) -> bool {
    match (split_at_traceback(want), split_at_traceback(got)) {
        (Some(want), Some(got)) => is_match(want.0, got.0) && is_match(&want.1, &got.1),
        // A `...` must not stand for an exception.
        (None, Some(_)) => false,
        _ => is_match(want, got),
    }
}
