//! Paths are absolute inside docheck, and relative to the current folder in reports.

mod resolve;
mod write;

pub use resolve::{
    absolute, current, extension, folder_of, is_python_environment, is_python_project,
    project_ancestors, real, relative, repository_of, shown, with_slashes,
};
pub use write::{rewrite, write_atomically};
