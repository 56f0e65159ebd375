//! Turns one block into its examples.

use std::sync::Arc;

use super::classify::Content;
use super::example::{Action, BlockInfo, Example, Expected, Kind, Origin, Style};
use super::inline::{Inline, printed_lines};
use super::markers::Marks;
use super::prompts::{self, Statement};
use super::skip_reason::SkipReason;
use super::{shell, xdoctest};
use crate::extract::{Block, Form, python_lexer};
use crate::flags::Flags;
use crate::settings::options::CodeBlocks;
use crate::settings::preset::{Directives, Grammar};
use crate::settings::rules::Rules;
use crate::text::{Line, Problem, Texts, dedent, expand_tabs, join, trim_blank_lines};

/// Markers that cover less than a block, and flags that outlast a statement.
#[derive(Default)]
pub struct Carried {
    pub next_run: Option<Marks>,
    pub next_example: Option<Marks>,
    pub lasting: Inline,
}

pub struct Maker<'m, 'a> {
    pub block: &'m Block<'a>,
    pub info: Arc<BlockInfo>,
    pub marks: &'m Marks,
    pub rules: &'m Rules,
    pub texts: &'a Texts<'a>,
    pub carried: &'m mut Carried,
    pub problems: &'m mut Vec<Problem>,
}

