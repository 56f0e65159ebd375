//! Markdown: CommonMark's blocks, and the containers and comments of MkDocs, MyST and MDX.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::fence::Fence;
use super::markdown_leaves::{Kind, Leaf, Leaves};
use super::plain::is_prompt;
use super::{Block, Form, Item, Scanner, end_of};
use crate::paths;
use crate::text::{Line, dedent};

/// Each level of nesting holds a copy of its body, so depth alone does not bound memory.
const MAX_NESTED_BYTES: usize = 256 << 20;

/// The quote marks, list marks and indentation before a line's own text.
struct Margin {
    length: usize,
    /// What the following lines of the same container start with.
    continued: String,
}

impl Margin {
    fn of(text: &str) -> Self {
        static MARKS: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"^(?:[ \t]|>[ \t]|>$|[-+*:][ \t]|\d{1,9}[.)][ \t])*").expect("valid")
        });
        let has_marks =
            text.starts_with(|first: char| " \t>-+*:".contains(first) || first.is_ascii_digit());
        let marks = if has_marks {
            MARKS.find(text).map_or("", |found| found.as_str())
        } else {
            ""
        };
        Self {
            length: marks.len(),
            continued: marks.replace(|mark| !matches!(mark, '>' | '\t'), " "),
        }
    }

    /// The line inside the container, or `None` if the container has ended.
    fn strip<'a>(&self, line: Line<'a>) -> Option<Line<'a>> {
        (line.text.starts_with(&self.continued)
            || line.text.trim_end() == self.continued.trim_end()
            || line.is_blank() && !self.continued.contains('>'))
        .then(|| line.skip(self.continued.len()))
    }

    fn following<'a>(&self, lines: &[Line<'a>]) -> impl Iterator<Item = Line<'a>> {
        lines.iter().map_while(|line| self.strip(*line))
    }
}

fn is_mdx(line: Line<'_>) -> bool {
    paths::extension(line.path) == "mdx"
}

fn opens_mkdocs_body(text: &str) -> bool {
    static OPENER: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"^(?:(?:!!!|\?\?\?\+?) ?[\w"]|===[+!]{0,2} +["'])"#).expect("valid")
    });
    text.starts_with(['!', '?', '=']) && OPENER.is_match(text)
}

/// The lines in a fence, and how many they are with the closing one.
fn fence_body<'a>(
    fence: Fence,
    following: impl Iterator<Item = Line<'a>>,
) -> (Vec<Line<'a>>, usize) {
    let mut closed = false;
    let body: Vec<_> = following
        .take_while(|line| {
            closed = line.indent() < 4 && fence.is_closed_by(line.text);
            !closed
        })
        .collect();
    let used = body.len() + usize::from(closed);
    (body, used)
}

