//! reStructuredText's block structure. Inline markup is never read.
//!
//! Nested bodies are dedented in place, so depth costs no memory.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::fence::Fence;
use super::plain::is_prompt;
use super::{Block, Form, Item, Scanner, end_of};
use crate::text::{Line, dedent, join, trim_blank_lines};

fn is_rule(text: &str) -> bool {
    let mut characters = text.trim_end().chars();
    characters
        .next()
        .is_some_and(|mark| mark.is_ascii_punctuation() && characters.all(|other| other == mark))
}

fn underlines(title: &str, rule: &str) -> bool {
    is_rule(rule) && rule.trim_end().len() >= title.trim().chars().count().min(4)
}

fn is_unindented(line: &Line<'_>) -> bool {
    !line.text.starts_with(' ') && !line.is_blank()
}

/// The length of an option list's `-a, --all=X` with the blanks after it.
fn option_mark(text: &str) -> Option<usize> {
    static MARK: LazyLock<Regex> = LazyLock::new(|| {
        let argument = r"(?:[a-zA-Z][\w-]*|<[^<>]+>)";
        let option = format!(
            r"(?:[-+][a-zA-Z0-9](?: ?{argument})?|(?:--|/)[a-zA-Z0-9][\w-]*(?:[ =]{argument})?)"
        );
        Regex::new(&format!(r"^{option}(?:, {option})*  +")).expect("valid")
    });
    text.starts_with(['-', '+', '/'])
        .then(|| MARK.find(text))?
        .map(|found| found.end())
}

/// The length of a list item's or field's mark with the blanks after it, and whether it is a field's.
fn item_mark(text: &str) -> Option<(usize, bool)> {
    static MARK: LazyLock<Regex> = LazyLock::new(|| {
        let number = r"(?:\d+|#|[a-zA-Z]|[ivxlcdm]+|[IVXLCDM]+)";
        let field = r":[^: ](?:[^:\\]|\\.|:[^ `])*:";
        Regex::new(&format!(
            r"^(?:[-+*•‣⁃]|{number}[.)]|\({number}\)|{field})(?:[ \t]+|$)"
        ))
        .expect("valid")
    });
    let first_word = text.split([' ', '\t']).next()?;
    let plausible =
        text.starts_with(':') || first_word.ends_with(['-', '+', '*', '•', '‣', '⁃', '.', ')']);
    Some((
        plausible.then(|| MARK.find(text))??.end(),
        text.starts_with(':'),
    ))
}

/// A target, or a marker of Sybil's or doctestplus'. Indented text after a blank line is no part of it.
fn ends_at_blank_line(head: &str) -> bool {
    ["_", "skip:", "clear-namespace", "doctest-"]
        .iter()
        .any(|start| head.starts_with(start))
        && split_directive(head).is_none()
}

fn capture_name(text: &str) -> Option<&str> {
    let arrow = text.strip_prefix("..")?.trim_start();
    let name = arrow
        .trim_start_matches('-')
        .strip_prefix('>')
        .filter(|_| arrow.starts_with('-'))?
        .trim();
    (!name.is_empty()
        && name
            .chars()
            .all(|part| part.is_alphanumeric() || part == '_'))
    .then_some(name)
}

/// The name and argument of `name:: argument`.
fn split_directive(text: &str) -> Option<(&str, &str)> {
    let (name, argument) = text.split_once("::")?;
    let name = name.strip_suffix(' ').unwrap_or(name);
    let is_name = name.starts_with(char::is_alphanumeric)
        && name
            .chars()
            .all(|part| part.is_alphanumeric() || "-_+:.".contains(part));
    (is_name && (argument.is_empty() || argument.starts_with([' ', '\t'])))
        .then_some((name, argument.trim()))
}

impl<'a> Scanner<'a> {
    pub(super) fn rst_page(&mut self, mut lines: Vec<Line<'a>>) {
        for line in &mut lines {
            *line = self.sources.expand_indent(*line);
        }
        let earlier_items = self.items.len();
        self.rst(&mut lines);
        // Not before: expanding a tab after a list's mark would move the columns behind it.
        for item in self.items[earlier_items..]
            .iter_mut()
            .filter(|_| self.reads_like_docutils)
        {
            if let Item::Block(block) = item {
                block
                    .lines
                    .iter_mut()
                    .for_each(|line| *line = self.sources.as_docutils_reads(*line));
            }
        }
    }

