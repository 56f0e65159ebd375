//! Rewrites actual output with the docs' own lines wherever those still match, so that a diff
//! and `--update` touch only what is wrong.

use std::borrow::Cow;

use super::text::{ELLIPSIS, matches};
use crate::flags::Flags;

/// How far ahead a line of the docs is looked for.
const LOOKAHEAD: usize = 16;
/// How many characters on each side of a `...` are looked for.
const LONGEST_ANCHOR: usize = 32;

pub fn blend(want: &str, got: &str, flags: Flags) -> String {
    let (want, got): (Vec<_>, Vec<_>) =
        (want.lines().collect(), got.split_terminator('\n').collect());
    let (mut want, mut got) = (&want[..], &got[..]);
    let is_gap = |line: &str| flags.contains(Flags::ELLIPSIS) && line.trim() == ELLIPSIS;
    let fits = |want: &str, got: &str| matches(want, got, flags, 0);
    let mut blended: Vec<Cow<'_, str>> = Vec::new();
    while let [line, rest @ ..] = got {
        if let [gap, after @ ..] = want
            && is_gap(gap)
        {
            let resumes = after
                .first()
                .and_then(|next| got.iter().position(|line| fits(next, line)));
            got = &got[resumes.unwrap_or(got.len().saturating_sub(after.len()))..];
            blended.push((*gap).into());
            want = after;
            continue;
        }
        let kept = want
            .iter()
            .take(LOOKAHEAD)
            .take_while(|own| !is_gap(own))
            .position(|own| fits(own, line));
        // A line that is new leaves the docs' line to match a later one; one that changed uses it up.
        let is_new = || {
            want.first()
                .is_none_or(|own| rest.iter().take(LOOKAHEAD).any(|later| fits(own, later)))
        };
        let (text, used) = match kept {
            Some(index) => (want[index].into(), index + 1),
            None if is_new() => ((*line).into(), 0),
            None if flags.contains(Flags::ELLIPSIS) => (with_ellipses_of(want[0], line).into(), 1),
            None => ((*line).into(), 1),
        };
        blended.push(text);
        (want, got) = (&want[used..], rest);
    }
    blended.iter().flat_map(|line| [line, "\n"]).collect()
}

/// The longest of `parts` that `text` holds, and where.
fn anchor<'p>(text: &str, parts: impl Iterator<Item = &'p str>) -> Option<(usize, &'p str)> {
    parts
        .take(LONGEST_ANCHOR)
        .map_while(|part| Some((text.find(part)?, part)))
        .last()
}

/// A changed line with each `...` of the old one whose neighbouring text is still there.
fn with_ellipses_of(want: &str, got: &str) -> String {
    let pieces: Vec<_> = want.split(ELLIPSIS).collect();
    let (mut line, mut rest) = (String::new(), got);
    for pair in pieces.windows(2) {
        let (before, after) = (pair[0], pair[1]);
        let left = anchor(
            rest,
            before.char_indices().rev().map(|(at, _)| &before[at..]),
        );
        let Some((at, left)) = left.or(before.is_empty().then_some((0, ""))) else {
            continue;
        };
        let (head, tail) = rest.split_at(at + left.len());
        let right = anchor(
            tail,
            after
                .char_indices()
                .map(|(at, last)| &after[..at + last.len_utf8()]),
        );
        let Some((end, right)) = right.or(after.is_empty().then_some((tail.len(), ""))) else {
            continue;
        };
        // A character or two may be there by chance.
        let is_firm =
            |found: &str, whole: &str| found.len() > 2 || !found.is_empty() && found == whole;
        if is_firm(left, before) || is_firm(right, after) {
            line.extend([head, ELLIPSIS]);
            rest = &tail[end..];
        }
    }
    line + rest
}
