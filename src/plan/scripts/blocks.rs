//! Adds a page's files, and the commands that run them, to its plan.

use std::collections::HashSet;
use std::sync::Arc;

use super::command::{self, Command, Target};
use super::naming::{inside_folder, name_shown_by};
use crate::diagnostic::Code;
use crate::extract::Block;
use crate::paths;
use crate::plan::builder::Builder;
use crate::plan::classify::Content;
use crate::plan::grammar::shell;
use crate::plan::groups::Part;
use crate::plan::markers::marks::Marks;
use crate::plan::model::example::{Example, Kind};
use crate::plan::model::file_step::FileStep;
use crate::plan::model::skip_reason::SkipReason;
use crate::text::{Line, dedent, join, trim_blank_lines};

/// What the page has shown so far.
#[derive(Default)]
pub struct PageFiles {
    saved: HashSet<String>,
    /// The entry of the nearest block of plain Python.
    pub last_python: Option<usize>,
}

impl<'a> Builder<'_, 'a> {
    /// The name under which the block is to be saved, if any.
    pub fn file_named_by(
        &mut self,
        block: &Block<'a>,
        marks: &Marks,
        content: Content,
    ) -> Option<String> {
        if marks.skip.is_some() {
            return None;
        }
        let Some(name) = &marks.save_as else {
            let may_be_file = matches!(content, Content::Code | Content::Nothing)
                && !self.holds_commands(block)
                && marks.hidden.is_none()
                && block.cell.is_none();
            return name_shown_by(block).filter(|_| self.rules.scripts && may_be_file);
        };
        let inside = inside_folder(name);
        if inside.is_none() {
            let message = format!("`save_as={name}` must name a file inside the page's own folder");
            let problem = block.opening.diagnostic(Code::BadMarker, message);
            self.plan.diagnostics.push(problem);
        }
        inside
    }

    /// Python is compiled too. Any other file is no example, unless it cannot be written.
    pub fn add_file(&mut self, block: &Block<'a>, start: Line<'a>, marks: &Marks, name: String) {
        let mut lines = trim_blank_lines(&block.lines).to_vec();
        dedent(&mut lines);
        let is_python = name.ends_with(".py") && !lines.is_empty();
        let mut example = if is_python {
            let mut examples = self.examples_of(block, start, marks, Content::Code);
            let Some(mut example) = examples.pop() else {
                return;
            };
            example.only_compile();
            example.expected = None;
            self.scope.files.last_python = Some(self.scope.entries.len());
            example
        } else {
            let info = self.next_block_info(start, &block.lines);
            Example::new(
                Kind::Setup,
                block.opening.place(),
                format!("# {name}\n"),
                info,
            )
        };
        self.scope.files.saved.insert(name.clone());
        if self.rules.compile_only {
            example.only_compile();
        } else {
            example.file_step = Some(Arc::new(FileStep {
                name: Some(name),
                text: join(&lines),
                arguments: None,
            }));
        }
        self.add_entry(self.groups_of(block, marks), Part::Tests(vec![example]));
    }

    fn holds_commands(&self, block: &Block<'a>) -> bool {
        let mut lines = block.lines.iter();
        shell::is_shell_language(&block.language)
            && lines.any(|it| shell::is_command(&it.trim_start()))
    }

    /// Returns whether the block has a command that runs one of the page's scripts.
    pub fn add_script_commands(
        &mut self,
        block: &Block<'a>,
        start: Line<'a>,
        marks: &Marks,
    ) -> bool {
        if !self.rules.scripts || marks.skip.is_some() || !self.holds_commands(block) {
            return false;
        }
        let mut examples = self.examples_of(block, start, marks, Content::Transcript);
        examples.retain_mut(|example| self.make_script_command(example));
        if examples.is_empty() {
            return false;
        }
        self.add_entry(self.groups_of(block, marks), Part::Tests(examples));
        true
    }

    fn make_script_command(&mut self, example: &mut Example) -> bool {
        let script_commands = &self.rules.script_commands;
        let Some(Command { target, arguments }) = command::read(&example.source, script_commands)
        else {
            return false;
        };
        let saved = &self.scope.files.saved;
        let mut step = FileStep::default();
        let start = match target {
            Target::Module(module) => {
                let stem = module.replace('.', "/");
                let files = [format!("{stem}.py"), format!("{stem}/__main__.py")];
                if !files.iter().any(|file| saved.contains(file)) {
                    return false;
                }
                vec!["-m".to_owned(), module]
            }
            Target::Script(name) if saved.contains(&name) => vec![name],
            Target::Script(name) if self.is_file_of_project(&name) => return false,
            Target::Script(name) | Target::Program(name) => {
                match self.take_last_python() {
                    Some(Ok(source)) => step.text = source,
                    Some(Err(reason)) => example.skip(reason),
                    None => return false,
                }
                step.name = Some(name.clone());
                vec![name]
            }
        };
        step.arguments = Some([start, arguments].concat());
        // Where no output is stated, the command only has to succeed.
        example
            .expected
            .take_if(|expected| expected.text.is_empty());
        if !example.is_skipped() {
            example.file_step = Some(Arc::new(step));
        }
        true
    }

    fn is_file_of_project(&self, name: &str) -> bool {
        let folders = [
            &*self.rules.reading.project_root,
            paths::folder_of(self.page),
        ];
        folders.iter().any(|folder| folder.join(name).is_file())
    }

    /// Its source, or why it does not run. As a script, it no longer runs in the page.
    fn take_last_python(&mut self) -> Option<Result<String, SkipReason>> {
        let entry = &mut self.scope.entries[self.scope.files.last_python?];
        let Part::Tests(examples) = &mut entry.part else {
            return None;
        };
        let script = examples.first_mut()?;
        if let Some(reason) = script.skip_reason() {
            return Some(Err(reason.clone()));
        }
        if script.expected.is_none() {
            script.only_compile();
        }
        Some(Ok(script.source.to_string()))
    }
}
