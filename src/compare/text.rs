//! Whether output matches what the docs expect.

use std::borrow::Cow;
use std::fmt::Write;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::numbers;
use crate::flags::Flags;
use crate::text::expand_tabs;

pub const BLANKLINE: &str = "<BLANKLINE>";
pub const ELLIPSIS: &str = "...";

/// `tab_column` is where the expected text starts in its file, which decides what a tab there means.
pub fn matches(want: &str, got: &str, flags: Flags, tab_column: usize) -> bool {
    if flags.contains(Flags::IGNORE_OUTPUT) {
        return true;
    }
    let expanded = expand_tabs(want, tab_column);
    if normalised_match(&expanded, got, flags) {
        return true;
    }
    !flags.contains(Flags::KEEP_TRAILING_WHITESPACE)
        && (got.contains('\t') || want.contains('\t'))
        && (normalised_match(&expanded, &expand_tabs(got, tab_column), flags)
            || normalised_match(&expand_tabs(want, 0), &expand_tabs(got, 0), flags))
}

/// Tries again after each normalisation, so that a flag never spoils a match made without it.
fn normalised_match(want: &str, got: &str, flags: Flags) -> bool {
    if standard_match(want, got, flags) {
        return true;
    }
    type Normalise = fn(&str) -> String;
    let steps: [(bool, Normalise); 5] = [
        (!flags.contains(Flags::KEEP_TRAILING_WHITESPACE), |text| {
            map_lines(text, str::trim_end)
        }),
        (
            flags.intersects(Flags::ALLOW_UNICODE | Flags::FIX),
            |text| without_prefix(text, ['u', 'U']),
        ),
        (flags.contains(Flags::ALLOW_BYTES), |text| {
            without_prefix(text, ['b', 'B'])
        }),
        (flags.contains(Flags::FIX), without_platform_details),
        (flags.contains(Flags::NORMALIZE_QUOTES), |text| {
            text.replace('"', "'").replace("\\'", "'")
        }),
    ];
    let (mut want, mut got) = (Cow::from(want), Cow::from(got));
    for (_, normalise) in steps.iter().filter(|(applies, _)| *applies) {
        (want, got) = (normalise(&want).into(), normalise(&got).into());
        if standard_match(&want, &got, flags) {
            return true;
        }
    }
    let numeric_match = |want: &str, got: &str| {
        standard_match(want, got, flags)
            || flags.contains(Flags::NUMBER)
                && standard_match(want, &numbers::rounded_like(want, got), flags)
    };
    flags.contains(Flags::NUMBER) && numeric_match(&want, &got)
        || flags.contains(Flags::NORMALIZE_REPR)
            && (unquoted(&want).is_some_and(|want| numeric_match(&want, &got))
                || unquoted(&got).is_some_and(|got| numeric_match(&want, &got)))
}

/// The rules of `doctest.OutputChecker`, in its order.
fn standard_match(want: &str, got: &str, flags: Flags) -> bool {
    if want == got {
        return true;
    }
    let (mut want, mut got) = (ascii(want), ascii(got));
    let is_true_for_1 = matches!((&*got, &*want), ("True\n", "1\n") | ("False\n", "0\n"));
    if want == got || is_true_for_1 && !flags.contains(Flags::DONT_ACCEPT_TRUE_FOR_1) {
        return true;
    }
    if !flags.contains(Flags::DONT_ACCEPT_BLANKLINE) {
        want = map_lines(&want, |line| {
            if line.trim_end_matches(is_blank) == BLANKLINE {
                ""
            } else {
                line
            }
        })
        .into();
        got = map_lines(
            &got,
            |line| if line.chars().all(is_blank) { "" } else { line },
        )
        .into();
    }
    if flags.intersects(Flags::NORMALIZE_WHITESPACE | Flags::IGNORE_WHITESPACE) {
        let glue = if flags.contains(Flags::IGNORE_WHITESPACE) {
            ""
        } else {
            " "
        };
        let squeeze = |text: &str| {
            text.split(is_blank)
                .filter(|word| !word.is_empty())
                .collect::<Vec<_>>()
                .join(glue)
        };
        (want, got) = (squeeze(&want).into(), squeeze(&got).into());
    }
    let elides = flags.contains(Flags::ELLIPSIS) && want.contains(ELLIPSIS);
    let elides_numbers =
        elides && flags.contains(Flags::NUMBER) && !flags.contains(Flags::DONT_ELIDE_NUMBERS);
    want == got
        || elides && ellipsis_match(&want, &got)
        || flags.contains(Flags::FLOAT_CMP)
            && numbers::close_match(&want, &got, elides, numbers::relative_margin)
        || elides_numbers && numbers::close_match(&want, &got, true, numbers::last_digit)
}

