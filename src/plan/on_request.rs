//! Blocks that run only under `--also` or the `run` marker: literal blocks, snippets and plots.

use std::path::PathBuf;
use std::sync::Arc;

use super::builder::Builder;
use super::classify::{Classified, Content, classify};
use super::grammar::ipython::Shape;
use super::markers::marks::{GroupChoice, Marks, python_string};
use super::model::example::{Action, Example, PlotStep};
use super::model::skip_reason::SkipReason;
use super::whole_files::is_include;
use crate::also::Also;
use crate::diagnostic::Code;
use crate::extract::notebook::cell::{Cell, Host};
use crate::extract::{Block, Form, OnRequest, Unread, holds_snippet};
use crate::paths;
use crate::python::likeness::{self, Likeness};
use crate::settings::options::{CodeBlocks, Workdir};
use crate::text::{Line, dedent, join};

fn code_skipped_for(reason: SkipReason) -> Classified {
    Classified {
        content: Content::Code,
        skip: Some(reason),
    }
}

fn code_of(block: &Block<'_>) -> String {
    let mut lines = block.lines.clone();
    dedent(&mut lines);
    join(&lines)
}

fn holds_include(block: &Block<'_>) -> bool {
    holds_snippet(&block.lines) || block.lines.iter().any(is_include)
}

/// The kind of `--also` that the block needs, if any. `content` is what it holds without that.
fn kind_of(block: &Block<'_>, content: Content, also_snippets: bool) -> Option<Also> {
    match block.on_request {
        Some(OnRequest::Plot { .. } | OnRequest::JupyterCell { .. }) => Some(Also::Plots),
        Some(OnRequest::Literal) if content == Content::Nothing => {
            let is_program = likeness::of_block(&code_of(block)) == Likeness::Program;
            if is_program {
                Some(Also::Literal)
            } else {
                None
            }
        }
        _ => {
            // A snippet may bring the prompts that make an example of a fence with no language.
            let may_be_example = block.is_python() || block.language.is_empty();
            let is_example = content == Content::Code || (also_snippets && may_be_example);
            let is_read = matches!(block.form, Form::Fence | Form::CodeDirective);
            if is_example && is_read && holds_include(block) {
                Some(Also::Snippets)
            } else {
                None
            }
        }
    }
}