fn front_matter_length(lines: &[Line<'_>]) -> usize {
    let Some(mark @ ("---" | "+++")) = lines.first().map(|line| line.text.trim_end()) else {
        return 0;
    };
    let end = end_of(lines, 1, |line| {
        [mark, "..."].contains(&line.text.trim_end())
    });
    // Between two rules there may be a page's text instead. Front matter starts with a key, and has no fence.
    let body = &lines[1..end];
    let first = body
        .iter()
        .find(|line| !line.is_blank() && !line.text.starts_with('#'));
    let is_toml = mark == "+++"
        && first.is_some_and(|line| line.text.contains('=') || line.text.starts_with('['));
    let is_data = first.is_none_or(|line| line.text.contains([':', '=', '[']))
        && (is_toml
            || !body
                .iter()
                .any(|line| line.indent() == 0 && Fence::starting(line.text).is_some()));
    let is_page =
        body.first().is_some_and(Line::is_blank) && body.iter().any(|line| is_prompt(line.text));
    if end < lines.len() && is_data && !is_page {
        end + 1
    } else {
        0
    }
}

impl<'a> Scanner<'a> {
    pub(super) fn markdown_page(&mut self, mut lines: Vec<Line<'a>>) {
        lines.drain(..front_matter_length(&lines));
        let lines = self.expand_links(lines);
        self.markdown(&lines);
    }

    pub(super) fn markdown_nested(&mut self, opening: Line<'a>, lines: &[Line<'a>]) {
        let bytes = size_of_val(lines) + lines.iter().map(|line| line.text.len()).sum::<usize>();
        if self.nested_bytes + bytes > MAX_NESTED_BYTES {
            let message = format!(
                "the blocks nested here pass the limit of {} MiB",
                MAX_NESTED_BYTES >> 20
            );
            return self.problems.push(opening.problem(message));
        }
        self.nested_bytes += bytes;
        self.nested(opening, |scanner| scanner.markdown(lines));
        self.nested_bytes -= bytes;
    }

    fn markdown(&mut self, lines: &[Line<'a>]) {
        let mut index = self.markdown_until_misread(lines, Leaves::of_all(lines, self.sources));
        while index < lines.len() {
            let rest = &lines[index..];
            index += self.markdown_until_misread(rest, Leaves::on_demand(rest, self.sources));
        }
    }

    /// CommonMark knows no colon fence, so a block that it sees inside one may run past its end.
    /// Returns where to parse again.
    fn markdown_until_misread(&mut self, lines: &[Line<'a>], mut leaves: Leaves<'_, 'a>) -> usize {
        let mut index = 0;
        while let Some(&line) = lines.get(index) {
            leaves.reach(index);
            while let Some(passed) = leaves.next_if(|leaf| leaf.span.start < index) {
                if passed.span.end > index && matches!(passed.kind, Kind::Fence | Kind::Html) {
                    return index;
                }
            }
            let prose = |leaf: &Leaf<'a>| is_prompt(&line.text[..leaf.offset.min(line.text.len())]);
            index = match leaves.next_if(|leaf| leaf.span.start == index && !prose(leaf)) {
                Some(leaf) if leaf.kind == Kind::Heading => {
                    let (next, title) = (
                        self.outside_leaves(lines, index),
                        line.skip(leaf.offset).text,
                    );
                    if next == index + 1 {
                        self.items.push(Item::Heading(
                            title.trim_matches(['#', ' ', '\t']).to_owned(),
                        ));
                    }
                    next
                }
                Some(leaf) => {
                    let end = leaf.span.end;
                    self.leaf(line, leaf);
                    end
                }
                None => self.outside_leaves(lines, index),
            };
        }
        lines.len()
    }

    fn leaf(&mut self, first: Line<'a>, leaf: Leaf<'a>) {
        let opening = first.skip(leaf.offset).trim_start();
        match leaf.kind {
            Kind::Fence => self.fenced(opening, leaf.content),
            Kind::Indented => self.indented_code(opening, leaf.content),
            Kind::Html => self.html_comments(&leaf.content),
            Kind::TooDeep => self.too_deep(opening),
            Kind::Heading => {}
        }
    }

    fn indented_code(&mut self, opening: Line<'a>, mut lines: Vec<Line<'a>>) {
        let holds_fence = lines
            .iter()
            .any(|line| Fence::opened_in_text(line.text).is_some());
        let starts_transcript = is_prompt(opening.text) || opening.text.starts_with("$ ");
        if !holds_fence || starts_transcript {
            return self.block(Block::new(opening, Form::Literal, lines));
        }
        dedent(&mut lines);
        self.indented(opening, |scanner| scanner.markdown_nested(opening, &lines));
    }

    fn indented(&mut self, opening: Line<'a>, scan: impl FnOnce(&mut Self)) {
        // MDX has no indented code.
        let outer = std::mem::replace(&mut self.in_indented_code, !is_mdx(opening));
        scan(self);
        self.in_indented_code = outer;
    }

    pub(super) fn html_comments(&mut self, lines: &[Line<'a>]) {
        let mut open: Option<Vec<Line<'a>>> = None;
        let mut outside = Vec::new();
        for &line in lines {
            let mut rest = line;
            loop {
                let Some(comment) = &mut open else {
                    let Some(start) = rest.text.find("<!--") else {
                        break outside.push(rest);
                    };
                    rest = rest.skip(start + "<!--".len());
                    open = Some(Vec::new());
                    continue;
                };
                let Some(end) = rest.text.find("-->") else {
                    break comment.push(rest);
                };
                comment.push(rest.with_text(rest.text[..end].trim_end_matches('-').trim_end()));
                self.comment(open.take());
                rest = rest.skip(end + "-->".len());
            }
        }
        self.comment(open);
        if outside.iter().any(|line| is_prompt(line.text)) {
            self.block(Block::new(outside[0], Form::MarkdownProse, outside));
        }
    }

    fn comment(&mut self, lines: Option<Vec<Line<'a>>>) {
        match lines {
            Some(lines) if !self.in_indented_code => self.items.push(Item::Comment(lines)),
            // Indented code shows a comment as it stands, so it holds no marker.
            Some(lines) if lines.iter().any(|line| is_prompt(line.text)) => {
                self.block(Block::new(lines[0], Form::Literal, lines))
            }
            _ => {}
        }
    }

    /// Reads what CommonMark takes for prose. Returns the next line's index.
    fn outside_leaves(&mut self, lines: &[Line<'a>], index: usize) -> usize {
        let margin = Margin::of(lines[index].text);
        let opening = lines[index].skip(margin.length);
        let following = margin.following(&lines[index + 1..]);
        let text = opening.text;
        let used = if text.starts_with(">>> ") {
            let ends =
                |line: &Line<'a>| line.is_blank() || Fence::opened_in_text(line.text).is_some();
            let run: Vec<_> = std::iter::once(opening)
                .chain(following.take_while(|line| !ends(line)))
                .collect();
            let used = run.len() - 1;
            self.block(Block::new(opening, Form::MarkdownProse, run));
            used
        } else if opens_mkdocs_body(text) {
            self.mkdocs_body(opening, following)
        } else if let Some(fence) =
            Fence::starting(text).filter(|fence| fence.mark == ':' && !self.in_indented_code)
        {
            self.colon_fence(opening, fence, following)
        } else if let Some(fence) = Fence::opened_in_text(text) {
            // Indented too far to interrupt a paragraph, as under `<TabItem>`.
            let (body, used) = fence_body(fence, following);
            self.indented(opening, |scanner| scanner.fenced(opening, body));
            used
        } else if text.starts_with('%') {
            self.percent_comment(opening, following)
        } else if text.starts_with("{/*") {
            self.mdx_comment(opening, following)
        } else {
            0
        };
        index + 1 + used
    }

    fn mkdocs_body(
        &mut self,
        opening: Line<'a>,
        following: impl Iterator<Item = Line<'a>>,
    ) -> usize {
        let body: Vec<_> = following
            .map_while(|line| match line.text {
                text if text.starts_with('\t') => Some(line.skip(1)),
                text => (text.starts_with("    ") || line.is_blank()).then(|| line.skip(4)),
            })
            .collect();
        self.markdown_nested(opening, &body);
        body.len()
    }

    fn colon_fence(
        &mut self,
        opening: Line<'a>,
        fence: Fence,
        following: impl Iterator<Item = Line<'a>>,
    ) -> usize {
        // Without a `{name}` it is another tool's container, whose body CommonMark reads well enough.
        if !opening.text[fence.length..].trim_start().starts_with('{')
            || opening.text.contains("{.")
        {
            return 0;
        }
        let (body, used) = fence_body(fence, following);
        self.fenced(opening, body);
        used
    }

    fn mdx_comment(
        &mut self,
        opening: Line<'a>,
        following: impl Iterator<Item = Line<'a>>,
    ) -> usize {
        // Outside MDX nothing makes the writer close it, so it ends with its line.
        let following = following.take(if is_mdx(opening) { usize::MAX } else { 0 });
        let mut comment = Vec::new();
        for line in std::iter::once(opening.skip("{/*".len())).chain(following) {
            let end = line.text.find("*/");
            comment.push(line.with_text(&line.text[..end.unwrap_or(line.text.len())]));
            if end.is_some() {
                break;
            }
        }
        let used = comment.len() - 1;
        self.comment(Some(comment));
        used
    }

    fn percent_comment(
        &mut self,
        opening: Line<'a>,
        following: impl Iterator<Item = Line<'a>>,
    ) -> usize {
        let continues = |line: &Line<'a>| {
            line.text
                .strip_prefix('%')
                .is_some_and(|rest| !rest.trim_start().starts_with("docheck"))
        };
        let comment: Vec<_> = std::iter::once(opening)
            .chain(following.take_while(continues))
            .map(|line| line.skip(1))
            .collect();
        let used = comment.len() - 1;
        self.comment(Some(comment));
        used
    }
}
