//! Floats that need only be close: pytest's `NUMBER` and doctestplus' `FLOAT_CMP`.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

use super::text::ELLIPSIS;

/// How far a float may be from the one that is written.
pub type Margin = fn(&str) -> f64;

fn value(number: &str) -> f64 {
    number.parse().unwrap_or(f64::NAN)
}

pub fn last_digit(written: &str) -> f64 {
    let (digits, exponent) = written.split_once(['e', 'E']).unwrap_or((written, "0"));
    let decimals = digits
        .split_once('.')
        .map_or(0, |(_, decimals)| decimals.len());
    10_f64.powf(value(exponent) - decimals as f64)
}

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
        let is_close =
            |written: &&str| (value(written) - value(&found[0])).abs() <= last_digit(written);
        wanted
            .next()
            .map(|written| written.as_str())
            .filter(is_close)
            .unwrap_or(&found[0])
            .to_owned()
    };
    FLOAT.replace_all(got, respell).into_owned()
}

struct Float {
    place: usize,
    value: f64,
    margin: f64,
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
        let is_edge = |next: Option<char>, also: &str| {
            next.is_none_or(|next| {
                next.is_whitespace() || "*+,-<=([{:".contains(next) || also.contains(next)
            })
        };
        for found in FLOAT.find_iter(text) {
            let before = &text[consumed..found.start()];
            let is_signed = found.as_str().starts_with(['+', '-']);
            let stands_alone = (is_signed
                || is_edge(text[..found.start()].chars().next_back(), ""))
                && is_edge(text[found.end()..].chars().next(), ">j)]}");
            if let Some(value) = found.as_str().parse().ok().filter(|_| stands_alone) {
                skeleton.text.push_str(before.trim_end());
                skeleton.floats.push(Float {
                    place: skeleton.text.len(),
                    value,
                    margin: margin(found.as_str()),
                });
                // The texts are ASCII by now, so this stands for nothing else.
                skeleton.text.push('№');
                consumed = found.end();
            }
        }
        skeleton.text.push_str(&text[consumed..]);
        skeleton
    }

    fn holds_at(&self, start: usize, piece: &Self) -> bool {
        let own = &self.floats[self.floats.partition_point(|float| float.place < start)..];
        own.iter().zip(&piece.floats).all(
            |(
                &Float { value: got, .. },
                &Float {
                    value: want,
                    margin,
                    ..
                },
            )| {
                got == want
                    || got.is_nan() && want.is_nan()
                    || want.is_finite() && (got - want).abs() <= margin
            },
        ) && self
            .text
            .get(start..)
            .is_some_and(|rest| rest.starts_with(&piece.text))
    }

    fn find_from(&self, start: usize, piece: &Self) -> Option<usize> {
        let Some(&Float { place: lead, .. }) = piece.floats.first() else {
            return Some(start + self.text.get(start..)?.find(&piece.text)?);
        };
        let later = &self.floats[self
            .floats
            .partition_point(|float| float.place < start + lead)..];
        later
            .iter()
            .map(|float| float.place - lead)
            .find(|start| self.holds_at(*start, piece))
    }
}

pub fn close_match(want: &str, got: &str, elides: bool, margin: Margin) -> bool {
    let got = Skeleton::of(got, margin);
    let pieces: Vec<_> = match elides {
        // The blanks before a float are dropped, and a float may be the first thing that `...` hides.
        true => want
            .split(ELLIPSIS)
            .map(|piece| Skeleton::of(piece.trim_end_matches(' '), margin))
            .collect(),
        false => vec![Skeleton::of(want, margin)],
    };
    match &pieces[..] {
        [first, middle @ .., last] => {
            let reached = middle.iter().try_fold(first.text.len(), |start, piece| {
                Some(got.find_from(start, piece)? + piece.text.len())
            });
            let tail = got.text.len().checked_sub(last.text.len());
            got.holds_at(0, first)
                && reached
                    .zip(tail)
                    .is_some_and(|(reached, tail)| reached <= tail && got.holds_at(tail, last))
        }
        _ => got.text.len() == pieces[0].text.len() && got.holds_at(0, &pieces[0]),
    }
}
