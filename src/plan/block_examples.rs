//! Turns one block into its examples.

use std::sync::Arc;

use super::classify::Content;
use super::example_typos;
use super::grammar::comment_results::{Stated, stated_results};
use super::grammar::statement::{Statement, is_blank_or_comment};
use super::grammar::{prompts, shell, xdoctest};
use super::markers::inline::{InlineFlags, UnknownFlags, printed_lines, without_flags};
use super::markers::marks::Marks;
use super::markers::marks_in_force::ExampleMarks;
use super::model::example::{BlockInfo, Example, Kind, Origin};
use super::model::expected::{Expected, Style};
use super::model::skip_reason::SkipReason;
use crate::diagnostic::{Code, Diagnostic};
use crate::extract::{Block, Form};
use crate::flags::Flags;
use crate::python::lexer;
use crate::settings::options::CodeBlocks;
use crate::settings::preset::{Directives, Grammar};
use crate::settings::rules::Rules;
use crate::text::{Line, Texts, dedent, expand_tabs, join, trim_blank_lines};

pub struct BlockReader<'r, 'a> {
    pub block: &'r Block<'a>,
    pub info: Arc<BlockInfo>,
    /// Those that cover the whole block.
    pub marks: &'r Marks,
    pub example_marks: &'r mut ExampleMarks,
    pub rules: &'r Rules,
    pub texts: &'a Texts,
    pub problems: &'r mut Vec<Diagnostic>,
    pub warnings: &'r mut Vec<Diagnostic>,
}

