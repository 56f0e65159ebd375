//! From a document to the groups of examples that will run. Markers are interpreted here, once
//! for all formats.
//!
//! `planning` has the sequence. A document is divided into scopes (`pages`, `docstrings`), `walk`
//! hands each scope's items to `comments` and `blocks`, and `groups` puts the examples in order.

mod block_examples;
mod blocks;
mod builder;
mod cell_run;
mod classify;
mod comments;
mod directive;
mod docstrings;
pub mod escapes;
mod example;
mod expected;
mod foreign;
mod group_id;
mod groups;
mod hosting;
pub mod inline;
mod ipython;
mod markers;
mod marks;
mod marks_in_force;
mod model;
mod module_docstrings;
mod near_misses;
mod on_request;
mod other_files;
mod pages;
mod planning;
mod prompts;
mod requirements;
mod scope;
mod select;
mod sharing;
mod shell;
mod skip_reason;
mod statement;
#[cfg(test)]
mod testing;
mod tool_items;
mod walk;
mod words;
mod xdoctest;

pub use cell_run::{CellRun, CellStyle, IpythonNeed};
pub use example::{Action, BlockInfo, Condition, Example, Hosted, Kind, Origin, PlotStep};
pub use expected::{Expected, OutputSpan, Style};
pub use group_id::{GroupId, GroupKind};
pub use model::{Facts, Group, Plan};
pub use module_docstrings::is_stub_wanted;
pub use planning::{plan, plan_from};
pub use sharing::runs_repeats_once;
pub use skip_reason::SkipReason;
pub use tool_items::ToolItem;

pub use crate::document::{Autodoc, Document, Module};
