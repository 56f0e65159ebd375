//! Code for IPython: notebooks' cells, `In [1]:` transcripts, and Sphinx's `ipython` directive.

mod cell;
mod directive;
mod examples;
mod input;
mod recognise;
mod setup;
mod syntax;
mod transcript;

pub use recognise::{Shape, recognise};
pub use setup::{as_setup, is_running_directive};
