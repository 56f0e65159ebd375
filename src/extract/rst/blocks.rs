//! reStructuredText's block structure. Inline markup is never read.
//!
//! A method named after an element reads the one that `lines` starts with, and returns how many
//! lines it took, or `None` if there is none. Nested bodies are dedented in place, so depth costs
//! no memory.

use super::marks::{
    ItemKind, announces_literal, capture_name, ends_at_blank_line, item_mark, option_mark,
    split_directive, starts_explicit_markup, underlines,
};
use crate::diagnostic::Code;
use crate::extract::chain::run_length;
use crate::extract::directive::meaning::is_known;
use crate::extract::item::{Block, Form, Item};
use crate::extract::markdown::fence::Fence;
use crate::extract::markup_typos::{self, Ending, Markup};
use crate::extract::plain::is_prompt;
use crate::extract::prose::Prose;
use crate::extract::scanner::Scanner;
use crate::text::{Line, dedent, end_of, join, trim_blank_lines};

fn is_unindented(line: &Line<'_>) -> bool {
    !line.text.starts_with(' ') && !line.is_blank()
}

impl<'a> Scanner<'a> {
    /// A docstring is RST that may also hold Markdown's fences and comments.
    pub(crate) fn docstring(&mut self, lines: Vec<Line<'a>>) {
        self.in_docstring = true;
        self.rst_page(lines);
        self.in_docstring = false;
    }

    pub(crate) fn rst_page(&mut self, mut lines: Vec<Line<'a>>) {
        for line in &mut lines {
            *line = self.texts.expand_indent(*line);
        }
        let first_new_item = self.items.len();
        self.rst(&mut lines);
        if !self.reads_like_docutils {
            return;
        }
        // Not before: expanding a tab after a list's mark would move the columns behind it.
        for item in &mut self.items[first_new_item..] {
            if let Item::Block(block) = item {
                for line in &mut block.lines {
                    *line = self.texts.as_docutils_reads(*line);
                }
            }
        }
    }

