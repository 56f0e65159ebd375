//! Quarto's `.qmd` pages: Markdown in which a `{python}` fence is a notebook's cell.

mod environment;
mod inputs;
mod page;
mod settings;

pub use inputs::is_left_out_by_project;
pub(super) use settings::Execution;
