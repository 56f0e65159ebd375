//! Floats that need only be close: pytest's `NUMBER` and doctestplus' `FLOAT_CMP`.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

use super::text::ELLIPSIS;

/// `got`, with each float that is within its counterpart's written precision spelt as in `want`.
pub fn rounded_like(want: &str, got: &str) -> String {
    static FLOAT: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"[+-]?(?:(?:\d*\.(\d+)|\d+\.)(?:[eE]([+-]?\d+))?|\d+[eE]([+-]?\d+))").expect("valid")
    });
    if FLOAT.find_iter(want).count() != FLOAT.find_iter(got).count() {
        return got.to_owned();
    }
    let mut wanted = FLOAT.captures_iter(want);
    let respell = |found: &Captures<'_>| {
        let close = wanted.next().filter(|written| {
            let decimals = written.get(1).map_or(0, |digits| digits.len()) as f64;
            let exponent =
                written.get(2).or(written.get(3)).and_then(|digits| digits.as_str().parse().ok()).unwrap_or(0.0);
            let value = |text: &str| text.parse().unwrap_or(f64::NAN);
            (value(&written[0]) - value(&found[0])).abs() <= 10_f64.powf(exponent - decimals)
        });
        close.as_ref().unwrap_or(found)[0].to_owned()
    };
    FLOAT.replace_all(got, respell).into_owned()
}

/// Text with a placeholder for each float, and the floats with their places.
struct Skeleton {
    text: String,
    floats: Vec<(usize, f64)>,
}

impl Skeleton {
    fn of(text: &str) -> Self {
        static FLOAT: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"[+-]?(?:(?:\d+\.\d*|\.\d+)(?:[eE][+-]?\d+)?|\d+[eE][+-]?\d+|nan|inf)").expect("valid")
        });
        let mut skeleton = Self { text: String::new(), floats: Vec::new() };
        let mut consumed = 0;
        let is_edge = |next: Option<char>, also: &str| {
            next.is_none_or(|next| next.is_whitespace() || "*+,-<=([{:".contains(next) || also.contains(next))
        };
        for found in FLOAT.find_iter(text) {
            let before = &text[consumed..found.start()];
            let is_signed = found.as_str().starts_with(['+', '-']);
            let stands_alone = (is_signed || is_edge(text[..found.start()].chars().next_back(), ""))
                && is_edge(text[found.end()..].chars().next(), ">j)]}");
            if let Some(value) = found.as_str().parse().ok().filter(|_| stands_alone) {
                skeleton.text.push_str(before.trim_end());
                skeleton.floats.push((skeleton.text.len(), value));
                // The texts are ASCII by now, so this stands for nothing else.
                skeleton.text.push('№');
                consumed = found.end();
            }
        }
        skeleton.text.push_str(&text[consumed..]);
        skeleton
    }

    fn holds_at(&self, start: usize, piece: &Self) -> bool {
        const RELATIVE: f64 = 1e-5;
        const ABSOLUTE: f64 = 1e-8;
        let own = &self.floats[self.floats.partition_point(|(place, _)| *place < start)..];
        own.iter().zip(&piece.floats).all(|(&(_, got), &(_, want))| {
            got == want
                || got.is_nan() && want.is_nan()
                || want.is_finite() && (got - want).abs() <= ABSOLUTE + RELATIVE * want.abs()
        }) && self.text.get(start..).is_some_and(|rest| rest.starts_with(&piece.text))
    }

    fn find_from(&self, start: usize, piece: &Self) -> Option<usize> {
        let Some(&(lead, _)) = piece.floats.first() else {
            return Some(start + self.text.get(start..)?.find(&piece.text)?);
        };
        let later = &self.floats[self.floats.partition_point(|(place, _)| *place < start + lead)..];
        later.iter().map(|(place, _)| place - lead).find(|start| self.holds_at(*start, piece))
    }
}

pub fn close_match(want: &str, got: &str, ellipsis: bool) -> bool {
    let got = Skeleton::of(got);
    let pieces: Vec<_> = match ellipsis {
        // The blanks before a float are dropped, and a float may be the first thing that `...` hides.
        true if want.contains(ELLIPSIS) => {
            want.split(ELLIPSIS).map(|piece| Skeleton::of(piece.trim_end_matches(' '))).collect()
        }
        _ => vec![Skeleton::of(want)],
    };
    match &pieces[..] {
        [first, middle @ .., last] => {
            let reached = middle
                .iter()
                .try_fold(first.text.len(), |start, piece| Some(got.find_from(start, piece)? + piece.text.len()));
            let tail = got.text.len().checked_sub(last.text.len());
            got.holds_at(0, first)
                && reached.zip(tail).is_some_and(|(reached, tail)| reached <= tail && got.holds_at(tail, last))
        }
        _ => got.text.len() == pieces[0].text.len() && got.holds_at(0, &pieces[0]),
    }
}