impl<'a> Maker<'_, 'a> {
    pub fn make(&mut self, content: Content) -> Vec<Example> {
        let mut lines = trim_blank_lines(&self.block.lines).to_vec();
        match content {
            Content::Nothing => Vec::new(),
            Content::Prompts => {
                lines
                    .iter_mut()
                    .for_each(|line| *line = self.texts.expand_indent(*line));
                match self.rules.preset.grammar {
                    Grammar::Doctest => self.statements(prompts::parse(&lines), Style::Prompt),
                    Grammar::Xdoctest => self.statements(xdoctest::parse(&lines), Style::Loose),
                }
            }
            _ if lines.is_empty() => Vec::new(),
            Content::Transcript => {
                dedent(&mut lines);
                self.statements(shell::parse(&lines), Style::Shell)
            }
            Content::Code | Content::Script => {
                dedent(&mut lines);
                vec![self.code(&lines, content)]
            }
        }
    }

    fn is_test_directive(&self) -> bool {
        matches!(self.block.form, Form::Test { .. })
    }

    fn code(&mut self, lines: &[Line<'a>], content: Content) -> Example {
        let kind = if content == Content::Script {
            Kind::Shell
        } else {
            self.marks.hidden.unwrap_or(Kind::Code)
        };
        let mut example = Example::new(kind, lines[0].place(), join(lines), self.info.clone());
        example.origin = Origin::of(lines);
        let mut inline = Inline::default();
        if self.is_test_directive() && self.rules.preset.directives == Directives::Exact {
            example.expected = Some(Expected::unwritten(Style::ExactBlock, String::new()));
        } else if example.source.contains('#') {
            let mut comments = python_lexer::comments(&example.source);
            let fault = comments.find_map(|(index, text)| {
                Some(lines[index].problem(inline.read(text, false).err()?))
            });
            drop(comments);
            self.report(fault, &mut example);
            let printed = printed_lines(&example.source);
            if !printed.is_empty() && kind == Kind::Code {
                let text = printed.iter().flat_map(|(_, text)| [text, "\n"]).collect();
                example.expected = Some(Expected::unwritten(Style::Printed, text));
            }
        }
        // Hidden code is no example in doctestplus' sense, but it is one in Sybil's.
        let narrow = [
            self.carried.next_run.take_if(|_| !kind.is_hidden()),
            self.carried.next_example.take(),
        ];
        self.apply(&mut example, narrow.iter().flatten(), &inline);
        example.raises = self.marks.raises.clone();
        let is_plain = kind == Kind::Code && !self.is_test_directive() && !self.marks.run;
        if is_plain
            && self.rules.code_blocks == CodeBlocks::Compile
            && example.action == Action::Run
        {
            example.action = Action::Compile;
        }
        example
    }

    fn statements(&mut self, statements: Vec<Statement<'a>>, style: Style) -> Vec<Example> {
        let first_run = self.carried.next_run.take();
        let mut skipped_run = None;
        let mut examples = Vec::with_capacity(statements.len());
        for mut statement in statements {
            let mut example = self.statement(&statement, style);
            let mut own = Inline::default();
            let mut lines = statement.source.iter();
            let fault = lines.find_map(|line| {
                Some(line.problem(own.read(line.text, style == Style::Loose).err()?))
            });
            self.report(statement.fault.take().or(fault), &mut example);
            if own.flags.apply(Flags::empty()).contains(Flags::SKIPBLOCK) {
                skipped_run = Some(statement.run);
            } else if statement.is_only_comment() {
                self.carried.lasting.add(&own);
            }
            let is_empty =
                |line: &Line<'_>| line.is_blank() || line.text.trim_start().starts_with('#');
            if statement.is_only_comment()
                || style == Style::Loose && statement.source.iter().all(is_empty)
            {
                // Under xdoctest, output written after a comment belongs to the statements before it.
                if let Some(last) = examples
                    .last_mut()
                    .filter(|last: &&mut Example| last.expected.is_none())
                {
                    last.expected = example.expected;
                }
                continue;
            }
            let mut inline = self.carried.lasting.clone();
            inline.add(&own);
            let next_example = self.carried.next_example.take();
            self.apply(
                &mut example,
                first_run
                    .iter()
                    .filter(|_| statement.run == 0)
                    .chain(&next_example),
                &inline,
            );
            if skipped_run == Some(statement.run) {
                example.skip(SkipReason::Flagged("SKIPBLOCK"));
            }
            examples.push(example);
        }
        if let Some(last) = examples.last_mut() {
            last.raises = self.marks.raises.clone();
        }
        examples
    }

    fn statement(&self, statement: &Statement<'a>, style: Style) -> Example {
        let kind = if style == Style::Shell {
            Kind::Shell
        } else {
            Kind::Prompt
        };
        let source = match kind {
            Kind::Shell => join(&statement.source),
            _ => statement
                .source
                .iter()
                .flat_map(|line| [expand_tabs(line.text, line.tab_column()), "\n".into()])
                .collect(),
        };
        let mut example = Example::new(kind, statement.prompt.place(), source, self.info.clone());
        example.origin = Origin::of(&statement.source);
        if style != Style::Loose || !statement.want.is_empty() {
            let expected = Expected::new(
                style,
                statement.prompt,
                statement.source.last().copied(),
                &statement.want,
            );
            example.expected = Some(in_block(expected, self.block));
        }
        example
    }

    /// A fault in what would not run anyway is no problem.
    fn report(&mut self, fault: Option<Problem>, example: &mut Example) {
        let Some(problem) = fault.filter(|_| self.marks.skip.is_none()) else {
            return;
        };
        example.skip(SkipReason::Malformed(problem.message.as_str().into()));
        self.problems.push(problem);
    }

    fn apply<'n>(
        &self,
        example: &mut Example,
        narrow: impl Iterator<Item = &'n Marks>,
        inline: &Inline,
    ) {
        let mut marks = self.marks.clone();
        narrow.for_each(|more| marks.add(more));
        inline
            .conditions()
            .for_each(|(expression, reason)| marks.add(&Marks::unless(expression, reason, false)));
        example.flags = marks.flags.then(inline.flags).apply(self.rules.flags);
        (example.timeout, example.stdin, example.conditions) =
            (marks.timeout, marks.stdin, marks.conditions);
        if let Some(reason) = marks.skip {
            example.skip(reason);
        }
        for (name, _) in (example.flags & (Flags::SKIP | Flags::REMOTE_DATA)).iter_names() {
            example.skip(SkipReason::Flagged(name));
        }
        if marks.no_run || self.rules.compile_only {
            match example.kind {
                Kind::Shell => example.skip(SkipReason::ShellCannotBeCompiled),
                _ if example.is_skipped() => {}
                _ => example.action = Action::Compile,
            }
        }
        if self.rules.compile_only {
            example.conditions.retain(|condition| condition.is_inert);
        }
    }
}

/// Notes the fence around expected output, which may have to grow when that is rewritten.
fn in_block(mut expected: Expected, block: &Block<'_>) -> Expected {
    if let Some(span) = expected
        .span
        .as_mut()
        .filter(|span| *block.opening.path == span.margin.path)
    {
        span.fence = crate::extract::fence::Fence::starting(block.opening.text)
            .map(|_| block.opening.place());
    }
    expected
}

/// A block that states the output of the code before it.
pub fn output_of(block: &Block<'_>, style: Style) -> Expected {
    let lines = trim_blank_lines(&block.lines);
    let expected = match lines.first() {
        Some(first) => Expected::new(style, *first, None, lines),
        None if block.form == Form::Fence => {
            Expected::new(style, block.opening, Some(block.opening), &[])
        }
        None => Expected::unwritten(style, String::new()),
    };
    in_block(expected, block)
}
