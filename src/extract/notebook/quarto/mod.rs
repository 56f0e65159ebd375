//! Quarto's `.qmd` pages: Markdown in which a `{python}` fence is a notebook's cell.

mod page;
mod settings;

pub use settings::is_left_out_by_project;