impl<'a> Builder<'_, 'a> {
    /// Classifies any block. One that is asked for first gets the code that it only names.
    pub fn classify_block(&mut self, block: &mut Block<'a>, marks: &mut Marks) -> Classified {
        let also = self.rules.reading.also;
        let usual = classify(block, marks, self.rules);
        let Some(kind) = kind_of(block, usual.content, also.contains(Also::Snippets)) else {
            return usual;
        };
        // A `run` for the whole file is about the blocks that the page shows.
        let is_marked = marks.run && !(kind == Also::Plots && self.document_marks.run);
        if !is_marked && !also.contains(kind) {
            return code_skipped_for(match self.rules.code_blocks {
                CodeBlocks::Skip => SkipReason::CodeBlocksAreOff,
                CodeBlocks::Run | CodeBlocks::Compile => SkipReason::NeedsAlso(kind),
            });
        }
        if let Some(reason) = marks.skip.clone() {
            return match usual.content {
                Content::Nothing if kind == Also::Literal => code_skipped_for(reason),
                _ => usual,
            };
        }

        if let Err(reason) = self.complete(block, marks, kind) {
            return code_skipped_for(reason);
        }
        let mut classified = classify(block, marks, self.rules);
        // A preset leaves out what its tool does not run, but this was asked for by name.
        classified.skip.take_if(|reason| match reason {
            SkipReason::CodeBlocksAreOff => !self.rules.user_skips_code,
            reason => *reason == SkipReason::NotTestedBySphinx,
        });
        if let Some(OnRequest::JupyterCell { .. }) = block.on_request
            && classified.content == Content::Code
        {
            let mut cell = Cell::new(Host::Myst);
            cell.policy.allowed_errors = block.option("raises").map(str::to_owned);
            block.cell = Some(Box::new(cell));
            classified.content = Content::Ipython(Shape::Cell);
        }
        classified
    }

    fn complete(
        &mut self,
        block: &mut Block<'a>,
        marks: &mut Marks,
        kind: Also,
    ) -> Result<(), SkipReason> {
        match kind {
            Also::Literal => {
                block.language = "python".to_owned();
                // docheck knows too little of Python's grammar to have the last word.
                let code = python_string(&code_of(block));
                let expression = format!("not __docheck__.compiles({code})");
                let reason = SkipReason::LiteralIsNotPython;
                marks.add(&Marks::skipping_if_inert(expression, reason));
                Ok(())
            }
            Also::Snippets if !holds_snippet(&block.lines) => self.read_whole_files(block, marks),
            Also::Snippets => self.read_snippets(block),
            _ => self.complete_directive(block, marks),
        }
    }

    fn read_snippets(&mut self, block: &mut Block<'a>) -> Result<(), SkipReason> {
        match self.includer.with_snippets(self.page, &block.lines) {
            Ok(lines) => {
                block.lines = lines;
                Ok(())
            }
            Err(Unread::Remote) => Err(SkipReason::RemoteSnippet),
            Err(Unread::Fault(problem)) => {
                let reason = SkipReason::Malformed(problem.message.to_string().into());
                self.plan.diagnostics.push(*problem);
                Err(reason)
            }
        }
    }

    fn complete_directive(
        &mut self,
        block: &mut Block<'a>,
        marks: &mut Marks,
    ) -> Result<(), SkipReason> {
        let Some(on_request) = block.on_request.clone() else {
            return Ok(());
        };
        if let OnRequest::JupyterCell {
            unknown_kernel: Some(name),
            ..
        } = &on_request
            && !marks.run
        {
            return Err(SkipReason::UnknownKernel(name.as_str().into()));
        }
        if let Some(script) = on_request.script()
            && let Err(message) = self.includer.read_script(block, script)
        {
            self.plan
                .diagnostics
                .push(block.opening.diagnostic(Code::BadInclude, &*message));
            return Err(SkipReason::Malformed(message.into()));
        }
        marks.group.get_or_insert(match on_request.group() {
            Some(name) => GroupChoice::Named(name.to_owned()),
            None => GroupChoice::Isolated,
        });
        Ok(())
    }

    pub fn examples_on_request(
        &mut self,
        block: &Block<'a>,
        start: Line<'a>,
        marks: &Marks,
        content: Content,
    ) -> Vec<Example> {
        // To the tools whose markers cover "the next example", an unrun block of this kind is none.
        if content == Content::Code && marks.skip.is_some() {
            let set_aside = std::mem::take(&mut self.scope.marks.for_examples);
            let examples = self.examples_of(block, start, marks, content);
            self.scope.marks.for_examples = set_aside;
            return examples;
        }
        let mut examples = self.examples_of(block, start, marks, content);
        self.run_as_plot(block, &mut examples);
        examples
    }

    /// Has the examples of a `plot` run as matplotlib's directive would run them.
    fn run_as_plot(&self, block: &Block<'a>, examples: &mut [Example]) {
        let Some(OnRequest::Plot { script, .. }) = &block.on_request else {
            return;
        };
        let file: PathBuf = match script {
            Some(script) => script.path.clone(),
            None => block.opening.path.to_path_buf(),
        };
        let settings = &self.rules.plots;
        let folder = settings.folder.as_deref();
        let folder = folder.unwrap_or(paths::folder_of(&file));
        let mut running: Vec<_> = examples
            .iter_mut()
            .filter(|example| example.action == Action::Run)
            .collect();
        let count = running.len();
        for (index, example) in running.iter_mut().enumerate() {
            example.plot = Some(Arc::new(PlotStep {
                pre_code: settings.pre_code.clone(),
                file: file.to_string_lossy().into_owned(),
                folder: folder.to_string_lossy().into_owned(),
                enters_folder: self.rules.workdir != Workdir::Temp,
                shares_figures: block.option("context").is_some(),
                closes_figures: index == 0 && block.option("context") != Some(""),
                draws: index + 1 == count,
            }));
            // The directive reads no output, so authors leave out the artists that calls return.
            example
                .expected
                .take_if(|expected| expected.text.is_empty());
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::plan::testing::outline;

    const WAITING: &str = "skipped: Python in a literal block; --also literal runs it";

    #[test]
    fn a_literal_block_counts_where_python_is_highlighted() {
        let cases: [(&str, &str, &[&str]); 9] = [
            ("a.rst", "So::\n\n  f()", &["3 code"]),
            ("a.rst", ".. code-block::\n\n  f()", &["3 code"]),
            ("a.md", "```{code-block}\nf()\n```", &["2 code"]),
            ("a.rst", "So::\n\n  a.b", &[]),
            ("a.rst", "So::\n\n  make all", &[]),
            ("a.rst", ".. highlight:: c\n\nSo::\n\n  f();", &[]),
            ("a.rst", ".. parsed-literal::\n\n  f()", &[]),
            ("a.md", "    f()", &[]),
            ("a.md", "```\nf()\n```", &[]),
        ];
        for (name, page, examples) in cases {
            assert_eq!(outline(name, page, "also = 'literal'"), examples, "{page}");
            let waiting: Vec<_> = examples.iter().map(|e| format!("{e}, {WAITING}")).collect();
            assert_eq!(outline(name, page, ""), waiting, "{page}");
        }
    }

    #[test]
    fn asking_by_name_overrules_a_preset_but_no_setting() {
        let off = "3 code, skipped: plain code blocks are skipped";
        for (settings, example) in [
            ("compat = 'sphinx'", off),
            ("compat = 'sphinx'\nalso = 'literal'", "3 code"),
            ("code-blocks = 'skip'\nalso = 'literal'", off),
        ] {
            assert_eq!(outline("a.rst", "So::\n\n  f()", settings), [example]);
        }
    }

    #[test]
    fn a_block_that_waits_uses_up_no_marker_of_the_next_example() {
        let page = ".. skip: next\n\nSo::\n\n  f()\n\n>>> a\n>>> b\n";
        let examples = outline("a.rst", page, "");
        let prompt = examples.iter().find(|line| line.starts_with("7 prompt"));
        assert!(prompt.unwrap().contains("skipped"), "{examples:?}");
    }

    #[test]
    fn directives_share_namespaces_as_their_tools_have_them() {
        let heads = [
            "plot::\n   :context:",
            "plot::\n   :nofigs:",
            "plot::\n   :context: close-figs",
            "plot::\n   :context: reset",
            "jupyter-execute::\n   :hide-code:",
            "jupyter-kernel::\n.. jupyter-execute::",
            "jupyter-kernel:: ir\n.. jupyter-execute::",
        ];
        let page = heads
            .map(|head| format!(".. {head}\n\n   f()\n\n"))
            .concat();
        assert_eq!(
            outline("a.rst", &page, "also = 'plots'"),
            [
                "4 code in (plot context)",
                "14 code in (plot context)",
                "9 code in (isolated 1)",
                "19 code in (plot context 2)",
                "24 code in (kernel)",
                "29 code in (kernel 2)",
                "34 code, skipped: the kernel `ir` may not be Python's; \
                 if it is, mark the cell `run`",
            ]
        );
    }
}
