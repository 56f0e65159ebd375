//! Directives whose code a Sphinx build runs: matplotlib's `plot`, and those of jupyter-sphinx.

use std::path::{Path, PathBuf};

use super::meaning::Directive;
use crate::also::Also;
use crate::extract::item::{Block, Form, Item, OnRequest, Script};
use crate::extract::plain::is_prompt;
use crate::extract::scanner::Scanner;
use crate::paths;
use crate::python::likeness::{self, Likeness};
use crate::text::decode::Charset;
use crate::text::{Line, join};

/// The namespaces that a document's directives have shared so far.
#[derive(Default)]
pub(crate) struct SharedNamespaces {
    context_resets: usize,
    kernels_started: usize,
    unknown_kernel: Option<String>,
}

fn has_prompts(lines: &[Line<'_>]) -> bool {
    lines.iter().any(|line| is_prompt(line.text))
}

/// Prompts inside a program, as in a function's docstring, make no transcript.
fn language_of(lines: &[Line<'_>]) -> &'static str {
    if has_prompts(lines) && likeness::of_block(&join(lines)) == Likeness::NotPython {
        "pycon"
    } else {
        "python"
    }
}

fn group_name(what: &str, earlier: usize) -> String {
    match earlier {
        0 => format!("({what})"),
        _ => format!("({what} {})", earlier + 1),
    }
}

impl<'a> Scanner<'a> {
    pub(crate) fn leaves_prompts_to_page(&self, body: &[Line<'a>]) -> bool {
        !self.read_options.also.contains(Also::Plots) && has_prompts(body)
    }

    pub(crate) fn plot(&mut self, directive: Directive<'a>) {
        let context = directive.option("context");
        if context == Some("reset") {
            self.shared.context_resets += 1;
        }
        let mut arguments = directive.argument.split_whitespace();
        let script = arguments.next().map(|name| Script {
            path: self.plot_script_path(directive.opening, name),
            name: name.to_owned(),
            function: arguments.next().map(str::to_owned),
        });
        // doctest runs all of a docstring's prompts together, so later ones use a plot's names.
        let joins_docstring = context.is_some() || has_prompts(&directive.body);
        let group = if self.in_docstring && joins_docstring {
            Some("default".to_owned())
        } else {
            context.map(|_| group_name("plot context", self.shared.context_resets))
        };
        let on_request = OnRequest::Plot { group, script };
        self.add_code_on_request(directive, on_request);
    }

    /// From `plot_basedir`, or the top of the docs. Outside a Sphinx project, from the page.
    fn plot_script_path(&self, opening: Line<'a>, name: &str) -> PathBuf {
        let options = self.read_options;
        let base = options.plot_scripts.as_deref();
        let base = base.or(options.sphinx_sources.as_deref());
        paths::absolute(
            base.unwrap_or(paths::folder_of(opening.path)),
            Path::new(name),
        )
    }

    pub(crate) fn jupyter_kernel(&mut self, name: &str) {
        let name = name.to_lowercase();
        self.shared.kernels_started += 1;
        self.shared.unknown_kernel = (!name.is_empty() && !name.contains("py")).then_some(name);
    }

    pub(crate) fn jupyter_execute(&mut self, directive: Directive<'a>) {
        let mut script = None;
        if !directive.argument.is_empty() {
            script = Some(Script {
                path: self.included_path(&directive),
                name: directive.argument.to_owned(),
                function: None,
            });
        }
        let on_request = OnRequest::JupyterCell {
            group: group_name("kernel", self.shared.kernels_started),
            script,
            unknown_kernel: self.shared.unknown_kernel.clone(),
        };
        self.add_code_on_request(directive, on_request);
    }

    /// Until its script is read, a block has the directive's own line for its code.
    fn add_code_on_request(&mut self, directive: Directive<'a>, on_request: OnRequest) {
        let mut block = directive.into_block(Form::CodeDirective, None);
        if on_request.script().is_some() {
            block.lines = vec![block.opening];
        }
        block.language = language_of(&block.lines).to_owned();
        block.on_request = Some(on_request);
        self.items.push(Item::Block(block));
    }

    /// Gives the block the code of its script, and the call of its function.
    pub fn read_script(&mut self, block: &mut Block<'a>, script: &Script) -> Result<(), String> {
        self.open_files.clear();
        block.lines = self
            .read_included(&script.path, Charset::default())
            .map_err(|cause| format!("cannot include `{}`: {cause}", script.name))?;
        block.language = language_of(&block.lines).to_owned();
        if let Some(function) = &script.function {
            let call = self.texts.keep(format!("{function}()"));
            block.lines.push(block.opening.with_text(call));
        }
        Ok(())
    }
}
