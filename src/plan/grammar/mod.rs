//! The kinds of prompt, each of which divides a block into statements.

pub mod comment_results;
pub mod ipython;
pub mod prompts;
pub mod shell;
pub mod statement;
pub mod xdoctest;
