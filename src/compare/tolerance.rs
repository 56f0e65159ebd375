//! Compares numbers as `numpy.allclose` does, for the `ipython` directive's `@doctest float`.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::plan::Tolerance;

/// Whether the texts differ only in blanks, and in numbers that are close enough.
pub fn is_close(want: &str, got: &str, tolerance: Tolerance) -> bool {
    static NUMBER: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?").expect("valid"));
    let rest = |text| -> String { NUMBER.replace_all(text, "0").split_whitespace().collect() };
    let numbers = |text| {
        let found = NUMBER.find_iter(text);
        found.map(|it| it.as_str().parse().unwrap_or(f64::NAN))
    };
    rest(want) == rest(got)
        && std::iter::zip(numbers(want), numbers(got)).all(|(want, got): (f64, f64)| {
            (got - want).abs() <= tolerance.absolute + tolerance.relative * want.abs()
        })
}
