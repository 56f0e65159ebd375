//! Finds what there is to check: documents, modules, and the doc projects that they belong to.

mod conf_signs;
mod duplicates;
mod files;
mod modules;
mod notebooks;
mod packages;
mod projects;
mod walk;

pub use files::{Found, all_files, all_in_project, document_at, find_files, starting_points};
pub use modules::add_modules;
pub use notebooks::pass_over_notebooks;
pub use packages::{OwnPackages, own_packages};
pub use projects::Projects;
pub use walk::walker;
