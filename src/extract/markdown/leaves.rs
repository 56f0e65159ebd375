//! Asks pulldown-cmark where code, comments and headings are, and maps them back to lines.

use std::collections::VecDeque;
use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use crate::extract::scanner::MAX_NESTING;
use crate::text::{Line, Texts};

/// A block of CommonMark's that holds no other block.
pub struct Leaf<'a> {
    pub kind: LeafKind,
    /// Indices of the lines that it covers.
    pub span: Range<usize>,
    /// The byte of its first line at which it starts.
    pub offset: usize,
    /// Its text, without the marks of the lists and quotes around it.
    pub content: Vec<Line<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LeafKind {
    Fence,
    Indented,
    Html,
    Heading,
    TooDeep,
}

/// The lines, and the one text that the parser sees in their place.
struct JoinedLines<'l, 'a> {
    lines: &'l [Line<'a>],
    text: String,
    /// The byte of `text` at which each line starts.
    starts: Vec<usize>,
}

/// In another case, such as `<Script>`, they are MDX components.
const RAW_TEXT_TAGS: [&str; 8] = [
    "pre", "script", "style", "textarea", "PRE", "SCRIPT", "STYLE", "TEXTAREA",
];

/// Where CommonMark would miss a fence that other renderers show: a byte of the line, and what
/// the parser must see in its place.
fn disguise(text: &str) -> Option<(usize, &'static str)> {
    let content =
        text.trim_start_matches(|mark: char| " \t>-+*.)".contains(mark) || mark.is_ascii_digit());
    let start = text.len() - content.len();
    // A definition holds blocks as a list item does.
    if content.starts_with(": ") || content.starts_with(":\t") {
        return Some((start, "-"));
    }
    // A fence right under `<details>` is HTML to CommonMark, and code to MkDocs and MDX.
    let tag = content.strip_prefix('<')?;
    if holds_raw_text(tag) {
        return None;
    }
    Some((start, "x"))
}

/// `tag` is the text after a `<`.
fn holds_raw_text(tag: &str) -> bool {
    let mut words = tag.trim_start_matches('/').split([' ', '\t', '>']);
    let name = words.next().unwrap_or_default();
    let closes_itself = tag
        .split_once('>')
        .is_some_and(|(inside, _)| inside.ends_with('/'));
    name.starts_with("!--") || (RAW_TEXT_TAGS.contains(&name) && !closes_itself)
}

impl<'l, 'a> JoinedLines<'l, 'a> {
    fn new(lines: &'l [Line<'a>]) -> Self {
        let mut text = String::new();
        let mut starts = Vec::with_capacity(lines.len());
        for line in lines {
            starts.push(text.len());
            // pulldown-cmark takes no closing fence with a tab after it.
            let trimmed = line.text.trim_end_matches([' ', '\t']);
            let own = if trimmed.ends_with(['`', '~']) {
                trimmed
            } else {
                line.text
            };
            match disguise(own) {
                Some((at, other)) => text.extend([&own[..at], other, &own[at + 1..]]),
                None => text.push_str(own),
            }
            text.push('\n');
        }
        // Nor does it see `</PRE>`.
        text.make_ascii_lowercase();
        Self {
            lines,
            text,
            starts,
        }
    }

    /// The index of the line that holds a byte of the text.
    fn index_of(&self, offset: usize) -> usize {
        self.starts
            .partition_point(|start| *start <= offset)
            .saturating_sub(1)
    }

    fn leaf(&self, kind: LeafKind, range: &Range<usize>) -> Leaf<'a> {
        // A block's range may run on into the next line's indentation.
        let length = self.text[range.clone()].trim_end_matches([' ', '\t']).len();
        let first = self.index_of(range.start);
        let last = self.index_of(range.start + length.saturating_sub(1));
        Leaf {
            kind,
            span: first..last + 1,
            offset: range.start - self.starts[first],
            content: Vec::new(),
        }
    }

    fn lines_in(&self, range: &Range<usize>) -> impl Iterator<Item = Line<'a>> {
        (self.index_of(range.start)..=self.index_of(range.end - 1))
            .map(|index| self.lines[index].skip(range.start.saturating_sub(self.starts[index])))
    }
}

/// The leaves of some lines, in order.
pub struct Leaves<'l, 'a> {
    lines: &'l [Line<'a>],
    texts: &'a Texts,
    /// How many of the lines have been parsed.
    parsed: usize,
    /// How many leaves have been handed out.
    taken: usize,
    waiting: VecDeque<Leaf<'a>>,
}

