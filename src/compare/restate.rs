//! Rewrites actual output with the docs' own lines wherever those still match, so that a diff
//! and `--update` touch only what is wrong.

use super::text::{ELLIPSIS, matches};
use crate::flags::Flags;

/// How far ahead a line of the docs is looked for.
const LOOKAHEAD: usize = 16;
/// How many characters on each side of a `...` are looked for.
const LONGEST_ANCHOR: usize = 32;

pub fn keep_matching_lines(want: &str, got: &str, flags: Flags) -> String {
    let want: Vec<_> = want.lines().collect();
    let got: Vec<_> = got.split_terminator('\n').collect();
    let has_ellipsis = flags.contains(Flags::ELLIPSIS);
    let is_gap = |wanted: &str| has_ellipsis && wanted.trim() == ELLIPSIS;
    let fits = |wanted: &str, line: &str| matches(wanted, line, flags, 0);

    // Both shrink from the front as their lines are dealt with.
    let mut want = want.as_slice();
    let mut got = got.as_slice();
    let mut restated = String::new();
    while let [line, later_lines @ ..] = got {
        if let [gap, after_gap @ ..] = want
            && is_gap(gap)
        {
            let hidden = after_gap
                .first()
                .and_then(|next| got.iter().position(|line| fits(next, line)))
                .unwrap_or(got.len().saturating_sub(after_gap.len()));
            restated.extend([gap, "\n"]);
            got = &got[hidden..];
            want = after_gap;
            continue;
        }
        let mut upcoming = want.iter().take(LOOKAHEAD).take_while(|next| !is_gap(next));
        let fits_later = |wanted: &str| {
            let mut later_lines = later_lines.iter().take(LOOKAHEAD);
            later_lines.any(|later| fits(wanted, later))
        };
        if let Some(index) = upcoming.position(|wanted| fits(wanted, line)) {
            restated.push_str(want[index]);
            want = &want[index + 1..];
        } else if let [outdated, rest @ ..] = want
            && !fits_later(outdated)
        {
            if has_ellipsis {
                restated.push_str(&with_ellipses_of(outdated, line));
            } else {
                restated.push_str(line);
            }
            want = rest;
        } else {
            // The line is new, and the docs' next line is left to match a later one.
            restated.push_str(line);
        }
        restated.push('\n');
        got = later_lines;
    }
    restated
}

/// A changed line with each `...` of the old one whose neighbouring text is still there.
fn with_ellipses_of(want: &str, got: &str) -> String {
    let pieces: Vec<_> = want.split(ELLIPSIS).collect();
    let mut line = String::new();
    let mut rest = got;
    for pair in pieces.windows(2) {
        let Some(left) = Anchor::ending(pair[0], rest) else {
            continue;
        };
        let (head, tail) = rest.split_at(left.start + left.length);
        let Some(right) = Anchor::beginning(pair[1], tail) else {
            continue;
        };
        if left.is_convincing(pair[0]) || right.is_convincing(pair[1]) {
            line.extend([head, ELLIPSIS]);
            rest = &tail[right.start..];
        }
    }
    line + rest
}

/// Where a changed line still holds some of the text that stood next to a `...`.
struct Anchor {
    start: usize,
    length: usize,
}

impl Anchor {
    /// The longest end of `piece` in `text`.
    fn ending(piece: &str, text: &str) -> Option<Self> {
        if piece.is_empty() {
            return Some(Self::empty_at(0));
        }
        let ends = piece.char_indices().rev().map(|(at, _)| &piece[at..]);
        Self::longest(ends, text)
    }

    /// The longest beginning of `piece` in `text`.
    fn beginning(piece: &str, text: &str) -> Option<Self> {
        if piece.is_empty() {
            return Some(Self::empty_at(text.len()));
        }
        let beginnings = piece
            .char_indices()
            .map(|(at, last)| &piece[..at + last.len_utf8()]);
        Self::longest(beginnings, text)
    }

    fn empty_at(start: usize) -> Self {
        Self { start, length: 0 }
    }

    fn longest<'p>(growing_parts: impl Iterator<Item = &'p str>, text: &str) -> Option<Self> {
        let mut longest = None;
        for part in growing_parts.take(LONGEST_ANCHOR) {
            let Some(start) = text.find(part) else { break };
            let length = part.len();
            longest = Some(Self { start, length });
        }
        longest
    }

    /// A character or two may be there by chance, unless they are the whole piece.
    fn is_convincing(&self, piece: &str) -> bool {
        self.length > 2 || (self.length > 0 && self.length == piece.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_still_matches_stays_as_the_docs_wrote_it() {
        for (want, got, restated) in [
            ("id ...\nold\n", "id 7\nnew\n", "id ...\nnew\n"),
            ("id ...\n", "new\nid 7\n", "new\nid ...\n"),
            ("gone\nid ...\n", "id 7\n", "id ...\n"),
            ("a\n...\nz\n", "b\n1\n2\nz\n", "b\n...\nz\n"),
            ("<Old at 0x...>\n", "<New at 0x7f>\n", "<New at 0x...>\n"),
            ("took ... s\n", "failed\n", "failed\n"),
        ] {
            assert_eq!(keep_matching_lines(want, got, Flags::ELLIPSIS), restated);
        }
    }

    #[test]
    fn dots_are_plain_text_without_the_flag() {
        assert_eq!(
            keep_matching_lines("id ...\n", "id 7\n", Flags::empty()),
            "id 7\n"
        );
    }
}
