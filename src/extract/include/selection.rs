//! The part of a file that an include directive's options ask for.

use crate::extract::directive::meaning::Directive;
use crate::python::outline::Outline;
use crate::text::{Line, join};

/// Where an option's text was found.
struct Found {
    index: usize,
    byte: usize,
}

fn find(lines: &[Line<'_>], option: &str, text: &str) -> Result<Found, String> {
    if text.is_empty() {
        return Err(format!(
            "`:{option}:` has no text; in MyST, quote one that starts with `#`"
        ));
    }
    for (index, line) in lines.iter().enumerate() {
        if let Some(byte) = line.text.find(text) {
            return Ok(Found { index, byte });
        }
    }
    Err(format!("the `:{option}:` text `{text}` is not in it"))
}

/// The index among `count` lines that an option gives, read as a bound of a Python slice.
fn slice_bound(option: &str, text: &str, count: usize) -> Result<usize, String> {
    let Ok(number) = text.parse::<isize>() else {
        return Err(format!("`:{option}:` needs a number, not `{text}`"));
    };
    if number < 0 {
        return Ok(count.saturating_sub(number.unsigned_abs()));
    }
    Ok(count.min(number.unsigned_abs()))
}

/// `include` cuts at the text itself, even inside a line.
pub(crate) fn for_include<'a>(
    directive: &Directive<'a>,
    mut lines: Vec<Line<'a>>,
) -> Result<Vec<Line<'a>>, String> {
    let count = lines.len();
    if let Some(text) = directive.option("end-line") {
        lines.truncate(slice_bound("end-line", text, count)?);
    }
    if let Some(text) = directive.option("start-line") {
        let start = slice_bound("start-line", text, count)?;
        lines.drain(..start.min(lines.len()));
    }
    if let Some(text) = directive.option("start-after") {
        let Found { index, byte } = find(&lines, "start-after", text)?;
        lines.drain(..index);
        lines[0] = lines[0].skip(byte + text.len());
    }
    if let Some(text) = directive.option("end-before") {
        let Found { index, byte } = find(&lines, "end-before", text)?;
        lines.truncate(index + 1);
        lines[index] = lines[index].with_text(&lines[index].text[..byte]);
    }
    Ok(lines)
}

/// `literalinclude` cuts whole lines, in Sphinx's order: object, start, end, numbers.
pub(crate) fn for_literal_include<'a>(
    directive: &Directive<'a>,
    mut lines: Vec<Line<'a>>,
) -> Result<Vec<Line<'a>>, String> {
    if let Some(name) = directive.option("pyobject") {
        let outline = Outline::of(&join(&lines));
        let Some(found) = outline.definition(name) else {
            return Err(format!("it defines no `{name}`"));
        };
        lines.retain(|line| (found.first_line..=found.last_line).contains(&line.number));
    }
    if let Some(text) = directive.option("start-at") {
        lines.drain(..find(&lines, "start-at", text)?.index);
    }
    if let Some(text) = directive.option("start-after") {
        lines.drain(..=find(&lines, "start-after", text)?.index);
    }
    if let Some(text) = directive.option("end-at") {
        lines.truncate(find(&lines, "end-at", text)?.index + 1);
    }
    if let Some(text) = directive.option("end-before") {
        // Sphinx does not look for it on the first line.
        let after_first = lines.get(1..).unwrap_or_default();
        lines.truncate(1 + find(after_first, "end-before", text)?.index);
    }
    match directive.option("lines") {
        Some(ranges) => numbered_lines(&lines, ranges),
        None => Ok(lines),
    }
}

/// `ranges` is such as `1,3-5,9-`.
fn numbered_lines<'a>(lines: &[Line<'a>], ranges: &str) -> Result<Vec<Line<'a>>, String> {
    let mut chosen = Vec::new();
    for range in ranges.split(',').map(str::trim) {
        let Some(part) = lines_in_range(lines, range) else {
            return Err(format!(
                "`:lines: {range}` does not fit its {} lines",
                lines.len()
            ));
        };
        chosen.extend(part);
        if chosen.len() > 2 * lines.len() {
            return Err("`:lines:` repeats its lines more than twice over".to_owned());
        }
    }
    Ok(chosen)
}

/// `None` if the range is malformed or holds no line.
fn lines_in_range<'l, 'a>(lines: &'l [Line<'a>], range: &str) -> Option<&'l [Line<'a>]> {
    if range.is_empty() {
        return None;
    }
    let number_or = |text: &str, default: usize| match text {
        "" => Some(default),
        _ => text.trim().parse().ok(),
    };
    let (first, last) = range.split_once('-').unwrap_or((range, range));
    let first = number_or(first, 1)?;
    let last = number_or(last, lines.len())?.min(lines.len());
    if first == 0 || first > last {
        return None;
    }
    Some(&lines[first - 1..last])
}