impl<'l, 'a> Leaves<'l, 'a> {
    pub fn of_all(lines: &'l [Line<'a>], texts: &'a Texts) -> Self {
        Self {
            parsed: lines.len(),
            waiting: leaves(lines, texts).into(),
            ..Self::on_demand(lines, texts)
        }
    }

    /// Parses ever longer beginnings, so that a reader who stops early has not paid for the rest.
    pub fn on_demand(lines: &'l [Line<'a>], texts: &'a Texts) -> Self {
        Self {
            lines,
            texts,
            parsed: 0,
            taken: 0,
            waiting: VecDeque::new(),
        }
    }

    /// Finds the leaves that start up to line `index`, and the whole of one that starts on it.
    pub fn parse_through(&mut self, index: usize) {
        let wanted = index + 32;
        while self.parsed < self.lines.len() {
            let may_be_cut_short = self
                .waiting
                .back()
                .is_some_and(|last| last.span.start == index);
            if self.parsed > wanted && !may_be_cut_short {
                return;
            }
            self.parsed = self.lines.len().min(2 * self.parsed.max(wanted));
            let found = leaves(&self.lines[..self.parsed], self.texts);
            self.waiting = found.into_iter().skip(self.taken).collect();
        }
    }

    pub fn next_if(&mut self, is_wanted: impl FnOnce(&Leaf<'a>) -> bool) -> Option<Leaf<'a>> {
        if !is_wanted(self.waiting.front()?) {
            return None;
        }
        self.taken += 1;
        self.waiting.pop_front()
    }
}

fn leaves<'a>(lines: &[Line<'a>], texts: &'a Texts) -> Vec<Leaf<'a>> {
    let page = JoinedLines::new(lines);
    let mut leaves: Vec<Leaf<'a>> = Vec::new();
    let mut open: Option<Leaf<'a>> = None;
    let mut depth = 0;
    // What is left of a tab that a container's indentation used only in part.
    let mut padding = 0;
    let parser = Parser::new_ext(&page.text, Options::ENABLE_FOOTNOTES);
    for (event, range) in parser.into_offset_iter() {
        match event {
            Event::Start(Tag::CodeBlock(style)) => {
                let kind = match style {
                    CodeBlockKind::Fenced(_) => LeafKind::Fence,
                    CodeBlockKind::Indented => LeafKind::Indented,
                };
                open = Some(page.leaf(kind, &range));
            }
            Event::Start(Tag::HtmlBlock) => open = Some(page.leaf(LeafKind::Html, &range)),
            Event::End(TagEnd::CodeBlock | TagEnd::HtmlBlock) => leaves.extend(open.take()),
            Event::Start(Tag::Heading { .. }) => leaves.push(page.leaf(LeafKind::Heading, &range)),
            Event::Start(Tag::BlockQuote(_) | Tag::Item) => {
                depth += 1;
                if depth == MAX_NESTING + 1 {
                    leaves.push(page.leaf(LeafKind::TooDeep, &range));
                }
            }
            Event::End(TagEnd::BlockQuote(_) | TagEnd::Item) => depth -= 1,
            Event::Text(text) | Event::Html(text) => {
                let Some(leaf) = &mut open else { continue };
                if range.is_empty() {
                    padding = text.len();
                    continue;
                }
                for line in page.lines_in(&range) {
                    leaf.content.push(padded(line, padding, texts));
                    padding = 0;
                }
            }
            Event::InlineHtml(html) if html.starts_with("<!--") && html.contains("docheck") => {
                let mut leaf = page.leaf(LeafKind::Html, &range);
                // A comment's leaf takes the rest of its last line, with any other comment there.
                let is_taken = leaves.last().is_some_and(|last| {
                    last.kind == LeafKind::Html && last.span.end >= leaf.span.end
                });
                if !is_taken {
                    leaf.content.extend(page.lines_in(&range));
                    leaves.push(leaf);
                }
            }
            _ => {}
        }
    }
    leaves
}

fn padded<'a>(line: Line<'a>, spaces: usize, texts: &'a Texts) -> Line<'a> {
    if spaces == 0 {
        return line;
    }
    line.with_indent(texts.keep(" ".repeat(spaces) + line.text), spaces)
}
