//! The YAML or TOML at the top of a Markdown page.

use super::fence::Fence;
use crate::extract::plain::is_prompt;
use crate::text::{Line, end_of};

/// How many lines the front matter takes, with the marks around it.
pub(crate) fn length(lines: &[Line<'_>]) -> usize {
    let Some(mark @ ("---" | "+++")) = lines.first().map(|line| line.text.trim_end()) else {
        return 0;
    };
    let closing = end_of(lines, 1, |line| {
        [mark, "..."].contains(&line.text.trim_end())
    });
    if closing < lines.len() && is_data(mark, &lines[1..closing]) {
        closing + 1
    } else {
        0
    }
}

/// The lines between the front matter's marks.
pub(crate) fn entries<'l, 'a>(lines: &'l [Line<'a>]) -> &'l [Line<'a>] {
    match &lines[..length(lines)] {
        [_, entries @ .., _] => entries,
        _ => &[],
    }
}

/// Between two rules there may be a page's text instead.
fn is_data(mark: &str, body: &[Line<'_>]) -> bool {
    let starts_blank = body.first().is_some_and(Line::is_blank);
    if starts_blank && body.iter().any(|line| is_prompt(line.text)) {
        return false;
    }
    let is_entry = |line: &&Line<'_>| !line.is_blank() && !line.text.starts_with('#');
    let Some(first_entry) = body.iter().find(is_entry) else {
        return true;
    };
    // A string in TOML may hold a fence at the margin; one in YAML would be indented.
    if mark == "+++" && (first_entry.text.contains('=') || first_entry.text.starts_with('[')) {
        return true;
    }
    let has_fence = body
        .iter()
        .any(|line| line.indent() == 0 && Fence::starting(line.text).is_some());
    first_entry.text.contains([':', '=', '[']) && !has_fence
}
