//! mdBook's `{{#include}}`, which is replaced by text before Markdown is read.

use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::guard::Extent;
use crate::extract::format::Format;
use crate::extract::scanner::Scanner;
use crate::paths;
use crate::text::Line;

/// A margin is repeated before each included line, so a longer one counts as text.
const MAX_MARGIN: usize = 256;

/// The first branch is an escape, which covers the line up to its last `}}`.
static LINK: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(
        r"\\\{\{\s*#.*\}\}|\{\{\s*#(include|rustdoc_include|playground)\s+([^}\s]+)[^}]*\}\}",
    )
    .expect("valid")
});

fn is_margin(text: &str) -> bool {
    text.len() <= MAX_MARGIN && text.chars().all(|mark| " \t>".contains(mark))
}

/// The name after `keyword`, as in `# ANCHOR: name`.
fn anchor_name<'t>(line: &Line<'t>, keyword: &str) -> Option<&'t str> {
    let (_, rest) = line.text.split_once(keyword)?;
    let ends_name = |character: char| !character.is_alphanumeric() && !"_-".contains(character);
    let name = rest.trim_start().split(ends_name).next()?;
    if name.is_empty() { None } else { Some(name) }
}

/// `selector` is an anchor's name, or line numbers such as `2`, `2:5`, `2:` or `:5`.
fn select<'a>(lines: &[Line<'a>], selector: &str) -> Result<Vec<Line<'a>>, String> {
    let (first, last) = selector.split_once(':').unwrap_or((selector, selector));
    if !first.is_empty() && first.parse::<usize>().is_err() {
        return anchored_lines(lines, first);
    }
    let first = first.parse().unwrap_or(1_usize).max(1);
    let last = last.parse().unwrap_or(usize::MAX).min(lines.len());
    if first > last {
        return Err(format!(
            "`{selector}` does not fit its {} lines",
            lines.len()
        ));
    }
    Ok(lines[first - 1..last].to_vec())
}

/// The lines between the anchor's two ends, without those of other anchors.
fn anchored_lines<'a>(lines: &[Line<'a>], name: &str) -> Result<Vec<Line<'a>>, String> {
    let opened = |line: &Line<'a>| anchor_name(line, "ANCHOR:");
    let closed = |line: &Line<'a>| anchor_name(line, "ANCHOR_END:");
    let Some(start) = lines.iter().position(|line| opened(line) == Some(name)) else {
        return Err(format!("it has no `ANCHOR: {name}`"));
    };
    Ok(lines[start + 1..]
        .iter()
        .take_while(|line| closed(line) != Some(name))
        .filter(|line| opened(line).is_none() && closed(line).is_none())
        .copied()
        .collect())
}

impl<'a> Scanner<'a> {
    pub fn expand_links(&mut self, lines: Vec<Line<'a>>) -> Vec<Line<'a>> {
        let may_hold_link = |line: &Line<'a>| line.text.contains("{{");
        if !self.read_options.follow_includes || !lines.iter().any(may_hold_link) {
            return lines;
        }
        let mut expanded = Vec::with_capacity(lines.len());
        for line in lines {
            if may_hold_link(&line) {
                self.expand_line(line, &mut expanded);
            } else {
                expanded.push(line);
            }
        }
        expanded
    }

    fn expand_line(&mut self, line: Line<'a>, expanded: &mut Vec<Line<'a>>) {
        let in_book = self.read_options.book_hidelines.is_some();
        // The text of the line being put together, and the line whose place it will have.
        let mut pending = String::new();
        let mut origin = line;
        // How many bytes of `line` have been dealt with.
        let mut consumed = 0;
        for captures in LINK.captures_iter(line.text) {
            let (Some(link), Some(target)) = (captures.get(0), captures.get(2)) else {
                continue;
            };
            let kind = &captures[1];
            if let Some(chapter_folder) = &self.read_options.published_in
                && kind != "include"
            {
                // It may come from an included file, and mdBook will read it as the chapter's.
                let path = paths::folder_of(line.path).join(target.as_str());
                pending.push_str(&line.text[consumed..target.start()]);
                pending.push_str(&paths::relative(&path, chapter_folder));
                consumed = target.end();
                continue;
            }
            // A playground is always Rust.
            if kind == "playground" {
                continue;
            }
            let before = &line.text[..link.start()];
            let starts_line = is_margin(before);
            // Outside a book, a link inside a sentence is only being talked about.
            if !in_book && !starts_line {
                continue;
            }
            pending.push_str(&line.text[consumed..link.start()]);
            consumed = link.end();
            let included = match self.linked_lines(line, target.as_str()) {
                Ok(included) => included,
                Err(cause) => {
                    self.report_failed_include(line, target.as_str(), &cause);
                    if self.read_options.published_in.is_some() {
                        pending.push_str(link.as_str());
                    }
                    continue;
                }
            };
            for (index, part) in included.into_iter().enumerate() {
                if index > 0 {
                    let finished = self.texts.keep(std::mem::take(&mut pending));
                    expanded.push(origin.with_text(finished));
                    // mdBook itself indents only the first line.
                    if starts_line && self.read_options.published_in.is_none() {
                        pending.push_str(before);
                    }
                }
                origin = part.with_indent(part.text, pending.len());
                pending.push_str(part.text);
            }
        }
        pending.push_str(&line.text[consumed..]);
        expanded.push(origin.with_text(self.texts.keep(pending)));
    }

    fn linked_lines(&mut self, line: Line<'a>, target: &str) -> Result<Vec<Line<'a>>, String> {
        let (name, selector) = target.split_once(':').unwrap_or((target, ""));
        let extent = if selector.is_empty() {
            Extent::Whole
        } else {
            Extent::Part
        };
        let path = paths::absolute(paths::folder_of(line.path), Path::new(name));
        let mut lines = self.read_included(&path, self.read_options.charset)?;
        if extent == Extent::Part {
            lines = select(&lines, selector)?;
        }
        let lines = self.inside_include(&path, extent, |scanner| scanner.expand_links(lines))?;
        if extent == Extent::Whole && Format::of(&path) == Format::Markdown {
            self.included_whole.push(paths::real(&path));
        }
        Ok(lines)
    }
}

#[cfg(test)]
mod tests {
    use crate::extract::testing::items_with_includes;

    #[test]
    fn a_link_selects_lines() {
        let module = "a\n# ANCHOR: part\nb\n# ANCHOR_END: part\nc\n";
        let cases = [
            ("m.py:1", "1:1 Fence py: a"),
            ("m.py::2", "1:1 Fence py: a|# ANCHOR: part"),
            ("m.py:5:", "5:1 Fence py: c"),
            ("m.py:part", "3:1 Fence py: b"),
        ];
        for (target, expected) in cases {
            let page = format!("```py\n{{{{#include {target}}}}}\n```");
            assert_eq!(
                items_with_includes(&[("a.md", &page), ("m.py", module)]),
                [expected]
            );
        }
    }
}