    pub(crate) fn rst_nested(&mut self, lines: &mut [Line<'a>]) {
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

    fn rst_element(&mut self, lines: &mut [Line<'a>]) -> usize {
        let first = lines[0];
        if first.is_blank() {
            return 1;
        }
        if first.text.starts_with(' ') {
            return self.block_quote(lines);
        }
        if is_prompt(first.text) {
            // docutils wants a blank after the prompt.
            let is_doctest = first.text.trim_end() == ">>>"
                || first.text[">>>".len()..].starts_with([' ', '\t']);
            let form = if is_doctest {
                Form::Doctest
            } else {
                Form::Text
            };
            return self.prompt_run(lines, form);
        }
        if starts_explicit_markup(first.text) {
            return self.explicit_markup(lines);
        }
        self.markdown_in_docstring(lines)
            .or_else(|| self.list_item(lines))
            .or_else(|| self.table(lines))
            .or_else(|| self.title(lines))
            .unwrap_or_else(|| self.paragraph(lines))
    }

    /// Dedents the indented lines from `start` on, and returns where they end.
    fn take_indented(&mut self, lines: &mut [Line<'a>], start: usize) -> usize {
        let end = end_of(lines, start, is_unindented);
        dedent(&mut lines[start..end]);
        if let Some(next) = lines.get(end)
            && capture_name(next.text).is_some()
        {
            self.captured = Some(format!("{}\n", join(&lines[start..end]).trim()));
        }
        end
    }

    fn block_quote(&mut self, lines: &mut [Line<'a>]) -> usize {
        let end = self.take_indented(lines, 0);
        // Set aside, so that a capture comment inside the quote does not take it.
        let captured = self.captured.take();
        let mut markup_start = 0;
        if lines[0].text.starts_with("$ ") {
            markup_start = end_of(&lines[..end], 0, |line| {
                is_prompt(line.text) || line.text.starts_with(".. ")
            });
            self.add_literal_block(&lines[..markup_start]);
        }
        self.rst_nested(&mut lines[markup_start..end]);
        self.captured = captured;
        end
    }

    fn add_literal_block(&mut self, lines: &[Line<'a>]) {
        let body = trim_blank_lines(lines).to_vec();
        self.add_block(Block::new(lines[0], Form::Literal, body));
    }

    fn prompt_run(&mut self, lines: &[Line<'a>], form: Form) -> usize {
        let end = run_length(lines.iter().copied(), |_| false);
        self.add_block(Block::new(lines[0], form, lines[..end].to_vec()));
        end
    }

    fn explicit_markup(&mut self, lines: &mut [Line<'a>]) -> usize {
        let opening = lines[0];
        let head = opening.skip("..".len()).trim_start();
        let is_empty_comment = head.is_blank() && lines.get(1).is_none_or(Line::is_blank);
        if is_empty_comment {
            return 1;
        }
        if let Some(name) = capture_name(opening.text) {
            if let Some(text) = self.captured.take() {
                self.items.push(Item::Capture {
                    line: opening,
                    name,
                    text,
                });
            }
            return 1;
        }

        let directive = split_directive(head.text);
        if self.looks_for_typos() && !directive.is_some_and(|(name, _)| is_known(name)) {
            let warning = markup_typos::in_rst_head(lines).map(|message| {
                let mut warning = opening.diagnostic(Code::BrokenDirective, message);
                warning.fix = warning.fix.or(markup_typos::second_colon(opening));
                warning
            });
            self.add_near_miss(warning);
        }

        let limit = if ends_at_blank_line(head.text) {
            end_of(lines, 1, |line| {
                line.is_blank() || is_unindented(line) || is_prompt(line.text)
            })
        } else {
            lines.len()
        };
        let end = self.take_indented(&mut lines[..limit], 1);
        let element = &mut lines[..end];
        element[0] = head;
        if let Some((name, argument)) = directive {
            self.rst_directive(opening, name, argument, element);
            if let Some(&next) = lines.get(end)
                && let Some(Item::Block(block)) = self.items.last()
                && block.opening.number == opening.number
            {
                self.note_near_miss(
                    next,
                    Code::BrokenDirective,
                    markup_typos::left_behind(block, lines[end - 1], next),
                );
            }
        } else if head.text.starts_with('[')
            && let Some(label_end) = head.text.find(']')
        {
            // A footnote or a citation.
            element[0] = head.skip(label_end + 1).trim_start();
            self.rst_nested(element);
        } else {
            self.items.push(Item::Comment(element.to_vec()));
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
            return self.html_comment_in_docstring(lines);
        };
        let closing = end_of(lines, 1, |line| fence.is_closed_by(line.text));
        let ending = if closing < lines.len() {
            Ending::ClosingFence
        } else {
            Ending::EndOfContainer
        };
        self.fenced_block(lines[0], lines[1..closing].to_vec(), ending);
        Some(lines.len().min(closing + 1))
    }

    /// A comment that is not closed before the next one opens is only text.
    fn html_comment_in_docstring(&mut self, lines: &[Line<'a>]) -> Option<usize> {
        for (index, line) in lines.iter().enumerate() {
            if line.text.contains("-->") {
                self.html_comments(&lines[..=index]);
                return Some(index + 1);
            }
            if index > 0 && line.text.starts_with("<!--") {
                break;
            }
        }
        None
    }

    fn list_item(&mut self, lines: &mut [Line<'a>]) -> Option<usize> {
        let first = lines[0];
        let mark = item_mark(first.text).or_else(|| option_mark(first.text))?;
        // "A. Einstein was..." that runs on unindented is a paragraph.
        if mark.kind == ItemKind::Number
            && let Some(next) = lines.get(1)
            && is_unindented(next)
            && item_mark(next.text).is_none()
        {
            return None;
        }
        let content = first.skip(mark.length);
        let end = if mark.kind == ItemKind::Field || content.is_blank() {
            self.take_indented(lines, 1)
        } else {
            // The body lines up with the text after the mark.
            let width = content.tab_column() - first.tab_column();
            let end = end_of(lines, 1, |line| !line.is_blank() && line.indent() < width);
            for line in &mut lines[1..end] {
                *line = line.skip(width);
            }
            end
        };
        lines[0] = content;
        if first.text.starts_with(':') && !self.in_list_item {
            self.note_prose(|| Prose::Field(first));
        }
        let outer = std::mem::replace(&mut self.in_list_item, true);
        self.rst_nested(&mut lines[..end]);
        self.in_list_item = outer;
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
        self.note_prose(|| Prose::Heading(title.text.trim()));
        self.note_prose(|| Prose::Paragraph(vec![*title]));
        Some(length)
    }

    /// A paragraph, with the prompts or the literal block that it leads to.
    fn paragraph(&mut self, lines: &mut [Line<'a>]) -> usize {
        let end = end_of(lines, 1, |line| {
            !is_unindented(line) || is_prompt(line.text) || self.opens_markdown(line)
        });
        self.note_prose(|| Prose::Paragraph(lines[..end].to_vec()));
        let markup = if self.in_docstring {
            Markup::Docstring
        } else {
            Markup::Rst
        };
        for (index, &line) in lines[..end].iter().enumerate() {
            self.look_for_typo(line, &lines[index + 1..], markup);
        }
        let Some(&next) = lines.get(end) else {
            return end;
        };
        if is_unindented(&next) {
            if is_prompt(next.text) {
                return end + self.prompt_run(&lines[end..], Form::Text);
            }
            return end;
        }
        let is_definition_term = end == 1 && !next.is_blank();
        if is_definition_term || !announces_literal(lines[end - 1].text) {
            return end;
        }
        let start = end_of(lines, end, |line| !line.is_blank());
        start + self.literal_block(&mut lines[start..]).unwrap_or(0)
    }

    fn literal_block(&mut self, lines: &mut [Line<'a>]) -> Option<usize> {
        let first = lines.first()?.text;
        if first.starts_with(' ') {
            let end = self.take_indented(lines, 0);
            let body = trim_blank_lines(&lines[..end]).to_vec();
            self.add_highlighted_block(Block::new(lines[0], Form::Literal, body));
            return Some(end);
        }
        // A quoted literal block: not indented, but starting with punctuation.
        if is_prompt(first) || first.starts_with("$ ") {
            return Some(self.prompt_run(lines, Form::Literal));
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use crate::extract::testing::assert_items;

    #[test]
    fn finds_blocks_at_any_depth() {
        assert_items(
            "a.rst",
            &[
                (
                    "Title\n=====\n\n>>> 1\n1",
                    &["Heading: Title", "4:1 Doctest: >>> 1|1"],
                ),
                ("text\n>>> 1", &["2:1 Text: >>> 1"]),
                ("So::\n\n  a\n\n    b\n\ntext", &["3:3 Literal: a||  b"]),
                ("So::\n\n>>> 1", &["3:1 Literal: >>> 1"]),
                ("1. a\n\n   - >>> 1\n     1", &["3:6 Doctest: >>> 1|1"]),
                (":field: a\n\n  >>> 1", &["3:3 Doctest: >>> 1"]),
                ("-a, --all  >>> 1", &["1:12 Doctest: >>> 1"]),
                (".. [1] >>> 1", &["1:8 Doctest: >>> 1"]),
                (".. a\n   b", &["Comment: a|b"]),
                (
                    "::\n\n  a\n\n.. -> name",
                    &["3:3 Literal: a", "Capture name: a"],
                ),
            ],
        );
    }

    #[test]
    fn a_docstring_may_hold_markdown() {
        assert_items(
            "a.py",
            &[
                ("Text.\n```py\nx\n```", &["3:1 Fence py: x"]),
                ("<!-- a -->\n>>> 1", &["Comment: a", "2:1 Doctest: >>> 1"]),
                ("Title\n~~~~~", &["Heading: Title"]),
            ],
        );
    }
}