    pub(super) fn rst_nested(&mut self, lines: &mut [Line<'a>]) {
        if let Some(&first) = lines.iter().find(|line| !line.is_blank()) {
            self.nested(first, |scanner| scanner.rst(lines));
        }
    }

    fn rst(&mut self, lines: &mut [Line<'a>]) {
        let mut index = 0;
        while index < lines.len() {
            index += self.rst_element(&mut lines[index..]);
        }
    }

    /// Reads the element that `lines` starts with, and returns how many lines it took.
    fn rst_element(&mut self, lines: &mut [Line<'a>]) -> usize {
        let first = lines[0];
        if first.is_blank() {
            1
        } else if first.text.starts_with(' ') {
            self.block_quote(lines)
        } else if is_prompt(first.text) {
            let is_doctest =
                first.text.trim_end() == ">>>" || first.text[3..].starts_with([' ', '\t']);
            self.prompt_run(
                lines,
                if is_doctest {
                    Form::Doctest
                } else {
                    Form::Text
                },
            )
        } else if first.text.trim_end() == ".."
            || first.text.starts_with(".. ")
            || first.text.starts_with("..\t")
        {
            self.explicit_markup(lines)
        } else if let Some(length) = self.markdown_in_docstring(lines) {
            length
        } else if let Some(length) = self.list_item(lines) {
            length
        } else if let Some(length) = self.table(lines) {
            length
        } else if let Some(length) = self.title(lines) {
            length
        } else {
            self.paragraph(lines)
        }
    }

    /// Dedents the indented lines from `start` on, and returns where they end.
    fn take_indented(&mut self, lines: &mut [Line<'a>], start: usize) -> usize {
        let end = end_of(lines, start, is_unindented);
        dedent(&mut lines[start..end]);
        if lines
            .get(end)
            .is_some_and(|next| capture_name(next.text).is_some())
        {
            self.captured = format!("{}\n", join(&lines[start..end]).trim());
        }
        end
    }

    fn block_quote(&mut self, lines: &mut [Line<'a>]) -> usize {
        let end = self.take_indented(lines, 0);
        let captured = std::mem::take(&mut self.captured);
        let mut start = 0;
        if lines[0].text.starts_with("$ ") {
            start = end_of(&lines[..end], 0, |line| {
                is_prompt(line.text) || line.text.starts_with(".. ")
            });
            self.block(Block::new(
                lines[0],
                Form::Literal,
                trim_blank_lines(&lines[..start]).to_vec(),
            ));
        }
        self.rst_nested(&mut lines[start..end]);
        self.captured = captured;
        end
    }

    fn prompt_run(&mut self, lines: &[Line<'a>], form: Form) -> usize {
        let end = end_of(lines, 1, Line::is_blank);
        self.block(Block::new(lines[0], form, lines[..end].to_vec()));
        end
    }

    fn explicit_markup(&mut self, lines: &mut [Line<'a>]) -> usize {
        let opening = lines[0];
        let head = opening.skip("..".len()).trim_start();
        if head.is_blank() && lines.get(1).is_none_or(Line::is_blank) {
            return 1;
        }
        if let Some(name) = capture_name(opening.text) {
            let text = std::mem::take(&mut self.captured);
            if !text.is_empty() {
                self.items.push(Item::Capture {
                    line: opening,
                    name,
                    text,
                });
            }
            return 1;
        }
        let limit = match ends_at_blank_line(head.text) {
            true => end_of(lines, 1, |line| {
                line.is_blank() || is_unindented(line) || is_prompt(line.text)
            }),
            false => lines.len(),
        };
        let end = self.take_indented(&mut lines[..limit], 1);
        lines[0] = head;
        if let Some((name, argument)) = split_directive(head.text) {
            self.rst_directive(opening, name, argument, &mut lines[..end]);
        } else if let Some((label, _)) = head
            .text
            .split_once(']')
            .filter(|_| head.text.starts_with('['))
        {
            lines[0] = head.skip(label.len() + 1).trim_start();
            self.rst_nested(&mut lines[..end]);
        } else {
            self.items.push(Item::Comment(lines[..end].to_vec()));
        }
        end
    }

    fn opens_markdown(&self, line: &Line<'a>) -> bool {
        self.in_docstring
            && (Fence::opened_in_text(line.text).is_some() || line.text.starts_with("<!--"))
    }

    fn markdown_in_docstring(&mut self, lines: &[Line<'a>]) -> Option<usize> {
        if !self.opens_markdown(&lines[0]) {
            return None;
        }
        let Some(fence) = Fence::opened_in_text(lines[0].text) else {
            let stops =
                |line: &Line<'a>| line.text.contains("-->") || line.text.starts_with("<!--");
            let last = if lines[0].text.contains("-->") {
                0
            } else {
                end_of(lines, 1, stops)
            };
            lines.get(last).filter(|line| line.text.contains("-->"))?;
            self.html_comments(&lines[..=last]);
            return Some(last + 1);
        };
        let end = end_of(lines, 1, |line| fence.is_closed_by(line.text));
        self.fenced(lines[0], lines[1..end].to_vec());
        Some(lines.len().min(end + 1))
    }

    fn list_item(&mut self, lines: &mut [Line<'a>]) -> Option<usize> {
        let (length, is_field) =
            item_mark(lines[0].text).or_else(|| Some((option_mark(lines[0].text)?, true)))?;
        let numbered = !is_field && lines[0].text[..length].trim_end().ends_with(['.', ')']);
        // "A. Einstein was..." that runs on unindented is a paragraph.
        if numbered
            && lines
                .get(1)
                .is_some_and(|next| is_unindented(next) && item_mark(next.text).is_none())
        {
            return None;
        }
        let content = lines[0].skip(length);
        let end = if is_field || content.is_blank() {
            self.take_indented(lines, 1)
        } else {
            let width = content.tab_column() - lines[0].tab_column();
            let end = end_of(lines, 1, |line| !line.is_blank() && line.indent() < width);
            lines[1..end]
                .iter_mut()
                .for_each(|line| *line = line.skip(width));
            end
        };
        lines[0] = content;
        self.rst_nested(&mut lines[..end]);
        Some(end)
    }

    fn title(&mut self, lines: &[Line<'a>]) -> Option<usize> {
        let (title, length) = match lines {
            [over, title, under, ..]
                if underlines(title.text, over.text)
                    && over.text.trim_end() == under.text.trim_end() =>
            {
                (title, 3)
            }
            [title, under, ..]
                if underlines(title.text, under.text) && !self.opens_markdown(under) =>
            {
                (title, 2)
            }
            _ => return None,
        };
        if is_prompt(title.text) {
            return None;
        }
        self.items.push(Item::Heading(title.text.trim().to_owned()));
        Some(length)
    }

    fn paragraph(&mut self, lines: &mut [Line<'a>]) -> usize {
        let end = end_of(lines, 1, |line| {
            !is_unindented(line) || is_prompt(line.text) || self.opens_markdown(line)
        });
        let Some(&next) = lines.get(end) else {
            return end;
        };
        if is_unindented(&next) {
            return end
                + if is_prompt(next.text) {
                    self.prompt_run(&lines[end..], Form::Text)
                } else {
                    0
                };
        }
        let is_term = end == 1 && !next.is_blank();
        let announces_literal = lines[end - 1]
            .text
            .trim_end()
            .strip_suffix("::")
            .is_some_and(|it| !it.ends_with('\\'));
        if is_term || !announces_literal {
            return end;
        }
        let start = end_of(lines, end, |line| !line.is_blank());
        match lines.get(start) {
            Some(first) if first.text.starts_with(' ') => {
                let end = self.take_indented(lines, start);
                self.block(Block::new(
                    lines[start],
                    Form::Literal,
                    trim_blank_lines(&lines[start..end]).to_vec(),
                ));
                end
            }
            // A quoted literal block: not indented, but starting with punctuation.
            Some(first) if is_prompt(first.text) || first.text.starts_with("$ ") => {
                start + self.prompt_run(&lines[start..], Form::Literal)
            }
            _ => start,
        }
    }
}
