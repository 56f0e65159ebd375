//! Splitting text into lines, and working on runs of them.

use super::line::Line;

/// Each line with its ending: LF, CRLF, CR, or nothing at the end of the text.
pub fn split_lines(mut text: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let end = memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len());
        let (line, rest) = text.split_at(end);
        let ending_length = match rest.as_bytes() {
            [] => 0,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        let (ending, rest) = rest.split_at(ending_length);
        text = rest;
        Some((line, ending))
    })
}

/// The index of the first line from `start` on that `stops`, or the number of lines.
pub fn end_of<'a>(lines: &[Line<'a>], start: usize, stops: impl FnMut(&Line<'a>) -> bool) -> usize {
    lines
        .iter()
        .skip(start)
        .position(stops)
        .map_or(lines.len(), |offset| start + offset)
}

/// Removes the indentation that all lines share.
pub fn dedent(lines: &mut [Line<'_>]) {
    let shared = lines
        .iter()
        .filter(|line| !line.is_blank())
        .map(Line::indent)
        .min()
        .unwrap_or(0);
    if shared > 0 {
        for line in lines {
            *line = line.skip(shared);
        }
    }
}

/// As Python's `textwrap.dedent`, to which a tab that all lines share is indentation too.
pub fn dedent_with_tabs(lines: &mut [Line<'_>]) {
    let filled = lines.iter().filter(|line| !line.is_blank());
    let shared = filled.map(Line::margin).reduce(|shared, margin| {
        let pairs = shared.bytes().zip(margin.bytes());
        &shared[..pairs.take_while(|(left, right)| left == right).count()]
    });
    let width = shared.map_or(0, str::len);
    for line in lines {
        *line = line.skip(width);
    }
}

pub fn trim_blank_lines<'l, 'a>(lines: &'l [Line<'a>]) -> &'l [Line<'a>] {
    let end = lines
        .iter()
        .rposition(|line| !line.is_blank())
        .map_or(0, |last| last + 1);
    let start = lines[..end]
        .iter()
        .position(|line| !line.is_blank())
        .unwrap_or(0);
    &lines[start..end]
}

/// The lines as text, each ending in a newline.
pub fn join(lines: &[Line<'_>]) -> String {
    let mut text = String::with_capacity(lines.iter().map(|line| line.text.len() + 1).sum());
    for line in lines {
        text.push_str(line.text);
        text.push('\n');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splits_at_every_kind_of_line_end() {
        let found: Vec<_> = split_lines("a\nb\r\n\rc").collect();
        assert_eq!(found, [("a", "\n"), ("b", "\r\n"), ("", "\r"), ("c", "")]);
    }
}
