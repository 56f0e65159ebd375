//! What CommonMark takes for prose: bare prompts, and the containers of MkDocs, MyST and MDX.
//!
//! Each method returns how many lines it took, the opening one included.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::dialect::is_quarto;
use super::fence::Fence;
use crate::diagnostic::Code;
use crate::extract::chain::run_length;
use crate::extract::include::whole_files::FileInclude;
use crate::extract::item::{Block, Form};
use crate::extract::markup_typos::{self, Ending, Markup};
use crate::extract::scanner::Scanner;
use crate::text::Line;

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
        let is_in_quote = self.continued.contains('>');
        let continues = line.text.starts_with(&self.continued)
            || line.text.trim_end() == self.continued.trim_end()
            || (line.is_blank() && !is_in_quote);
        if !continues {
            return None;
        }
        Some(line.skip(self.continued.len()))
    }
}

/// An admonition (`!!! note`, `??? note`) or a tab (`=== "Title"`).
fn opens_mkdocs_body(text: &str) -> bool {
    static OPENER: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"^(?:(?:!!!|\?\?\?\+?) ?[\w"]|===[+!]{0,2} +["'])"#).expect("valid")
    });
    text.starts_with(['!', '?', '=']) && OPENER.is_match(text)
}

/// Without a `{name}` it is another tool's container, whose body CommonMark reads well enough.
fn opens_colon_directive(fence: Fence, text: &str) -> bool {
    fence.mark == ':' && text[fence.length..].trim_start().starts_with('{') && !text.contains("{.")
}

struct FenceBody<'a> {
    lines: Vec<Line<'a>>,
    /// With the opening line, and the closing one if there is one.
    full_length: usize,
    ending: Ending,
}

fn fence_body<'a>(fence: Fence, following: impl Iterator<Item = Line<'a>>) -> FenceBody<'a> {
    let mut lines = Vec::new();
    let mut full_length = 1;
    let mut ending = Ending::EndOfContainer;
    for line in following {
        full_length += 1;
        if line.indent() < 4 && fence.is_closed_by(line.text) {
            ending = Ending::ClosingFence;
            break;
        }
        lines.push(line);
    }
    FenceBody {
        lines,
        full_length,
        ending,
    }
}

impl<'a> Scanner<'a> {
    pub(crate) fn markdown_prose(&mut self, lines: &[Line<'a>]) -> usize {
        let margin = Margin::of(lines[0].text);
        let opening = lines[0].skip(margin.length);
        let following = lines[1..].iter().map_while(|line| margin.strip(*line));
        let text = opening.text;
        if text.starts_with(">>> ") {
            return self.bare_prompts(opening, following);
        }
        if opens_mkdocs_body(text) {
            return self.mkdocs_body(opening, following);
        }
        // In Quarto, a colon fence is never a directive.
        if !self.in_indented_code
            && let Some(fence) = Fence::starting(text)
            && opens_colon_directive(fence, text)
            && !is_quarto(opening)
        {
            let body = fence_body(fence, following);
            self.fenced_block(opening, body.lines, body.ending);
            return body.full_length;
        }
        if let Some(fence) = Fence::opened_in_text(text) {
            // Indented too far to interrupt a paragraph, as under `<TabItem>`.
            let body = fence_body(fence, following);
            self.inside_indented_code(opening, |scanner| {
                scanner.fenced_block(opening, body.lines, body.ending)
            });
            return body.full_length;
        }
        if text.starts_with('-') && text.contains("-8<-") {
            return self.snippets_in_prose(opening, following);
        }
        if text.starts_with('%') {
            return self.percent_comment(opening, following);
        }
        if text.starts_with("{/*") {
            return self.mdx_comment(opening, following);
        }
        if text.starts_with("{*") && FileInclude::of(text).is_some() && !self.in_indented_code {
            self.add_block(Block {
                language: "python".to_owned(),
                ..Block::new(opening, Form::Fence, vec![opening])
            });
            return 1;
        }
        if text.contains("`{python}") && is_quarto(opening) {
            self.quarto_inline_code(opening);
        }
        self.note_markdown_line(opening, lines[0].text[..margin.length] != margin.continued);
        self.look_for_typo(opening, &lines[1..], Markup::Markdown);
        if !self.follows_near_miss() {
            self.note_near_miss(
                opening,
                Code::BrokenFence,
                markup_typos::lost_opening_fence(text, &lines[1..]),
            );
        }
        1
    }

    fn bare_prompts(
        &mut self,
        opening: Line<'a>,
        following: impl Iterator<Item = Line<'a>> + Clone,
    ) -> usize {
        let lines = std::iter::once(opening).chain(following);
        let length = run_length(lines.clone(), |line| {
            Fence::opened_in_text(line.text).is_some()
        });
        let run = lines.take(length).collect();
        self.add_block(Block::new(opening, Form::MarkdownProse, run));
        length
    }

    fn mkdocs_body(
        &mut self,
        opening: Line<'a>,
        following: impl Iterator<Item = Line<'a>>,
    ) -> usize {
        let mut body = Vec::new();
        for line in following {
            if line.text.starts_with('\t') {
                body.push(line.skip(1));
            } else if line.text.starts_with("    ") || line.is_blank() {
                body.push(line.skip(4));
            } else {
                break;
            }
        }
        self.markdown_nested(opening, &body);
        1 + body.len()
    }
}
