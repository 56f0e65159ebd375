//! Turns a block for IPython into its examples.

use super::input::Input;
use super::recognise::Shape;
use super::{cell, directive, syntax, transcript};
use crate::diagnostic::{Code, Diagnostic};
use crate::flags::Flags;
use crate::plan::block_examples::{BlockReader, printed_output, read_code_flags};
use crate::plan::grammar::statement::is_blank_or_comment;
use crate::plan::markers::inline::InlineFlags;
use crate::plan::model::cell_run::CellRun;
use crate::plan::model::example::{Example, Kind, Origin};
use crate::plan::model::expected::{Expected, Style};
use crate::settings::options::CodeBlocks;
use crate::text::{Line, dedent, join, trim_blank_lines};

impl<'a> BlockReader<'_, 'a> {
    pub(in crate::plan) fn ipython(&mut self, shape: Shape, lines: &[Line<'a>]) -> Vec<Example> {
        // To the tools whose markers cover "the next example", only a Python block holds one.
        if self.marks.skip.is_none() || self.block.is_python() {
            return self.examples_of_inputs(shape, lines);
        }
        let set_aside = std::mem::take(self.example_marks);
        let examples = self.examples_of_inputs(shape, lines);
        *self.example_marks = set_aside;
        examples
    }

    fn examples_of_inputs(&mut self, shape: Shape, lines: &[Line<'a>]) -> Vec<Example> {
        let mut inputs = match shape {
            Shape::Cell => vec![cell::input_of(self.block.cell.as_deref(), lines)],
            Shape::Transcript => transcript::parse(lines),
            Shape::Directive => directive::parse(self.block, lines),
        };
        inputs.retain(|input| !input.source.iter().all(is_blank_or_comment));
        if let Some(marks) = self.example_marks.next_run.take() {
            for input in &mut inputs {
                input.marks.add(&marks);
            }
        }
        if let Some(last) = inputs.last_mut()
            && self.marks.raises.is_some()
        {
            last.marks.raises.clone_from(&self.marks.raises);
            last.may_raise = false;
        }
        let inputs = inputs.into_iter();
        inputs.map(|input| self.example_of_input(input)).collect()
    }

    fn example_of_input(&mut self, input: Input<'a>) -> Example {
        let mut lines = trim_blank_lines(&input.source).to_vec();
        dedent(&mut lines);
        let (kind, start) = match input.prompt {
            Some(prompt) => (Kind::Prompt, prompt),
            None => (Kind::Code, lines[0]),
        };
        let mut example = Example::new(kind, start.place(), join(&lines), self.info.clone());
        example.origin = Origin::of(&lines);
        if start.number != lines[0].number {
            example.origin = Origin::Scattered(lines.iter().map(Line::place).collect());
        }
        example.raises.clone_from(&input.marks.raises);
        example.cell = Some(CellRun {
            style: input.style,
            need: syntax::need_of(&example.source),
            may_raise: input.may_raise,
            number: input.number,
            tolerance: input.tolerance,
        });

        let mut marks = self.marks.clone();
        marks.add(&input.marks);
        marks.timeout = self.marks.timeout.or(marks.timeout);
        let mut inline = InlineFlags::default();
        if let Err(fault) = read_code_flags(&example.source, &lines, self.rules, &mut inline)
            && marks.skip.is_none()
        {
            self.report(fault, &mut example);
        }
        self.apply_marks(&mut example, marks, &inline);
        if kind == Kind::Code && !self.marks.run && self.rules.code_blocks == CodeBlocks::Compile {
            example.only_compile();
        }
        example.expected = self.expected_of(&example, input.output);
        self.warn_of_stored_error(&example);
        example
    }

    /// The cell passes if it raises that again, though its readers may be looking at an accident.
    fn warn_of_stored_error(&mut self, example: &Example) {
        let Some(class) = self.block.cell.as_deref().and_then(cell::stored_error) else {
            return;
        };
        if example.may_raise() || example.is_skipped() || self.marks.raises.is_some() {
            return;
        }
        let message = format!(
            "the notebook stores {class:.60} as this cell's result; \
             if it is meant to raise, give it the tag `raises-exception`"
        );
        self.warnings
            .push(Diagnostic::at(Code::StoredError, &example.place, message));
    }

    /// None of it has a span, so `--update` leaves it alone.
    fn expected_of(&self, example: &Example, shown: Option<String>) -> Option<Expected> {
        if let Some(text) = shown {
            return Some(Expected::unwritten(Style::Block, text));
        }
        if example.flags.contains(Flags::CELL_OUTPUT)
            && let Some(cell) = &self.block.cell
            && let Some(stored) = &cell.stored
        {
            let text = cell::stored_text(stored, example.flags);
            return Some(Expected::unwritten(Style::Stored, text));
        }
        if example.kind == Kind::Code {
            return printed_output(&example.source);
        }
        None
    }
}
