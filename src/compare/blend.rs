//! Rewrites actual output with the docs' own lines wherever those still match, so that a diff
//! and `--update` touch only what is wrong.

use super::text::{ELLIPSIS, matches};
use crate::flags::Flags;

/// How far ahead a line of the docs is looked for.
const LOOKAHEAD: usize = 16;

pub fn blend(want: &str, got: &str, flags: Flags) -> String {
    let (want, got): (Vec<_>, Vec<_>) = (want.lines().collect(), got.split_terminator('\n').collect());
    let (mut want, mut got) = (&want[..], &got[..]);
    let is_gap = |line: &str| flags.contains(Flags::ELLIPSIS) && line.trim() == ELLIPSIS;
    let fits = |want: &str, got: &str| matches(want, got, flags, 0);
    let mut blended = Vec::new();
    while let [line, rest @ ..] = got {
        if let [gap, after @ ..] = want
            && is_gap(gap)
        {
            let resumes = after.first().and_then(|next| got.iter().position(|line| fits(next, line)));
            got = &got[resumes.unwrap_or(got.len().saturating_sub(after.len()))..];
            blended.push(*gap);
            want = after;
            continue;
        }
        let kept = want.iter().take(LOOKAHEAD).take_while(|own| !is_gap(own)).position(|own| fits(own, line));
        blended.push(kept.map_or(*line, |index| want[index]));
        // A line that is new leaves the docs' line to match a later one; one that changed uses it up.
        let is_new = || want.first().is_none_or(|own| rest.iter().take(LOOKAHEAD).any(|later| fits(own, later)));
        want = &want[kept.map_or_else(|| usize::from(!is_new()), |index| index + 1)..];
        got = rest;
    }
    blended.iter().flat_map(|line| [line, "\n"]).collect()
}
