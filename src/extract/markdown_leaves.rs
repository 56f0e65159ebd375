//! Asks pulldown-cmark where code, comments and headings are, and maps them back to lines.

use std::collections::VecDeque;
use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use super::MAX_NESTING;
use crate::text::{Line, Texts};

pub struct Leaf<'a> {
    pub kind: Kind,
    /// Indices of the lines that it covers.
    pub span: Range<usize>,
    /// The byte of its first line at which it starts.
    pub offset: usize,
    /// Its text, without the marks of the lists and quotes around it.
    pub content: Vec<Line<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Fence,
    Indented,
    Html,
    Heading,
    TooDeep,
}

struct Page<'l, 'a> {
    lines: &'l [Line<'a>],
    text: String,
    starts: Vec<usize>,
}

/// In another case, such as `<Script>`, they are MDX components.
const RAW_TEXT_TAGS: [&str; 8] = [
    "pre", "script", "style", "textarea", "PRE", "SCRIPT", "STYLE", "TEXTAREA",
];

/// A byte that the parser must see as another, where CommonMark would miss a fence that other renderers show.
fn disguise(text: &str) -> Option<(usize, &'static str)> {
    let own =
        text.trim_start_matches(|mark: char| " \t>-+*.)".contains(mark) || mark.is_ascii_digit());
    let at = text.len() - own.len();
    // A definition holds blocks as a list item does.
    if own.starts_with(": ") || own.starts_with(":\t") {
        return Some((at, "-"));
    }
    // A fence right under `<details>` is HTML to CommonMark, and code to MkDocs and MDX.
    let name = own
        .strip_prefix('<')?
        .trim_start_matches('/')
        .split([' ', '\t', '>'])
        .next()?;
    let closes_itself = own
        .split_once('>')
        .is_some_and(|(tag, _)| tag.ends_with('/'));
    let holds_raw_text = name.starts_with("!--") || RAW_TEXT_TAGS.contains(&name) && !closes_itself;
    (!holds_raw_text).then_some((at, "x"))
}

impl<'l, 'a> Page<'l, 'a> {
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

    fn index_of(&self, offset: usize) -> usize {
        self.starts
            .partition_point(|start| *start <= offset)
            .saturating_sub(1)
    }

    fn leaf(&self, kind: Kind, range: &Range<usize>) -> Leaf<'a> {
        let first = self.index_of(range.start);
        // A block's range may run on into the next line's indentation.
        let length = self.text[range.clone()].trim_end_matches([' ', '\t']).len();
        let span = first..self.index_of(range.start + length.max(1) - 1) + 1;
        Leaf {
            kind,
            span,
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
    sources: &'a Texts<'a>,
    /// How many of the lines have been parsed.
    parsed: usize,
    taken: usize,
    waiting: VecDeque<Leaf<'a>>,
}

impl<'l, 'a> Leaves<'l, 'a> {
    pub fn of_all(lines: &'l [Line<'a>], sources: &'a Texts<'a>) -> Self {
        Self {
            parsed: lines.len(),
            waiting: leaves(lines, sources).into(),
            ..Self::on_demand(lines, sources)
        }
    }

    /// Parses ever longer beginnings, so that a reader who gives up early has not paid for all the lines.
    pub fn on_demand(lines: &'l [Line<'a>], sources: &'a Texts<'a>) -> Self {
        Self {
            lines,
            sources,
            parsed: 0,
            taken: 0,
            waiting: VecDeque::new(),
        }
    }

    /// Makes the leaves known that start up to line `index`, and the whole of one that starts on it.
    pub fn reach(&mut self, index: usize) {
        const LOOKAHEAD: usize = 32;
        while self.parsed < self.lines.len()
            && (self.parsed <= index + LOOKAHEAD
                || self
                    .waiting
                    .back()
                    .is_some_and(|last| last.span.start == index))
        {
            self.parsed = self.lines.len().min(2 * self.parsed.max(index + LOOKAHEAD));
            self.waiting = leaves(&self.lines[..self.parsed], self.sources)
                .into_iter()
                .skip(self.taken)
                .collect();
        }
    }

    pub fn next_if(&mut self, wanted: impl FnOnce(&Leaf<'a>) -> bool) -> Option<Leaf<'a>> {
        self.waiting.front().filter(|leaf| wanted(leaf))?;
        self.taken += 1;
        self.waiting.pop_front()
    }
}

fn leaves<'a>(lines: &[Line<'a>], sources: &'a Texts<'a>) -> Vec<Leaf<'a>> {
    let page = Page::new(lines);
    let mut leaves: Vec<Leaf<'a>> = Vec::new();
    let mut open: Option<Leaf<'a>> = None;
    let mut depth = 0;
    // What is left of a tab that a container's indentation used only in part.
    let mut padding = 0;
    for (event, range) in Parser::new_ext(&page.text, Options::ENABLE_FOOTNOTES).into_offset_iter()
    {
        match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(_))) => {
                open = Some(page.leaf(Kind::Fence, &range))
            }
            Event::Start(Tag::CodeBlock(CodeBlockKind::Indented)) => {
                open = Some(page.leaf(Kind::Indented, &range))
            }
            Event::Start(Tag::HtmlBlock) => open = Some(page.leaf(Kind::Html, &range)),
            Event::End(TagEnd::CodeBlock | TagEnd::HtmlBlock) => leaves.extend(open.take()),
            Event::Start(Tag::Heading { .. }) => leaves.push(page.leaf(Kind::Heading, &range)),
            Event::Start(Tag::BlockQuote(_) | Tag::Item) => {
                depth += 1;
                if depth == MAX_NESTING + 1 {
                    leaves.push(page.leaf(Kind::TooDeep, &range));
                }
            }
            Event::End(TagEnd::BlockQuote(_) | TagEnd::Item) => depth -= 1,
            Event::Text(text) | Event::Html(text) => match &mut open {
                Some(_) if range.is_empty() => padding = text.len(),
                Some(leaf) => {
                    for line in page.lines_in(&range) {
                        leaf.content.push(match std::mem::take(&mut padding) {
                            0 => line,
                            spaces => line
                                .with_indent(sources.keep(" ".repeat(spaces) + line.text), spaces),
                        });
                    }
                }
                None => {}
            },
            Event::InlineHtml(html) if html.starts_with("<!--") && html.contains("docheck") => {
                let leaf = page.leaf(Kind::Html, &range);
                // A comment's leaf takes the rest of its last line, with any other comment there.
                if leaves
                    .last()
                    .is_none_or(|last| last.kind != Kind::Html || last.span.end < leaf.span.end)
                {
                    leaves.push(Leaf {
                        content: page.lines_in(&range).collect(),
                        ..leaf
                    });
                }
            }
            _ => {}
        }
    }
    leaves
}
