//! Code fences and their info strings, in Markdown and in docstrings.

use super::{Block, Form, Scanner, is_python};
use crate::text::Line;

#[derive(Debug, Clone, Copy)]
pub struct Fence {
    pub mark: char,
    pub length: usize,
}

impl Fence {
    /// The run of three or more backticks, tildes or colons that `text` starts with.
    pub fn starting(text: &str) -> Option<Self> {
        let text = text.trim_start();
        let mark = text
            .chars()
            .next()
            .filter(|mark| matches!(mark, '`' | '~' | ':'))?;
        let length = text.len() - text.trim_start_matches(mark).len();
        (length >= 3).then_some(Self { mark, length })
    }

    /// Outside Markdown, a bare row of tildes or many backticks is more likely a title's underline.
    pub fn opened_in_text(text: &str) -> Option<Self> {
        let fence = Self::starting(text)?;
        let info = text.trim()[fence.length..].trim();
        let opens = match fence.mark {
            '`' => !info.contains('`') && (fence.length == 3 || !info.is_empty()),
            '~' => !info.is_empty() && !info.contains('~'),
            _ => false,
        };
        opens.then_some(fence)
    }

    pub fn is_closed_by(self, text: &str) -> bool {
        let text = text.trim();
        text.len() >= self.length && text.chars().all(|character| character == self.mark)
    }
}

pub fn opens_python(line: &str) -> bool {
    let line = line.trim_start();
    Fence::starting(line)
        .is_some_and(|fence| is_python(&split_info(line[fence.length..].trim()).0.to_lowercase()))
}

/// The language and the other attributes of an info string.
fn split_info(info: &str) -> (&str, &str) {
    let is_separator = |character: char| character.is_whitespace() || ",{}:=[".contains(character);
    if let Some(attributes) = info.strip_prefix('{') {
        let mut words = attributes
            .split(is_separator)
            .filter(|word| !word.is_empty());
        let mut classes = words.clone().filter_map(|word| word.strip_prefix('.'));
        let class = classes
            .clone()
            .find(|class| is_python(&class.to_lowercase()))
            .or(classes.next());
        return (class.or(words.next()).unwrap_or(""), attributes);
    }
    info.split_at(info.find(is_separator).unwrap_or(info.len()))
}

/// The name and argument of a MyST directive's info string, `{name} argument`.
fn split_directive(info: &str) -> Option<(&str, &str)> {
    let (name, argument) = info.strip_prefix('{')?.split_once('}')?;
    let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .chars()
            .all(|character| character.is_alphanumeric() || "-_:".contains(character));
    // Quarto writes languages in braces.
    (is_name && !matches!(name, "python" | "py" | "r" | "bash" | "julia"))
        .then_some((name, argument.trim()))
}

impl<'a> Scanner<'a> {
    /// `opening` starts at the fence's first mark.
    pub(super) fn fenced(&mut self, opening: Line<'a>, mut lines: Vec<Line<'a>>) {
        let Some(fence) = Fence::starting(opening.text) else {
            return;
        };
        let info = opening.text.trim()[fence.length..].trim();
        if let Some((name, argument)) = split_directive(info).filter(|_| !self.in_indented_code) {
            return self.myst_directive(opening, name, argument, lines);
        }
        let (language, attributes) = split_info(info);
        self.reveal_hidden_lines(language, attributes, &mut lines);
        let form = if self.in_indented_code {
            Form::ShownFence
        } else {
            Form::Fence
        };
        self.block(Block {
            language: language.to_lowercase(),
            attributes,
            ..Block::new(opening, form, lines)
        });
    }

    /// mdBook hides lines that start with a prefix. They run, without it.
    fn reveal_hidden_lines(&self, language: &str, attributes: &str, lines: &mut [Line<'a>]) {
        let own = attributes
            .split([',', ' ', '\t'])
            .find_map(|word| word.strip_prefix("hidelines="));
        let from_book = || {
            self.context
                .book_hidelines
                .as_ref()?
                .get(language)
                .map(String::as_str)
        };
        let Some(prefix) = own.or_else(from_book).filter(|prefix| !prefix.is_empty()) else {
            return;
        };
        for line in lines {
            let content = line.trim_start();
            if let Some(code) = content.text.strip_prefix(prefix) {
                let indent = &line.text[..line.text.len() - content.text.len()];
                let text = self.sources.keep(format!("{indent}{code}"));
                *line = content.skip(prefix.len()).with_indent(text, indent.len());
            }
        }
    }
}
