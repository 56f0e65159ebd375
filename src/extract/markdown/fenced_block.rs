//! Makes a block, or a MyST directive, of what a fence holds.

use super::fence::{Fence, split_directive, split_info};
use crate::diagnostic::Code;
use crate::extract::directive::meaning::holds_markup;
use crate::extract::item::{Block, Form, is_python};
use crate::extract::markup_typos::{self, Ending};
use crate::extract::scanner::Scanner;
use crate::text::Line;

impl<'a> Scanner<'a> {
    /// `opening` starts at the fence's first mark.
    pub(crate) fn fenced_block(
        &mut self,
        opening: Line<'a>,
        mut lines: Vec<Line<'a>>,
        ending: Ending,
    ) {
        let Some(fence) = Fence::starting(opening.text) else {
            return;
        };
        let info = fence.info(opening.text);
        if !self.in_indented_code
            && let Some((name, argument)) = self.fenced_directive(info)
        {
            if !holds_markup(name) {
                self.note_near_miss(
                    opening,
                    Code::BrokenFence,
                    markup_typos::unclosed_fence(opening, &lines, ending),
                );
            }
            self.myst_directive(opening, name, argument, lines);
            return;
        }
        // Docusaurus renders what this fence holds.
        if info == "mdx-code-block" && !self.in_indented_code {
            return self.markdown_nested(opening, &lines);
        }
        let is_stray = info.is_empty() && self.follows_near_miss();
        if !is_stray {
            self.note_near_miss(
                opening,
                Code::BrokenFence,
                markup_typos::unclosed_fence(opening, &lines, ending),
            );
        }
        let (language, attributes) = split_info(info);
        if let Some(prefix) = self.hiding_prefix(language, attributes)
            && !prefix.is_empty()
        {
            for line in &mut lines {
                *line = self.reveal(*line, prefix);
            }
        }
        let form = if self.in_indented_code {
            Form::ShownFence
        } else {
            Form::Fence
        };
        self.add_block(Block {
            language: language.to_lowercase(),
            attributes,
            ..Block::new(opening, form, lines)
        });
    }

    /// The name and argument of the MyST directive that an info string opens.
    fn fenced_directive(&self, info: &'a str) -> Option<(&'a str, &'a str)> {
        let (word, argument) = info.split_once(char::is_whitespace).unwrap_or((info, ""));
        let names = &self.read_options.fence_as_directive;
        // Whatever a project's own `python` directive does with it, the body is code.
        if names.iter().any(|name| name == word) && !is_python(word) {
            return Some((word, argument.trim()));
        }
        split_directive(info)
    }

    /// mdBook hides lines that start with a prefix: the fence's own, or else the book's.
    fn hiding_prefix(&self, language: &str, attributes: &'a str) -> Option<&'a str> {
        let mut words = attributes.split([',', ' ', '\t']);
        if let Some(prefix) = words.find_map(|word| word.strip_prefix("hidelines=")) {
            return Some(prefix);
        }
        let by_language = self.read_options.book_hidelines.as_ref()?;
        by_language.get(language).map(String::as_str)
    }

    /// A hidden line runs, without its prefix.
    fn reveal(&self, line: Line<'a>, prefix: &str) -> Line<'a> {
        let content = line.trim_start();
        let Some(code) = content.text.strip_prefix(prefix) else {
            return line;
        };
        let indent = &line.text[..line.text.len() - content.text.len()];
        let text = self.texts.keep(format!("{indent}{code}"));
        content.skip(prefix.len()).with_indent(text, indent.len())
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use crate::extract::ReadOptions;
    use crate::extract::testing::items;

    #[test]
    fn a_listed_name_makes_a_directive_without_braces() {
        let options = ReadOptions {
            fence_as_directive: vec!["testcode".to_owned(), "py".to_owned()],
            ..ReadOptions::default()
        };
        let page = "```testcode a\n:hide:\nx\n```\n```py\ny\n```";
        assert_eq!(
            items(Path::new("a.md"), page, &options),
            [r#"3:1 Code["a"] hide=: x"#, "6:1 Fence py: y"]
        );
    }
}
