//! Whether output matches what the docs expect.

use std::borrow::Cow;

use super::normalise::{self, is_blank, map_lines};
use super::{numbers, values};
use crate::flags::Flags;
use crate::text::expand_tabs;

pub const BLANKLINE: &str = "<BLANKLINE>";
/// pytest-examples writes every object's address like this.
pub const ANY_ADDRESS: &str = "0x0123456789ab";
pub const ELLIPSIS: &str = "...";

/// `tab_column` is where `want` starts in its file, which decides what a tab there means.
pub fn matches(want: &str, got: &str, flags: Flags, tab_column: usize) -> bool {
    if flags.contains(Flags::IGNORE_OUTPUT) {
        return true;
    }
    let expanded = expand_tabs(want, tab_column);
    if normalised_match(&expanded, got, flags) {
        return true;
    }
    if flags.contains(Flags::BY_VALUE) && values::are_equal(want, got) {
        return true;
    }
    let has_tabs = got.contains('\t') || want.contains('\t');
    if !has_tabs || flags.contains(Flags::KEEP_TRAILING_WHITESPACE) {
        return false;
    }
    // Unlike doctest, allow for output whose tabs were pasted, or became spaces on the way.
    normalised_match(&expanded, &expand_tabs(got, tab_column), flags)
        || normalised_match(&expand_tabs(want, 0), &expand_tabs(got, 0), flags)
}

/// The rewritings that `flags` ask for on both sides, in order.
fn normalisations(flags: Flags) -> Vec<fn(&str) -> String> {
    let mut steps: Vec<fn(&str) -> String> = Vec::new();
    if !flags.contains(Flags::KEEP_TRAILING_WHITESPACE) {
        steps.push(normalise::without_trailing_blanks);
    }
    if flags.intersects(Flags::ALLOW_UNICODE | Flags::FIX) {
        steps.push(normalise::without_unicode_prefixes);
    }
    if flags.contains(Flags::ALLOW_BYTES) {
        steps.push(normalise::without_bytes_prefixes);
    }
    if flags.contains(Flags::FIX) {
        steps.push(normalise::without_platform_details);
    }
    if flags.contains(Flags::NORMALIZE_QUOTES) {
        steps.push(normalise::with_single_quotes);
    }
    steps
}

/// Tries again after each normalisation, so that a flag never spoils a match made without it.
fn normalised_match(want: &str, got: &str, flags: Flags) -> bool {
    if standard_match(want, got, flags) {
        return true;
    }
    let mut want = Cow::from(want);
    let mut got = Cow::from(got);
    for step in normalisations(flags) {
        want = step(&want).into();
        got = step(&got).into();
        if standard_match(&want, &got, flags) {
            return true;
        }
    }
    if rounded_match(&want, &got, flags) {
        return true;
    }
    flags.contains(Flags::NORMALIZE_REPR) && unquoted_match(&want, &got, flags)
}

fn rounded_match(want: &str, got: &str, flags: Flags) -> bool {
    flags.contains(Flags::NUMBER) && standard_match(want, &numbers::rounded_like(want, got), flags)
}

/// Whether one side is the other in quotes.
fn unquoted_match(want: &str, got: &str, flags: Flags) -> bool {
    let is_match =
        |want: &str, got: &str| standard_match(want, got, flags) || rounded_match(want, got, flags);
    normalise::unquoted(want).is_some_and(|want| is_match(&want, got))
        || normalise::unquoted(got).is_some_and(|got| is_match(want, &got))
}

/// The rules of `doctest.OutputChecker`, in its order, and then those for floats.
fn standard_match(want: &str, got: &str, flags: Flags) -> bool {
    if want == got {
        return true;
    }
    let mut want = normalise::escaped_to_ascii(want);
    let mut got = normalise::escaped_to_ascii(got);
    let is_true_for_1 = matches!((&*got, &*want), ("True\n", "1\n") | ("False\n", "0\n"));
    if want == got || (is_true_for_1 && !flags.contains(Flags::DONT_ACCEPT_TRUE_FOR_1)) {
        return true;
    }
    if !flags.contains(Flags::DONT_ACCEPT_BLANKLINE) {
        let is_mark = |line: &str| line.trim_end_matches(is_blank) == BLANKLINE;
        let is_all_blank = |line: &str| line.chars().all(is_blank);
        want = map_lines(&want, |line| if is_mark(line) { "" } else { line }).into();
        got = map_lines(&got, |line| if is_all_blank(line) { "" } else { line }).into();
    }
    if flags.intersects(Flags::NORMALIZE_WHITESPACE | Flags::IGNORE_WHITESPACE) {
        let glue = if flags.contains(Flags::IGNORE_WHITESPACE) {
            ""
        } else {
            " "
        };
        want = normalise::words_joined_by(&want, glue).into();
        got = normalise::words_joined_by(&got, glue).into();
    }
    if want == got {
        return true;
    }
    if flags.contains(Flags::ELLIPSIS) && want.contains(ELLIPSIS) {
        return ellipsis_match(&want, &got) || ellipsis_match_of_floats(&want, &got, flags);
    }
    flags.contains(Flags::FLOAT_CMP) && numbers::close_match(&want, &got, numbers::relative_margin)
}

/// Taking the leftmost place for each piece is always right, so nothing is tried twice.
fn ellipsis_match(want: &str, got: &str) -> bool {
    let pieces: Vec<_> = want.split(ELLIPSIS).collect();
    let [first, middle @ .., last] = &pieces[..] else {
        return false;
    };
    let Some(mut rest) = got
        .strip_prefix(first)
        .and_then(|rest| rest.strip_suffix(last))
    else {
        return false;
    };
    for piece in middle {
        let Some((_, after)) = rest.split_once(piece) else {
            return false;
        };
        rest = after;
    }
    true
}

