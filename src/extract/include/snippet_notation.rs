//! The notation of `pymdownx.snippets`: its lines, and what they select from a file.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::text::Line;

/// A line with scissors.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Notation<'t> {
    /// `--8<-- "file"`, with what the quotes hold.
    Single(&'t str),
    /// `--8<--` alone, which opens or closes a list of files.
    ListEdge,
    /// `--8<-- [start:name]` or `[end:name]`, anywhere on a line.
    Section { name: &'t str, is_start: bool },
    /// Shown as it stands, but for the `;` at this offset.
    Escaped(usize),
}

impl<'t> Notation<'t> {
    pub fn of(text: &'t str) -> Option<Self> {
        static INCLUDE: LazyLock<Regex> = LazyLock::new(|| {
            let pattern = r#"^[ \t]*(;*)-+8<-+(?:[ \t]+("(?:\\"|[^"])+"|'(?:\\'|[^'])+'))?$"#;
            Regex::new(pattern).expect("valid")
        });
        static SECTION: LazyLock<Regex> = LazyLock::new(|| {
            let name = r"(start|end)[ \t]*:[ \t]*([a-z][-_0-9a-z]*)";
            Regex::new(&format!(r"(?i)(;*)-+8<-+[ \t]+\[[ \t]*{name}[ \t]*\]")).expect("valid")
        });
        if !text.contains("-8<-") {
            return None;
        }
        let found = INCLUDE.captures(text).or_else(|| SECTION.captures(text))?;
        let escape = found.get(1)?;
        if !escape.is_empty() {
            return Some(Self::Escaped(escape.start()));
        }
        let part = |index| found.get(index).map(|part| part.as_str());
        Some(match (part(2), part(3)) {
            (Some(edge), Some(name)) => Self::Section {
                name,
                is_start: edge == "start",
            },
            (Some(quoted), None) => Self::Single(quoted[1..quoted.len() - 1].trim()),
            (None, _) => Self::ListEdge,
        })
    }
}

/// Whether code takes lines from a snippet. Scissors of another length also adorn plain text.
pub fn holds_snippet(lines: &[Line<'_>]) -> bool {
    lines.iter().enumerate().any(|(index, line)| {
        line.text.trim_start().starts_with("--8<--")
            || match Notation::of(line.text) {
                Some(Notation::Single(_)) => true,
                Some(Notation::ListEdge) => index == 0,
                _ => false,
            }
    })
}

/// A file, and the part of it that is wanted.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Target<'t> {
    pub file: &'t str,
    pub part: Part<'t>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Part<'t> {
    Whole,
    /// Such as `1:3,8:`.
    Ranges(&'t str),
    Section(&'t str),
}

impl<'t> Target<'t> {
    pub fn of(text: &'t str) -> Self {
        static SELECTOR: LazyLock<Regex> = LazyLock::new(|| {
            let range = r"-?\d*(?::-?\d*)?";
            let pattern = format!(r"(?i):(?:({range}(?:,{range})*)|([a-z][-_0-9a-z]*))$");
            Regex::new(&pattern).expect("valid")
        });
        let Some(found) = SELECTOR.captures(text) else {
            return Self {
                file: text,
                part: Part::Whole,
            };
        };
        let (file, selector) = text.split_at(text.len() - found[0].len());
        let part = match found.get(1) {
            Some(_) => Part::Ranges(&selector[1..]),
            None => Part::Section(&selector[1..]),
        };
        Self {
            file: file.trim(),
            part,
        }
    }
}

impl Part<'_> {
    /// A file that ends in a newline has an empty last line, from which negative numbers count.
    pub fn select<'a>(&self, lines: Vec<Line<'a>>) -> Result<Vec<Line<'a>>, String> {
        match *self {
            Self::Whole => Ok(lines),
            Self::Ranges(ranges) => select_ranges(ranges, &lines),
            Self::Section(name) => select_section(name, &lines),
        }
    }
}

fn select_ranges<'a>(ranges: &str, lines: &[Line<'a>]) -> Result<Vec<Line<'a>>, String> {
    /// Ranges may repeat lines, so their number multiplies the file's size.
    const MAX_LINES: usize = 1 << 20;
    let total = lines.len() as i64;
    let number = |text: &str, default: i64| -> Result<i64, String> {
        match text.parse::<i64>() {
            _ if text.is_empty() => Ok(default),
            Ok(from_end @ ..0) => Ok(total + 1 + from_end),
            Ok(number) => Ok(number),
            Err(_) => Err(format!("`{text}` is no line number")),
        }
    };
    let mut selected = Vec::new();
    for range in ranges.split(',') {
        let (first, last) = range.split_once(':').unwrap_or((range, ""));
        let start = (number(first, 1)?.max(1) - 1).min(total) as usize;
        let end = number(last, total)?.clamp(0, total) as usize;
        selected.extend(lines.get(start..end).unwrap_or_default());
        if selected.len() > MAX_LINES {
            return Err(format!("it passes the limit of {MAX_LINES} lines"));
        }
    }
    if selected.iter().all(Line::is_blank) {
        return Err(format!("it has no text on the lines `{ranges}`"));
    }
    Ok(selected)
}

/// A section that is never ended runs to the end of the file.
fn select_section<'a>(wanted: &str, lines: &[Line<'a>]) -> Result<Vec<Line<'a>>, String> {
    let mut selected = None;
    for line in lines {
        match (Notation::of(line.text), &mut selected) {
            (Some(Notation::Section { name, is_start }), _) if name == wanted => {
                if !is_start {
                    break;
                }
                selected.get_or_insert_with(Vec::new);
            }
            (Some(Notation::Section { .. }), _) | (_, None) => {}
            (_, Some(selected)) => selected.push(*line),
        }
    }
    selected.ok_or_else(|| format!("it has no section `{wanted}`"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_the_notations_apart() {
        let section = |name, is_start| Some(Notation::Section { name, is_start });
        let cases = [
            ("  --8<-- \"a b.py\"", Some(Notation::Single("a b.py"))),
            ("-8<- 'a.py:1'", Some(Notation::Single("a.py:1"))),
            ("--8<--", Some(Notation::ListEdge)),
            ("# --8<-- [start:a]", section("a", true)),
            ("<!-- --8<-- [ end : a-1 ] -->", section("a-1", false)),
            (" ;--8<-- \"a\"", Some(Notation::Escaped(1))),
            ("# ;--8<-- [start:a]", Some(Notation::Escaped(2))),
            ("--8<-- a.py", None),
            ("--8<-- \"a.py\" ", None),
        ];
        for (text, expected) in cases {
            assert_eq!(Notation::of(text), expected, "{text}");
        }
    }

    #[test]
    fn splits_a_target_at_its_selector() {
        let cases = [
            ("a.py", "a.py", Part::Whole),
            ("a.py::3", "a.py", Part::Ranges(":3")),
            ("a.py:1:2,-3:", "a.py", Part::Ranges("1:2,-3:")),
            ("a:b.py:main", "a:b.py", Part::Section("main")),
        ];
        for (text, file, part) in cases {
            assert_eq!(Target::of(text), Target { file, part });
        }
    }
}