impl<'a> BlockReader<'_, 'a> {
    pub fn examples(&mut self, content: Content) -> Vec<Example> {
        let examples = self.read(content);
        for example in examples.iter().filter(|example| !example.is_skipped()) {
            self.warnings
                .extend(example_typos::in_code_comments(example));
            if example.kind == Kind::Shell
                && example
                    .raises
                    .as_ref()
                    .is_some_and(|class| !class.is_empty())
            {
                let message = "a command raises no class, so only its failure is checked; \
                               state its exit status as `[N]`";
                self.warnings.push(Diagnostic::at(
                    Code::MisspeltMarker,
                    &example.place,
                    message,
                ));
            }
        }
        examples
    }

    fn read(&mut self, content: Content) -> Vec<Example> {
        let mut lines = trim_blank_lines(&self.block.lines).to_vec();
        match content {
            Content::Prompts => {
                for line in &mut lines {
                    *line = self.texts.expand_indent(*line);
                }
                let (statements, style) = match self.rules.preset.grammar {
                    Grammar::Doctest => (prompts::parse(&lines), Style::Prompt),
                    Grammar::Xdoctest => (xdoctest::parse(&lines), Style::Loose),
                };
                if self.marks.skip.is_none() {
                    let found =
                        example_typos::in_statements(self.block, &lines, &statements, style);
                    self.warnings.extend(found);
                }
                self.statements(statements, style)
            }
            Content::Ipython(shape) => {
                dedent(&mut lines);
                self.ipython(shape, &lines)
            }
            Content::Transcript => {
                dedent(&mut lines);
                self.statements(shell::parse(&lines), Style::Shell)
            }
            Content::Code | Content::Script if !lines.is_empty() => {
                dedent(&mut lines);
                vec![self.whole_block(&lines, content)]
            }
            Content::Code | Content::Script | Content::Nothing => Vec::new(),
        }
    }

    /// A block without prompts is one example.
    fn whole_block(&mut self, lines: &[Line<'a>], content: Content) -> Example {
        let kind = if content == Content::Script {
            Kind::Shell
        } else {
            self.marks.hidden.unwrap_or(Kind::Code)
        };
        let mut example = Example::new(kind, lines[0].place(), join(lines), self.info.clone());
        example.origin = Origin::of(lines);
        example.raises = self.marks.raises.clone();

        let is_test_directive = matches!(self.block.form, Form::Test { .. });
        let mut inline = InlineFlags::default();
        if is_test_directive && self.rules.preset.directives == Directives::Exact {
            // Sphinx reads no comments here, and expects silence unless a `testoutput` follows.
            example.expected = Some(Expected::unwritten(Style::ExactBlock, String::new()));
        } else if example.source.contains('#') {
            if let Err(fault) = read_code_flags(&example.source, lines, self.rules, &mut inline) {
                self.report(fault, &mut example);
            }
            if kind == Kind::Code {
                example.expected = printed_output(&example.source);
            }
        }

        let mut marks = self.marks.clone();
        // Hidden code is no example in doctestplus' sense, but it is one in Sybil's.
        if !kind.is_hidden()
            && let Some(next_run) = self.example_marks.next_run.take()
        {
            marks.add(&next_run);
        }
        self.apply_marks(&mut example, marks, &inline);

        if kind == Kind::Code && example.flags.contains(Flags::COMMENT_OUTPUT) {
            example.expected = example
                .expected
                .take()
                .or_else(|| commented_output(&example.source));
        }

        let is_plain_code = kind == Kind::Code && !is_test_directive && !self.marks.run;
        if is_plain_code && self.rules.code_blocks == CodeBlocks::Compile {
            example.only_compile();
        }
        example
    }

    /// Each statement after a prompt is one example.
    fn statements(&mut self, statements: Vec<Statement<'a>>, style: Style) -> Vec<Example> {
        let first_run_marks = self.example_marks.next_run.take();
        let mut skipped_run = None;
        let mut examples: Vec<Example> = Vec::with_capacity(statements.len());
        for statement in statements {
            let mut example = self.example_of(&statement, style);
            let mut own_flags = InlineFlags::default();
            let flag_fault =
                read_statement_flags(&statement, style, self.rules, &mut own_flags).err();
            if let Some(fault) = statement.fault.clone().or(flag_fault) {
                self.report(fault, &mut example);
            }

            if own_flags.turns_on(Flags::SKIPBLOCK) {
                skipped_run = Some(statement.run);
            } else if statement.is_only_comment() {
                self.example_marks.lasting_flags.add(&own_flags);
            }
            if holds_no_code(&statement, style) {
                // Under xdoctest, output after a comment belongs to the statements before it.
                if let Some(last) = examples.last_mut()
                    && last.expected.is_none()
                {
                    last.expected = example.expected;
                }
                continue;
            }

            let mut marks = self.marks.clone();
            if statement.run == 0
                && let Some(first_run_marks) = &first_run_marks
            {
                marks.add(first_run_marks);
            }
            let mut inline = self.example_marks.lasting_flags.clone();
            inline.add(&own_flags);
            self.apply_marks(&mut example, marks, &inline);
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

    fn example_of(&self, statement: &Statement<'a>, style: Style) -> Example {
        let (kind, source) = if style == Style::Shell {
            (Kind::Shell, join(&statement.source))
        } else {
            (Kind::Prompt, join_expanding_tabs(&statement.source))
        };
        let mut example = Example::new(kind, statement.prompt.place(), source, self.info.clone());
        example.origin = Origin::of(&statement.source);
        // xdoctest compares nothing where no output is written.
        if style != Style::Loose || !statement.output.is_empty() {
            let last_of_source = statement.source.last().copied();
            let expected =
                Expected::new(style, statement.prompt, last_of_source, &statement.output);
            example.expected = Some(expected.inside(self.block));
        }
        example
    }

    pub fn report(&mut self, fault: Box<Diagnostic>, example: &mut Example) {
        // A fault in what would not run anyway is no problem.
        if self.marks.skip.is_none() {
            example.skip(SkipReason::Malformed(fault.message.to_string().into()));
            self.problems.push(*fault);
        }
    }

    /// Gives the example its flags, conditions and action. This uses up a marker for one example.
    pub fn apply_marks(&mut self, example: &mut Example, mut marks: Marks, inline: &InlineFlags) {
        if let Some(next_example) = self.example_marks.next_example.take() {
            marks.add(&next_example);
        }
        marks.add(&inline.marks());
        example.flags = marks.flags.apply(self.rules.flags);
        example.timeout = marks.timeout;
        example.stdin = marks.stdin;
        example.before = marks.before;
        example.after = marks.after;
        example.fixtures = marks.fixtures;
        example.conditions = marks.conditions;

        if let Some(reason) = marks.skip {
            example.skip(reason);
        }
        let skipping_flags = example.flags & (Flags::SKIP | Flags::REMOTE_DATA);
        if let Some((name, _)) = skipping_flags.iter_names().next() {
            example.skip(SkipReason::Flagged(name));
        }
        if marks.no_run || self.rules.compile_only {
            example.only_compile();
        }
        if self.rules.compile_only {
            example.has_untested_condition = example
                .conditions
                .iter()
                .any(|condition| !condition.is_inert);
            example.conditions.retain(|condition| condition.is_inert);
        }
    }
}

fn holds_no_code(statement: &Statement<'_>, style: Style) -> bool {
    if style == Style::Loose {
        statement.source.iter().all(is_blank_or_comment)
    } else {
        statement.is_only_comment()
    }
}

fn join_expanding_tabs(lines: &[Line<'_>]) -> String {
    let mut text = String::new();
    for line in lines {
        text.push_str(&expand_tabs(line.text, line.tab_column()));
        text.push('\n');
    }
    text
}

/// `source` is the text of `lines`.
pub fn read_code_flags(
    source: &str,
    lines: &[Line<'_>],
    rules: &Rules,
    flags: &mut InlineFlags,
) -> Result<(), Box<Diagnostic>> {
    for (index, comment) in lexer::comments(source) {
        flags
            .read(
                &without_flags(comment, &rules.registered_flags),
                UnknownFlags::AreFaults,
            )
            .map_err(|cause| lines[index].diagnostic(Code::BadFlag, cause))?;
    }
    Ok(())
}

fn read_statement_flags(
    statement: &Statement<'_>,
    style: Style,
    rules: &Rules,
    flags: &mut InlineFlags,
) -> Result<(), Box<Diagnostic>> {
    let unknown = if style == Style::Loose {
        UnknownFlags::AreIgnored
    } else {
        UnknownFlags::AreFaults
    };
    for line in &statement.source {
        flags
            .read(&without_flags(line.text, &rules.registered_flags), unknown)
            .map_err(|cause| line.diagnostic(Code::BadFlag, cause))?;
    }
    Ok(())
}

fn commented_output(source: &str) -> Option<Expected> {
    let text: String = stated_results(source).iter().map(Stated::text).collect();
    (!text.is_empty()).then(|| Expected::unwritten(Style::Commented, text))
}

/// The output that the code states in `#>` comments, if it has any.
pub fn printed_output(source: &str) -> Option<Expected> {
    let printed = printed_lines(source);
    if printed.is_empty() {
        return None;
    }
    let text = printed.iter().flat_map(|(_, text)| [text, "\n"]).collect();
    Some(Expected::unwritten(Style::Printed, text))
}
