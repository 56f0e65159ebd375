//! What a scanner passes on its way between blocks. It is noted only for the check of references.

use super::directive::options::{self, Options};
use super::scanner::Scanner;
use crate::text::Line;

#[derive(Debug)]
pub enum Prose<'a> {
    Paragraph(Vec<Line<'a>>),
    /// Its text is given as a paragraph too.
    Heading(&'a str),
    /// From its first colon on, as in `:param x: text`. Only fields that are in no list.
    Field(Line<'a>),
    /// What follows is this directive's body, as far as its `End`.
    Start(DirectiveHead<'a>),
    End,
}

#[derive(Debug)]
pub struct DirectiveHead<'a> {
    /// In lower case.
    pub name: String,
    pub arguments: Vec<Line<'a>>,
    pub(super) options: Options,
}

impl<'a> DirectiveHead<'a> {
    /// `lines` starts with the directive's own line, which ends with `argument`.
    pub(super) fn of_rst(name: &str, argument: &str, lines: &[Line<'a>]) -> Self {
        let mut arguments = vec![argument_in(lines[0], argument)];
        let is_argument = |line: &Line<'a>| !line.is_blank() && !line.text.starts_with(':');
        let below = lines[1..].iter().map(|line| line.trim_start());
        arguments.extend(below.clone().take_while(is_argument));
        let rest = below.skip(arguments.len() - 1);
        let option_lines: Vec<_> = rest.take_while(|line| !line.is_blank()).collect();
        Self {
            name: name.to_owned(),
            arguments,
            options: options::read_rst(&option_lines).options,
        }
    }

    pub(super) fn of_myst(
        name: &str,
        argument: &str,
        opening: Line<'a>,
        options: &Options,
    ) -> Self {
        Self {
            name: name.to_owned(),
            arguments: vec![argument_in(opening, argument)],
            options: options.clone(),
        }
    }

    pub fn option(&self, name: &str) -> Option<&str> {
        options::find(&self.options, name)
    }
}

fn argument_in<'a>(line: Line<'a>, argument: &str) -> Line<'a> {
    line.skip(line.text.rfind(argument).unwrap_or(line.text.len()))
}

impl<'a> Scanner<'a> {
    pub(super) fn note_prose(&mut self, make: impl FnOnce() -> Prose<'a>) {
        if let Some(prose) = &mut self.prose
            && !self.in_indented_code
        {
            prose.push(make());
        }
    }

    /// Markdown is read a line at a time, so this joins the line to a paragraph right above it.
    pub(super) fn note_markdown_line(&mut self, line: Line<'a>, starts_item: bool) {
        if self.prose.is_none() || line.is_blank() {
            return;
        }
        if let Some([.., Prose::Paragraph(lines)]) = self.prose.as_deref_mut()
            && lines
                .last()
                .is_some_and(|last| last.number + 1 == line.number)
            && !starts_item
            && !self.in_indented_code
        {
            lines.push(line);
        } else {
            self.note_prose(|| Prose::Paragraph(vec![line]));
        }
    }
}
