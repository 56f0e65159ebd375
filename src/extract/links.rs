//! mdBook's `{{#include}}`, which is replaced by text before Markdown is read.

use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::{Format, Scanner};
use crate::paths;
use crate::text::Line;

/// A margin is repeated before each included line, so a longer one counts as text.
const MAX_MARGIN: usize = 256;

/// The first branch is an escape, which covers the line up to its last `}}`.
static LINK: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"\\\{\{\s*#.*\}\}|\{\{\s*#(?:rustdoc_)?include\s+([^}\s]+)[^}]*\}\}")
        .expect("valid")
});

fn anchor<'t>(text: &'t str, keyword: &str) -> Option<&'t str> {
    let rest = text.split_once(keyword)?.1.trim_start();
    rest.split(|part: char| !part.is_alphanumeric() && !"_-".contains(part))
        .next()
        .filter(|name| !name.is_empty())
}

fn select<'a>(lines: Vec<Line<'a>>, selector: &str) -> Result<Vec<Line<'a>>, String> {
    let (first, last) = selector.split_once(':').unwrap_or((selector, selector));
    if first.is_empty() || first.parse::<usize>().is_ok() {
        let first = first.parse().unwrap_or(1_usize).max(1);
        let last = last.parse().unwrap_or(usize::MAX).min(lines.len());
        let part = lines
            .get(first - 1..last)
            .filter(|part| !part.is_empty() || selector.is_empty());
        return part
            .map(<[_]>::to_vec)
            .ok_or_else(|| format!("`{selector}` does not fit its {} lines", lines.len()));
    }
    let start = lines
        .iter()
        .position(|line| anchor(line.text, "ANCHOR:") == Some(first))
        .ok_or_else(|| format!("it has no `ANCHOR: {first}`"))?;
    Ok(lines[start + 1..]
        .iter()
        .take_while(|line| anchor(line.text, "ANCHOR_END:") != Some(first))
        .filter(|line| {
            anchor(line.text, "ANCHOR:")
                .or(anchor(line.text, "ANCHOR_END:"))
                .is_none()
        })
        .copied()
        .collect())
}

impl<'a> Scanner<'a> {
    pub fn expand_links(&mut self, lines: Vec<Line<'a>>) -> Vec<Line<'a>> {
        if !self.context.follow_includes || !lines.iter().any(|line| line.text.contains("{{")) {
            return lines;
        }
        let mut expanded = Vec::with_capacity(lines.len());
        for line in lines {
            self.expand_line(line, &mut expanded);
        }
        expanded
    }

    fn expand_line(&mut self, line: Line<'a>, expanded: &mut Vec<Line<'a>>) {
        // The output line being put together, and the source line that it will be charged to.
        let (mut pending, mut origin) = (String::new(), line);
        let mut consumed = 0;
        for link in line
            .text
            .contains("{{")
            .then(|| LINK.captures_iter(line.text))
            .into_iter()
            .flatten()
        {
            let (Some(whole), Some(target)) = (link.get(0), link.get(1)) else {
                continue;
            };
            let before = &line.text[..whole.start()];
            let in_margin =
                before.len() <= MAX_MARGIN && before.chars().all(|mark| " \t>".contains(mark));
            // Outside a book, a link inside a sentence is only being talked about.
            if self.context.book_hidelines.is_none() && !in_margin {
                continue;
            }
            let included = self
                .linked_lines(line, target.as_str())
                .unwrap_or_else(|cause| {
                    self.include_failed(line, target.as_str(), &cause);
                    Vec::new()
                });
            pending.push_str(&line.text[consumed..whole.start()]);
            consumed = whole.end();
            for (index, part) in included.into_iter().enumerate() {
                if index > 0 {
                    let margin = if in_margin {
                        before.to_owned()
                    } else {
                        String::new()
                    };
                    expanded.push(
                        origin
                            .with_text(self.sources.keep(std::mem::replace(&mut pending, margin))),
                    );
                }
                origin = part.with_indent(part.text, pending.len());
                pending.push_str(part.text);
            }
        }
        if consumed > 0 {
            origin = origin.with_text(self.sources.keep(pending + &line.text[consumed..]));
        }
        expanded.push(origin);
    }

    fn linked_lines(&mut self, line: Line<'a>, target: &str) -> Result<Vec<Line<'a>>, String> {
        let (name, selector) = target.split_once(':').unwrap_or((target, ""));
        let path = paths::absolute(paths::folder_of(line.path), Path::new(name));
        let lines = select(self.read_included(&path, self.context.charset)?, selector)?;
        self.within(&path, selector.is_empty(), |scanner| {
            scanner.expand_links(lines)
        })
        .inspect(|_| {
            if selector.is_empty() && Format::of(&path) == Format::Markdown {
                self.included_whole.push(paths::real(&path));
            }
        })
    }
}
