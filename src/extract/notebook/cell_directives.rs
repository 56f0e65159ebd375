//! The directives whose body is for IPython: MyST's `{code-cell}` and Sphinx's `ipython`.

use std::path::Path;

use super::cell::{Cell, Host, is_ipython};
use crate::also::Also;
use crate::extract::item::{Block, Form};
use crate::extract::plain::is_prompt;
use crate::extract::scanner::Scanner;
use crate::paths;
use crate::text::Line;

impl<'a> Scanner<'a> {
    /// `>>>` examples in an `ipython` directive are checked as in any other directive. Those in a
    /// docstring there are part of its code, once that is asked for.
    pub(crate) fn holds_doctests(&self, name: &str, body: &[Line<'a>]) -> bool {
        if name != "ipython" {
            return false;
        }
        let is_asked = self.read_options.also.contains(Also::Ipython);
        let mut prompts = body.iter().filter(|line| is_prompt(line.text));
        prompts.any(|line| !is_asked || line.indent() == 0)
    }

    /// `name` is that of the directive which `block` was made of.
    pub(crate) fn note_cell(&mut self, name: &str, block: &mut Block<'a>) {
        if name == "ipython" {
            block.cell = Some(Box::new(Cell::new(Host::Directive)));
        } else if name == "code-cell" && (block.is_python() || is_ipython(&block.language)) {
            let mut cell = Cell::new(Host::Myst);
            cell.tags = tags_in(block.option("tags").unwrap_or_default());
            block.cell = Some(Box::new(cell));
            self.load_code(block);
        }
    }

    /// MyST-NB's `:load:` takes a cell's code from a file.
    fn load_code(&mut self, block: &mut Block<'a>) {
        let Some(name) = block.option("load") else {
            return;
        };
        let also = self.read_options.also;
        let is_asked = also.contains(Also::Ipython) || also.contains(Also::Notebooks);
        // Unasked, a cell for IPython is read only so that it can be counted.
        if !is_asked && block.form != Form::NotebookCell {
            return;
        }
        let path = paths::absolute(paths::folder_of(block.opening.path), Path::new(name));
        match self.read_included(&path, self.read_options.charset) {
            Ok(lines) => block.lines = lines,
            Err(cause) if is_asked => self.report_failed_include(block.opening, name, &cause),
            Err(_) => {}
        }
    }
}

/// A YAML list of plain words, in either of its spellings.
pub(super) fn tags_in(list: &str) -> Vec<String> {
    let words = list.split([' ', ',', '[', ']', '"', '\'']);
    let tags = words.filter(|word| !matches!(*word, "" | "-"));
    tags.map(str::to_owned).collect()
}
