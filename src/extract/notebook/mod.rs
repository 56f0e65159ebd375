//! Notebooks: Jupyter's files, Quarto's pages, and the directives that hold a cell.

pub mod cell;
pub mod cell_directives;
mod ipynb;
mod json;
mod nbdev;
pub mod policy;
pub mod quarto;
mod text_notebooks;