fn ellipsis_match_of_floats(want: &str, got: &str, flags: Flags) -> bool {
    let is_within = |margin| numbers::close_match_with_ellipses(want, got, margin);
    if flags.contains(Flags::FLOAT_CMP) && is_within(numbers::relative_margin) {
        return true;
    }
    flags.contains(Flags::NUMBER)
        && !flags.contains(Flags::DONT_ELIDE_NUMBERS)
        && is_within(numbers::last_digit)
}

/// Line breaks and spacing do not count, except that they keep two words apart.
pub fn commented_match(want: &str, got: &str, flags: Flags) -> bool {
    let is_match = |want: &str, got: &str| matches(want, got, flags, 0);
    is_match(want, got) || is_match(&without_spacing(want), &without_spacing(got))
}

fn without_spacing(text: &str) -> String {
    let mut tight = String::new();
    for word in text.split_whitespace() {
        if tight.ends_with(char::is_alphanumeric) && word.starts_with(char::is_alphanumeric) {
            tight.push(' ');
        }
        tight.push_str(word);
    }
    tight
}

/// Each line of `want` must be a line of `got`, in order.
pub fn printed_match(want: &str, got: &str, flags: Flags) -> bool {
    let mut printed = got.lines();
    want.lines()
        .all(|wanted| printed.any(|line| printed_line_match(wanted, line, flags)))
}

fn printed_line_match(want: &str, got: &str, flags: Flags) -> bool {
    if want.contains(ANY_ADDRESS) {
        let want = want.replace(ANY_ADDRESS, "0x...");
        return matches(&want, got, flags | Flags::ELLIPSIS, 0);
    }
    matches(want, got, flags, 0)
}

/// xdoctest drops colour codes and overwritten lines, and lets `...` swallow the blanks around it.
pub fn loose_match(want: &str, got: &str, flags: Flags, tab_column: usize) -> bool {
    let want = normalise::as_a_terminal_shows(want);
    let got = normalise::as_a_terminal_shows(got);
    if matches(&want, &got, flags, tab_column) {
        return true;
    }
    if !flags.contains(Flags::ELLIPSIS) || !want.contains(ELLIPSIS) {
        return false;
    }
    let pieces: Vec<_> = want.split(ELLIPSIS).map(str::trim).collect();
    matches(&(pieces.join(ELLIPSIS) + "\n"), &got, flags, tab_column)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_flag_forgives_its_own_difference_and_no_other() {
        for (flag, want, forgiven, still_wrong) in [
            (Flags::ELLIPSIS, "a...b...a", "a1b2a", "aa"),
            (Flags::ELLIPSIS, "aa...aa", "aaaa", "aaa"),
            (Flags::NORMALIZE_WHITESPACE, "a b", "a\n  b", "ab"),
            (Flags::IGNORE_WHITESPACE, "a b", "ab", "ba"),
            (Flags::NORMALIZE_QUOTES, "'a'", "\"a\"", "a"),
            (Flags::NORMALIZE_REPR, "a\n", "'a'\n", "'a\n"),
            (Flags::ALLOW_UNICODE, "u'menu'", "'menu'", "'men'"),
            (Flags::ALLOW_BYTES, "'a'", "b'a'", "b'b'"),
            (Flags::FIX, "('<i8', 1L)", "('>i4', 1)", "('<f8', 1)"),
            (Flags::NUMBER, "3.14", "3.1416", "3.2"),
            (Flags::FLOAT_CMP, "0.3", "0.30000000000000004", "0.31"),
        ] {
            assert!(!matches(want, forgiven, Flags::empty(), 0), "{flag:?}");
            assert!(matches(want, forgiven, flag, 0), "{flag:?}");
            assert!(!matches(want, still_wrong, flag, 0), "{flag:?}");
        }
    }

    #[test]
    fn each_strict_flag_ends_a_leniency() {
        for (flag, want, got) in [
            (Flags::DONT_ACCEPT_TRUE_FOR_1, "1\n", "True\n"),
            (Flags::DONT_ACCEPT_BLANKLINE, "<BLANKLINE>\n", "\n"),
            (Flags::KEEP_TRAILING_WHITESPACE, "a\n", "a  \n"),
            (Flags::KEEP_TRAILING_WHITESPACE, "a\tb\n", "a\tb\n"),
        ] {
            assert!(matches(want, got, Flags::empty(), 0), "{want:?}");
            assert!(!matches(want, got, flag, 0), "{want:?}");
        }
    }

    #[test]
    fn printed_comments_are_some_of_the_lines_in_order() {
        let none = Flags::empty();
        assert!(printed_match("a\nc\n", "a\nb\nc\n", none));
        assert!(!printed_match("c\na\n", "a\nb\nc\n", none));
        assert!(printed_match("<A 0x0123456789ab>\n", "<A 0x7f>\n", none));
    }

    #[test]
    fn xdoctest_compares_what_a_terminal_would_show() {
        let flags = Flags::ELLIPSIS;
        assert!(loose_match(
            "done\n",
            "10%\r\x1b[32mdone\x1b[0m\n",
            flags,
            0
        ));
        assert!(loose_match("[ ... ]\n", "[1]\n", flags, 0));
        assert!(!loose_match("10%\n", "10%\rdone\n", flags, 0));
    }
}
