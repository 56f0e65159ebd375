//! Floats that need only be close: pytest's `NUMBER` and doctestplus' `FLOAT_CMP`.

use std::sync::LazyLock;

use regex_lite::{Captures, Match, Regex};

use super::text::ELLIPSIS;

/// How far a float may be from the one that is written.
pub type Margin = fn(&str) -> f64;

fn value(number: &str) -> f64 {
    number.parse().unwrap_or(f64::NAN)
}

/// One unit of the last digit that is written.
pub fn last_digit(written: &str) -> f64 {
    let (digits, exponent) = written.split_once(['e', 'E']).unwrap_or((written, "0"));
    let decimals = digits
        .split_once('.')
        .map_or(0, |(_, decimals)| decimals.len());
    10_f64.powf(value(exponent) - decimals as f64)
}

/// The default tolerances of `numpy.allclose`, which doctestplus uses.
pub fn relative_margin(written: &str) -> f64 {
    1e-8 + 1e-5 * value(written).abs()
}

/// `got`, with each float that is within its counterpart's written precision spelt as in `want`.
pub fn rounded_like(want: &str, got: &str) -> String {
    static FLOAT: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"[+-]?(?:(?:\d*\.\d+|\d+\.)(?:[eE][+-]?\d+)?|\d+[eE][+-]?\d+)").expect("valid")
    });
    if FLOAT.find_iter(want).count() != FLOAT.find_iter(got).count() {
        return got.to_owned();
    }
    let mut wanted = FLOAT.find_iter(want);
    let respell = |found: &Captures<'_>| {
        let actual = &found[0];
        if let Some(written) = wanted.next().map(|written| written.as_str())
            && (value(written) - value(actual)).abs() <= last_digit(written)
        {
            return written.to_owned();
        }
        actual.to_owned()
    };
    FLOAT.replace_all(got, respell).into_owned()
}

struct Float {
    /// Where its placeholder is in the skeleton's text.
    offset: usize,
    value: f64,
    margin: f64,
}

impl Float {
    fn accepts(&self, got: f64) -> bool {
        got == self.value
            || (got.is_nan() && self.value.is_nan())
            || (self.value.is_finite() && (got - self.value).abs() <= self.margin)
    }
}

/// The texts are ASCII by now, so this stands for nothing else.
const PLACEHOLDER: char = '№';

/// Whether a match is a number of its own, and not part of a word or a version.
fn stands_alone(text: &str, found: &Match<'_>) -> bool {
    let is_separator = |next: char| next.is_whitespace() || "*+,-<=([{:".contains(next);
    let before = text[..found.start()].chars().next_back();
    let after = text[found.end()..].chars().next();
    let starts_well = found.as_str().starts_with(['+', '-']) || before.is_none_or(is_separator);
    starts_well && after.is_none_or(|next| is_separator(next) || ">j)]}".contains(next))
}

/// Text with a placeholder for each float.
struct Skeleton {
    text: String,
    floats: Vec<Float>,
}

impl Skeleton {
    fn of(text: &str, margin: Margin) -> Self {
        static FLOAT: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"[+-]?(?:(?:\d+\.\d*|\.\d+)(?:[eE][+-]?\d+)?|\d+[eE][+-]?\d+|nan|inf)")
                .expect("valid")
        });
        let mut skeleton = Self {
            text: String::new(),
            floats: Vec::new(),
        };
        let mut consumed = 0;
        for found in FLOAT.find_iter(text) {
            if !stands_alone(text, &found) {
                continue;
            }
            let Ok(value) = found.as_str().parse() else {
                continue;
            };
            let before = &text[consumed..found.start()];
            skeleton.text.push_str(before.trim_end());
            skeleton.floats.push(Float {
                offset: skeleton.text.len(),
                value,
                margin: margin(found.as_str()),
            });
            skeleton.text.push(PLACEHOLDER);
            consumed = found.end();
        }
        skeleton.text.push_str(&text[consumed..]);
        skeleton
    }

    fn floats_from(&self, offset: usize) -> &[Float] {
        &self.floats[self.floats.partition_point(|float| float.offset < offset)..]
    }

    fn holds_at(&self, start: usize, piece: &Self) -> bool {
        let Some(rest) = self.text.get(start..) else {
            return false;
        };
        let mut pairs = piece.floats.iter().zip(self.floats_from(start));
        pairs.all(|(want, got)| want.accepts(got.value)) && rest.starts_with(&piece.text)
    }

    /// Where `piece` first stands, at `start` or later.
    fn find_from(&self, start: usize, piece: &Self) -> Option<usize> {
        let Some(first) = piece.floats.first() else {
            return Some(start + self.text.get(start..)?.find(&piece.text)?);
        };
        self.floats_from(start + first.offset)
            .iter()
            .map(|float| float.offset - first.offset)
            .find(|candidate| self.holds_at(*candidate, piece))
    }
}

/// Whether the texts are the same, but for floats that are within `margin` of those in `want`.
pub fn close_match(want: &str, got: &str, margin: Margin) -> bool {
    let want = Skeleton::of(want, margin);
    let got = Skeleton::of(got, margin);
    got.text.len() == want.text.len() && got.holds_at(0, &want)
}

/// As `close_match`, for a `want` that holds `...`, each of which stands for any text.
pub fn close_match_with_ellipses(want: &str, got: &str, margin: Margin) -> bool {
    let got = Skeleton::of(got, margin);
    // The blanks before a float are dropped, and a float may be the first thing that `...` hides.
    let pieces: Vec<_> = want
        .split(ELLIPSIS)
        .map(|piece| Skeleton::of(piece.trim_end_matches(' '), margin))
        .collect();
    let [first, middle @ .., last] = &pieces[..] else {
        return false;
    };
    if !got.holds_at(0, first) {
        return false;
    }
    let mut reached = first.text.len();
    for piece in middle {
        let Some(start) = got.find_from(reached, piece) else {
            return false;
        };
        reached = start + piece.text.len();
    }
    let Some(last_start) = got.text.len().checked_sub(last.text.len()) else {
        return false;
    };
    reached <= last_start && got.holds_at(last_start, last)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_within_the_written_precision_are_respelt() {
        for (want, got, rounded) in [
            ("3.14", "3.14159", "3.14"),
            ("3.14", "3.16", "3.16"),
            ("1.2e3 0.5", "1234.0 0.9", "1.2e3 0.9"),
            ("3.14", "3.141 2.0", "3.141 2.0"),
        ] {
            assert_eq!(rounded_like(want, got), rounded);
        }
    }

    #[test]
    fn only_floats_that_stand_alone_may_differ() {
        for (want, got, is_match) in [
            ("[1.0, 2.0]", "[ 1.000001,  2.]", true),
            ("1.0", "1.0001", false),
            ("(nan, inf)", "(nan, inf)", true),
            ("inf", "1e308", false),
            ("v1.0", "v1.000001", false),
            ("1.0", "1.0 more", false),
        ] {
            assert_eq!(
                close_match(want, got, relative_margin),
                is_match,
                "{want} / {got}"
            );
        }
    }

    #[test]
    fn an_ellipsis_hides_floats_too() {
        for (want, got, is_match) in [
            ("[1.0, ..., 4.0]", "[1.01, 2.0, 3.0, 3.99]", true),
            ("[..., 2.0, ...]", "[1.0, 2.01, 3.0]", true),
            ("[..., 5.0, ...]", "[1.0, 2.01, 3.0]", false),
            ("1.0 ... 1.0", "1.0", false),
        ] {
            let found = close_match_with_ellipses(want, got, last_digit);
            assert_eq!(found, is_match, "{want} / {got}");
        }
    }
}
