//! `ipython_execlines`, which Sphinx's directive runs before a page's code.

use super::syntax;
use crate::plan::model::cell_run::{CellRun, CellStyle};
use crate::plan::model::example::Example;

pub fn is_running_directive(example: &Example) -> bool {
    let style = example.cell.map(|cell| cell.style);
    style == Some(CellStyle::Directive) && !example.is_skipped()
}

/// Unlike other code from `conf.py`, it may hold magics, and may print.
pub fn as_setup(mut example: Example) -> Example {
    example.expected = None;
    example.cell = Some(CellRun {
        style: CellStyle::Directive,
        need: syntax::need_of(&example.source),
        may_raise: false,
        number: None,
        tolerance: None,
    });
    example
}