/// Python counts the four separator controls as whitespace too.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || ('\x1c'..='\x1f').contains(&character)
}

fn map_lines(text: &str, change: impl Fn(&str) -> &str) -> String {
    text.split('\n').map(change).collect::<Vec<_>>().join("\n")
}

/// `doctest` compares with everything beyond ASCII written as a backslash escape.
fn ascii(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        let _ = match u32::from(character) {
            0..0x80 => escaped.write_char(character),
            code @ 0x80..0x100 => write!(escaped, "\\x{code:02x}"),
            code @ 0x100..0x10000 => write!(escaped, "\\u{code:04x}"),
            code => write!(escaped, "\\U{code:08x}"),
        };
    }
    escaped.into()
}

/// Taking the leftmost place for each piece is always right, so nothing is tried twice.
fn ellipsis_match(want: &str, got: &str) -> bool {
    let pieces: Vec<_> = want.split(ELLIPSIS).collect();
    let [first, middle @ .., last] = &pieces[..] else {
        return false;
    };
    let inner = got
        .strip_prefix(first)
        .and_then(|rest| rest.strip_suffix(last));
    inner
        .and_then(|inner| {
            middle
                .iter()
                .try_fold(inner, |rest, piece| Some(rest.split_once(piece)?.1))
        })
        .is_some()
}

fn without_prefix(text: &str, letters: [char; 2]) -> String {
    let mut kept = String::with_capacity(text.len());
    let mut after_word = false;
    let mut in_prefix = false;
    for (index, character) in text.char_indices() {
        let is_prefix = !after_word && letters.contains(&character) && {
            let rest = &text[index + 1..];
            rest.strip_prefix(['r', 'R'])
                .unwrap_or(rest)
                .starts_with(['\'', '"'])
        };
        kept.extend((!is_prefix).then_some(character));
        // The quote after a prefix opens a string, so the second `b` of `b'b'` is text.
        after_word = in_prefix || character.is_alphanumeric() || character == '_';
        in_prefix = is_prefix || in_prefix && character.is_alphabetic();
    }
    kept
}

/// doctestplus' `FIX`: a dtype's byte order and width, and Python 2's `L`.
fn without_platform_details(text: &str) -> String {
    static DETAIL: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"(['"])[|<>]([biufcSaUV][0-9]+['"])|([0-9])L"#).expect("valid")
    });
    static WIDTH: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#"(['"][iu])[48](['"])"#).expect("valid"));
    WIDTH
        .replace_all(&DETAIL.replace_all(text, "$1$2$3"), "$1$2")
        .into_owned()
}

fn unquoted(text: &str) -> Option<String> {
    let inner = ['\'', '"']
        .iter()
        .find_map(|quote| text.trim().strip_prefix(*quote)?.strip_suffix(*quote))?;
    Some(format!("{inner}\n"))
}

/// Each line of `want` must be a line of `got`, in order.
pub fn printed_match(want: &str, got: &str, flags: Flags) -> bool {
    // pytest-examples writes every object's address like this.
    const ADDRESS: &str = "0x0123456789ab";
    let mut printed = got.lines();
    want.lines().all(|line| {
        let (line, flags) = if line.contains(ADDRESS) {
            (line.replace(ADDRESS, "0x..."), flags | Flags::ELLIPSIS)
        } else {
            (line.to_owned(), flags)
        };
        printed.any(|candidate| matches(&line, candidate, flags, 0))
    })
}

/// xdoctest drops colour codes and overwritten lines, and lets `...` swallow the blanks around it.
pub fn loose_match(want: &str, got: &str, flags: Flags, tab_column: usize) -> bool {
    static NOISE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\x1b\[[0-?]*[ -/]*[@-~]").expect("valid"));
    let clean = |text: &str| {
        let plain = NOISE.replace_all(text, "");
        let visible = plain
            .split('\n')
            .filter_map(|line| line.trim_end().rsplit('\r').next());
        format!("{}\n", visible.collect::<Vec<_>>().join("\n").trim_end())
    };
    let (want, got) = (clean(want), clean(got));
    let tight = || {
        format!(
            "{}\n",
            want.split(ELLIPSIS)
                .map(str::trim)
                .collect::<Vec<_>>()
                .join(ELLIPSIS)
        )
    };
    matches(&want, &got, flags, tab_column)
        || flags.contains(Flags::ELLIPSIS)
            && want.contains(ELLIPSIS)
            && matches(&tight(), &got, flags, tab_column)
}
