//! What a block adds to a plan: examples, or the expected output of the code before it.

use std::sync::Arc;

use super::builder::{Builder, LastCode, LastUnskipped};
use super::classify::{Classified, Content};
use super::grammar::ipython::Shape;
use super::grammar::shell;
use super::groups::{Membership, Part};
use super::markers::marks::{GroupChoice, Marks};
use super::markers::{foreign, reading, titles};
use super::model::example::Kind;
use super::model::expected::{Expected, Style};
use super::model::skip_reason::SkipReason;
use super::{directive, example_typos};
use crate::diagnostic::{Code, Diagnostic};
use crate::extract::{Block, Role};
use crate::settings::preset::Directives;
use crate::text::Line;

/// A block's markers, from wherever they were written.
struct Marked<'a> {
    /// The block's opening line, or its first marker's.
    start: Line<'a>,
    marks: Marks,
    /// It is reported only if the block is docheck's business.
    info_string_fault: Option<Diagnostic>,
}

impl<'a> Builder<'_, 'a> {
    pub fn add_block(&mut self, mut block: Block<'a>) {
        block.attributes = titles::without_title(&block, &self.rules.reading.project_root);
        let Marked {
            start,
            mut marks,
            info_string_fault,
        } = self.take_marks(&block);
        let has_own_run_marker = marks.run && !self.document_marks.run;
        if has_own_run_marker && marks.skip.as_ref().is_some_and(SkipReason::is_out_of_reach) {
            marks.skip = None;
            self.scope.has_run_marker = true;
        }
        let last_code = self.scope.last_code.take();
        if marks.output || foreign::is_output_language(&block.language) {
            if last_code.is_some() {
                self.plan.diagnostics.extend(info_string_fault);
            }
            self.add_output_block(&block, &marks, last_code);
            return;
        }

        let role = directive::role(&block, self.rules);
        let is_removed = self.apply_directive_options(&mut block, &mut marks);
        let Classified { content, skip } = self.classify_block(&mut block, &mut marks);
        // Only its own marker makes a file of a block that would otherwise be skipped.
        if (skip.is_none() || marks.save_as.is_some())
            && let Some(name) = self.file_named_by(&block, &marks, content)
        {
            self.add_file(&block, start, &marks, name);
            return;
        }
        if content == Content::Nothing && self.add_script_commands(&block, start, &marks) {
            return;
        }
        if content != Content::Nothing {
            self.plan.diagnostics.extend(info_string_fault);
        } else if marks.run && !self.document_marks.run && marks.skip.is_none() {
            let message = "this block is marked `run`, but holds nothing that docheck can run";
            self.plan
                .diagnostics
                .push(block.opening.diagnostic(Code::BadMarker, message));
        }

        let is_exact = self.rules.preset.directives == Directives::Exact;
        let mut groups = if skip.is_some() || (is_removed && is_exact) {
            Vec::new()
        } else {
            self.groups_of(&block, &marks)
        };
        // A slip in its first prompt may be why Sphinx sees no doctest block.
        if marks.skip.is_none() && skip == Some(SkipReason::NotTestedBySphinx) {
            self.plan
                .diagnostics
                .extend(example_typos::in_block(&block, self.rules));
        }
        marks.add(&Marks {
            skip,
            ..Marks::default()
        });

        if role == Some(Role::Output) && !is_removed {
            let style = if is_exact {
                Style::ExactBlock
            } else {
                Style::Block
            };
            let expected = Expected::of_block(&block, style);
            self.add_entry(groups, Part::Output(expected, marks.flags, start.place()));
            return;
        }
        if content == Content::Nothing {
            self.pass_over(&block, marks.skip, last_code.is_some());
            return;
        }
        if marks.skip.is_none() {
            self.plan
                .diagnostics
                .extend(example_typos::in_info_string(&block));
            self.continue_from_last_block(&mut groups, &mut marks);
        }
        match (role, content) {
            (Some(Role::Setup), Content::Code) => marks.hidden = Some(Kind::Setup),
            (Some(Role::Cleanup), Content::Code) => marks.hidden = Some(Kind::Cleanup),
            (_, Content::Code | Content::Script | Content::Ipython(Shape::Cell)) => {
                self.scope.last_code = Some(LastCode::Entry(self.scope.entries.len()));
            }
            _ => {}
        }
        if content == Content::Code && marks.hidden.is_none() {
            self.scope.files.last_python = Some(self.scope.entries.len());
        }
        let examples = if block.on_request.is_some() {
            self.examples_on_request(&block, start, &marks, content)
        } else {
            self.examples_of(&block, start, &marks, content)
        };
        let part = match marks.hidden {
            Some(Kind::Setup) => Part::Setup(examples),
            Some(_) => Part::Cleanup(examples),
            None => Part::Tests(examples),
        };
        self.add_entry(groups, part);
    }

    /// For a block that holds nothing to run.
    fn pass_over(&mut self, block: &Block<'a>, mut skip: Option<SkipReason>, follows_code: bool) {
        // Such a block's info string is the renderer's, so its faults are not reported.
        skip.take_if(|reason| *reason == SkipReason::FaultyMarker);
        if skip.is_none() {
            let warnings = &mut self.plan.diagnostics;
            warnings.extend(example_typos::in_block(block, self.rules));
            warnings.extend(example_typos::in_unrun_info_string(block, follows_code));
        }
        if shell::is_script_language(&block.language)
            && let Some(&first) = block.lines.first()
        {
            let reason = skip.unwrap_or(SkipReason::UnmarkedShell);
            self.scope.last_code = Some(LastCode::UnrunShell(first, reason));
        }
    }

    fn take_marks(&mut self, block: &Block<'a>) -> Marked<'a> {
        let mut start = block.opening;
        let mut marks = self.scope.marks.standing();
        if let Some(commented) = self.scope.marks.next_block.take() {
            start = commented.comment;
            marks.add(&commented.marks);
        }
        let mut info_string_fault = None;
        match reading::read_info_string(block.attributes) {
            Ok(own) => marks.add(&own),
            Err(cause) => {
                marks.add(&Marks::faulty());
                info_string_fault = Some(block.opening.diagnostic(Code::BadMarker, cause));
            }
        }
        Marked {
            start,
            marks,
            info_string_fault,
        }
    }

    /// A continuation shares the conditions of the block before it, and its isolated namespace.
    fn continue_from_last_block(&mut self, groups: &mut Vec<Membership>, marks: &mut Marks) {
        if marks.continues
            && let Some(last) = self.scope.last_unskipped.take()
        {
            if marks.group == Some(GroupChoice::Isolated) {
                *groups = last.groups;
            }
            // Both blocks hold the conditions of a region, which must not count twice.
            marks
                .conditions
                .retain(|own| !last.conditions.iter().any(|other| Arc::ptr_eq(own, other)));
            marks.conditions.extend(last.conditions);
        }
        self.scope.last_unskipped = Some(LastUnskipped {
            groups: groups.clone(),
            conditions: marks.conditions.clone(),
        });
    }

    fn add_output_block(
        &mut self,
        block: &Block<'a>,
        marks: &Marks,
        last_code: Option<LastCode<'a>>,
    ) {
        if marks.skip.is_some() {
            return;
        }
        match last_code {
            Some(LastCode::Entry(index)) => self.state_output_of(index, block, marks),
            Some(LastCode::UnrunShell(line, reason)) => self.count_as_skipped(line, reason),
            None if marks.output => {
                let message = "no code block comes before this `output` block";
                self.plan
                    .diagnostics
                    .push(block.opening.diagnostic(Code::BadOutputBlock, message));
            }
            // As a language, `output` may belong to code in any other.
            None => self.count_as_skipped(block.opening, SkipReason::OutputWithoutCode),
        }
    }

    fn state_output_of(&mut self, entry: usize, output: &Block<'a>, marks: &Marks) {
        let Part::Tests(examples) = &mut self.scope.entries[entry].part else {
            return;
        };
        for code in examples {
            if code.style() == Some(Style::Printed) && !code.is_skipped() {
                let message =
                    "the code above already states its output with `#>`; keep one of the two";
                self.plan
                    .diagnostics
                    .push(output.opening.diagnostic(Code::BadOutputBlock, message));
            }
            code.state_output(Expected::of_block(output, Style::Block), marks.flags);
        }
    }
}
