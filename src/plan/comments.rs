//! What a comment adds to a plan: markers, hidden code, or prompts that readers do not see.

use super::builder::Builder;
use super::classify::Content;
use super::example_typos;
use super::groups::{Membership, Part};
use super::markers::marks::{GroupChoice, Instruction, Marks, Reach, python_string};
use super::markers::reading::{read_comment, read_info_string};
use super::model::example::Kind;
use super::model::skip_reason::SkipReason;
use crate::extract::markdown::fence::opens_python;
use crate::extract::plain::is_prompt;
use crate::extract::{Block, Form, Item};
use crate::text::Line;

/// The markers among `items` that cover the whole document.
pub fn document_marks<'i, 'a: 'i>(items: impl Iterator<Item = &'i Item<'a>>) -> Marks {
    let mut all = Marks::default();
    for item in items {
        if let Item::Comment(comment) = item
            && let Some(marker) = read_comment(comment)
            && let Instruction::Mark(Reach::Document, marks) = marker.instruction
        {
            all.add(&marks);
        }
    }
    all
}

impl<'a> Builder<'_, 'a> {
    pub fn add_comment(&mut self, comment: Vec<Line<'a>>) {
        let Some(marker) = read_comment(&comment) else {
            self.add_ordinary_comment(comment);
            return;
        };
        self.plan.diagnostics.extend(marker.fault);
        match marker.instruction {
            Instruction::Mark(reach, marks) => self.scope.marks.add(marker.line, reach, marks),
            Instruction::EndRegion => self.scope.marks.end_region(),
            Instruction::ClearNamespace => self.scope.times_cleared += 1,
            Instruction::Hidden(marks, code) => self.add_hidden_code(marker.line, &marks, code),
        }
    }

    /// Sybil's `.. -> name`, which binds the name to the text of the block before it.
    pub fn add_capture(&mut self, line: Line<'a>, name: &str, text: &str) {
        let assignment = self.texts.keep(format!("{name} = {}", python_string(text)));
        let marks = Marks::hiding(Kind::Setup);
        self.add_hidden_code(line, &marks, vec![line.with_text(assignment)]);
    }

    fn add_ordinary_comment(&mut self, comment: Vec<Line<'a>>) {
        self.plan
            .diagnostics
            .extend(example_typos::in_comment(&comment));
        for pair in comment.windows(2) {
            if opens_python(pair[0].text) && !is_prompt(pair[1].text) {
                let reason = match read_info_string(pair[0].text) {
                    Ok(Marks {
                        skip: Some(reason), ..
                    }) => reason,
                    _ => SkipReason::FenceInComment,
                };
                self.count_as_skipped(pair[1].trim_start(), reason);
            }
        }
        let Some(&first_prompt) = comment.iter().find(|line| is_prompt(line.text)) else {
            return;
        };
        // Code and its `output` block stay a pair, though hidden prompts stand between them.
        let output_marker = self
            .scope
            .marks
            .next_block
            .take_if(|next| next.marks.output);
        let last_code = self.scope.last_code.clone();
        self.add_block(Block::new(first_prompt, Form::Text, comment));
        self.scope.marks.next_block = output_marker;
        self.scope.last_code = last_code;
    }

    fn add_hidden_code(&mut self, opening: Line<'a>, own_marks: &Marks, code: Vec<Line<'a>>) {
        let mut marks = self.scope.marks.standing();
        marks.raises = None;
        // Where each block is isolated, hidden code is meant for all of them.
        let is_for_every_group =
            marks.group == Some(GroupChoice::Isolated) && own_marks.group.is_none();
        marks.add(own_marks);

        let content = match code.iter().find(|line| !line.is_blank()) {
            Some(first) if is_prompt(first.text) => Content::Prompts,
            _ => Content::Code,
        };
        let block = Block::new(opening, Form::Text, code);
        let examples = self.examples_of(&block, opening, &marks, content);
        let groups = if is_for_every_group {
            vec![Membership::EveryGroup]
        } else {
            self.groups_of(&block, &marks)
        };
        let part = if marks.hidden == Some(Kind::Cleanup) {
            Part::Cleanup(examples)
        } else if is_for_every_group {
            Part::Setup(examples)
        } else {
            // It runs at the place where it stands.
            Part::Tests(examples)
        };
        self.add_entry(groups, part);
    }
}
