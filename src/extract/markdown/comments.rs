//! Markdown's comments: HTML's `<!-- -->`, MDX's `{/* */}` and MyST's `%`.

use crate::extract::item::{Block, Form, Item};
use crate::extract::plain::is_prompt;
use crate::extract::scanner::Scanner;
use crate::text::Line;

impl<'a> Scanner<'a> {
    /// Reads the comments in a stretch of HTML, and any prompts outside them.
    pub(crate) fn html_comments(&mut self, lines: &[Line<'a>]) {
        let mut open_comment: Option<Vec<Line<'a>>> = None;
        let mut outside = Vec::new();
        for &line in lines {
            let mut rest = line;
            loop {
                if let Some(mut comment) = open_comment.take() {
                    let Some(end) = rest.text.find("-->") else {
                        comment.push(rest);
                        open_comment = Some(comment);
                        break;
                    };
                    comment.push(rest.with_text(rest.text[..end].trim_end_matches('-').trim_end()));
                    self.add_comment(comment);
                    rest = rest.skip(end + "-->".len());
                }
                let Some(start) = rest.text.find("<!--") else {
                    outside.push(rest);
                    break;
                };
                open_comment = Some(Vec::new());
                rest = rest.skip(start + "<!--".len());
            }
        }
        if let Some(unclosed) = open_comment {
            self.add_comment(unclosed);
        }
        if outside.iter().any(|line| is_prompt(line.text)) {
            self.add_block(Block::new(outside[0], Form::MarkdownProse, outside));
        }
    }

    /// Returns how many lines the comment took.
    pub(crate) fn mdx_comment(
        &mut self,
        opening: Line<'a>,
        following: impl Iterator<Item = Line<'a>>,
    ) -> usize {
        let mut comment = Vec::new();
        for line in std::iter::once(opening.skip("{/*".len())).chain(following) {
            if let Some((text, _)) = line.text.split_once("*/") {
                comment.push(line.with_text(text));
                break;
            }
            comment.push(line);
            // Outside MDX nothing makes the writer close it, so it ends with its line.
            if !self.is_mdx(opening) {
                break;
            }
        }
        let length = comment.len();
        self.add_comment(comment);
        length
    }

    /// Returns how many lines the comment took. Each marker starts a comment of its own.
    pub(crate) fn percent_comment(
        &mut self,
        opening: Line<'a>,
        following: impl Iterator<Item = Line<'a>>,
    ) -> usize {
        let mut comment = vec![opening.skip(1)];
        for line in following {
            let content = line.skip(1);
            if !line.text.starts_with('%') || content.text.trim_start().starts_with("docheck") {
                break;
            }
            comment.push(content);
        }
        let length = comment.len();
        self.add_comment(comment);
        length
    }

    fn add_comment(&mut self, lines: Vec<Line<'a>>) {
        if !self.in_indented_code {
            self.items.push(Item::Comment(lines));
        } else if lines.iter().any(|line| is_prompt(line.text)) {
            // Indented code shows a comment as it stands, so it holds no marker.
            self.add_block(Block::new(lines[0], Form::Literal, lines));
        }
    }
}
