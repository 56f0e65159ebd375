//! Markdown: goes through CommonMark's blocks, and hands the lines between to `markdown_prose`.

use super::dialect::is_quarto;
use super::fence::Fence;
use super::front_matter;
use super::leaves::{Leaf, LeafKind, Leaves};
use crate::diagnostic::Code;
use crate::extract::item::{Block, Form, Item};
use crate::extract::markup_typos::{self, Ending};
use crate::extract::plain::is_prompt;
use crate::extract::prose::Prose;
use crate::extract::scanner::Scanner;
use crate::text::{Line, dedent};

/// Each level of nesting holds a copy of its body, so depth alone does not bound memory.
const MAX_NESTED_BYTES: usize = 256 << 20;

fn opens_cell(line: &Line<'_>) -> bool {
    line.text.starts_with("```{")
}

impl<'a> Scanner<'a> {
    pub(crate) fn markdown_page(&mut self, mut lines: Vec<Line<'a>>) {
        let front_matter: Vec<_> = lines.drain(..front_matter::length(&lines)).collect();
        let first_item = self.items.len();
        let lines = self.expand_links(lines);
        self.markdown(&lines);
        self.apply_front_matter(&front_matter, first_item);
    }

    pub(crate) fn markdown_nested(&mut self, opening: Line<'a>, lines: &[Line<'a>]) {
        let bytes = size_of_val(lines) + lines.iter().map(|line| line.text.len()).sum::<usize>();
        if self.nested_bytes + bytes > MAX_NESTED_BYTES {
            let message = format!(
                "the blocks nested here pass the limit of {} MiB",
                MAX_NESTED_BYTES >> 20
            );
            self.problems
                .push(opening.diagnostic(Code::TooLarge, message));
            return;
        }
        self.nested_bytes += bytes;
        self.nested(opening, |scanner| scanner.markdown(lines));
        self.nested_bytes -= bytes;
    }

    fn markdown(&mut self, lines: &[Line<'a>]) {
        let mut index = self.markdown_until_misread(lines, Leaves::of_all(lines, self.texts));
        while index < lines.len() {
            let rest = &lines[index..];
            index += self.markdown_until_misread(rest, Leaves::on_demand(rest, self.texts));
        }
    }

    /// CommonMark knows no colon fence, so a block that it sees inside one may run past its end.
    /// Returns where to parse again.
    fn markdown_until_misread(&mut self, lines: &[Line<'a>], mut leaves: Leaves<'_, 'a>) -> usize {
        let mut index = 0;
        while let Some(&line) = lines.get(index) {
            leaves.parse_through(index);
            while let Some(passed) = leaves.next_if(|leaf| leaf.span.start < index) {
                if passed.span.end > index
                    && matches!(passed.kind, LeafKind::Fence | LeafKind::Html)
                {
                    return index;
                }
            }
            let starts_here = |leaf: &Leaf<'a>| {
                if leaf.span.start != index {
                    return false;
                }
                // CommonMark takes `>>> # text` for a heading inside three quotes.
                let before = &line.text[..line.text.floor_char_boundary(leaf.offset)];
                !is_prompt(before)
            };
            index += match leaves.next_if(starts_here) {
                Some(leaf) => self.leaf(&lines[index..], leaf),
                None => self.markdown_prose(&lines[index..]),
            };
        }
        lines.len()
    }

    /// Reads the leaf that `lines` starts with, and returns how many lines it took.
    fn leaf(&mut self, lines: &[Line<'a>], leaf: Leaf<'a>) -> usize {
        let start = lines[0].skip(leaf.offset);
        let opening = start.trim_start();
        match leaf.kind {
            LeafKind::Fence => {
                let has_closing_line = leaf.span.len() > 1 + leaf.content.len();
                let ending = if has_closing_line {
                    Ending::ClosingFence
                } else {
                    Ending::EndOfContainer
                };
                self.fenced_block(opening, leaf.content, ending);
            }
            LeafKind::Indented => self.indented_code(opening, leaf.content),
            // Quarto runs a cell before it looks for comments.
            LeafKind::Html if is_quarto(opening) && leaf.content.iter().skip(1).any(opens_cell) => {
                self.markdown_nested(opening, &leaf.content[1..]);
            }
            LeafKind::Html => {
                self.note_near_miss(
                    opening,
                    Code::BrokenFence,
                    markup_typos::unclosed_html(&leaf.content),
                );
                self.html_comments(&leaf.content);
            }
            LeafKind::TooDeep => self.report_too_deep(opening),
            LeafKind::Heading => return self.heading(lines, start.text),
        }
        leaf.span.len()
    }

    /// What is underlined to CommonMark may be the start of a container with a `---` in it.
    fn heading(&mut self, lines: &[Line<'a>], text: &'a str) -> usize {
        let length = self.markdown_prose(lines);
        if length == 1 {
            let title = text.trim_matches(['#', ' ', '\t']);
            self.items.push(Item::Heading(title.to_owned()));
            self.note_prose(|| Prose::Heading(title));
        }
        length
    }

    fn indented_code(&mut self, opening: Line<'a>, mut lines: Vec<Line<'a>>) {
        let holds_fence = lines
            .iter()
            .any(|line| Fence::opened_in_text(line.text).is_some());
        let starts_transcript = is_prompt(opening.text) || opening.text.starts_with("$ ");
        if !holds_fence || starts_transcript {
            self.add_block(Block::new(opening, Form::Literal, lines));
            return;
        }
        dedent(&mut lines);
        self.inside_indented_code(opening, |scanner| scanner.markdown_nested(opening, &lines));
    }

    pub(crate) fn inside_indented_code(&mut self, opening: Line<'a>, scan: impl FnOnce(&mut Self)) {
        let outer = self.in_indented_code;
        // MDX has no indented code.
        self.in_indented_code = !self.is_mdx(opening);
        scan(self);
        self.in_indented_code = outer;
    }
}

#[cfg(test)]
mod tests {
    use crate::extract::testing::assert_items;

    #[test]
    fn finds_code_at_any_depth() {
        assert_items(
            "a.md",
            &[
                (
                    "# Title\n```Python\nx\n```",
                    &["Heading: Title", "3:1 Fence python: x"],
                ),
                ("- a\n\n  > ~~~py\n  > x\n  > ~~~", &["4:5 Fence py: x"]),
                ("日本\n\n> ```py\n> x\n> ```", &["4:3 Fence py: x"]),
                ("term\n: ```py\n  x\n  ```", &["3:3 Fence py: x"]),
                ("<details>\n```py\nx\n```\n</details>", &["3:1 Fence py: x"]),
                (
                    "!!! note\n\n    ```py\n    x\n    ```",
                    &["4:5 Fence py: x"],
                ),
                (":::{note}\n```py\nx\n```\n:::", &["3:1 Fence py: x"]),
                (
                    "````md\n```py\nx\n```\n````",
                    &["2:1 Fence md: ```py|x|```"],
                ),
                ("    >>> 1\n    1", &["1:5 Literal: >>> 1|1"]),
                ("    ```py\n    x\n    ```", &["2:5 ShownFence py: x"]),
                (">>> 1\n1\n\ntext", &["1:1 MarkdownProse: >>> 1|1"]),
                ("```py,hidelines=~\n~x\ny\n```", &["2:2 Fence py: x|y"]),
            ],
        );
    }

    #[test]
    fn finds_comments() {
        assert_items(
            "a.md",
            &[
                ("<!-- a\nb --> <!-- c -->", &["Comment: a|b", "Comment: c"]),
                (
                    "% a\n% docheck: skip",
                    &["Comment: a", "Comment: docheck: skip"],
                ),
                ("{/* a */}", &["Comment: a"]),
            ],
        );
    }

    #[test]
    fn passes_over_front_matter_but_not_text_between_rules() {
        assert_items(
            "a.md",
            &[
                ("---\na: |\n  ```py\n  x\n  ```\n---", &[]),
                ("---\n```py\nx = 1\n```\n---", &["3:1 Fence py: x = 1"]),
            ],
        );
    }
}
