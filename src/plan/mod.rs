//! From a document to the groups of examples that will run. Markers are interpreted here, once
//! for all formats.
//!
//! `planning` has the sequence. A document is divided into scopes (`pages`, `docstrings`), `walk`
//! hands each scope's items to `comments` and `blocks`, and `groups` puts the examples in order.

mod block_examples;
mod blocks;
mod builder;
mod classify;
mod comments;
mod directive;
pub mod docstrings;
mod example_typos;
mod grammar;
mod groups;
pub mod markers;
mod model;
mod on_request;
mod pages;
mod planning;
mod pytest;
mod scope;
mod scripts;
mod select;
#[cfg(test)]
mod testing;
mod walk;
mod whole_files;

pub use docstrings::listing::is_stub_wanted;
pub use docstrings::sharing::runs_repeats_once;
pub use grammar::comment_results::{Stated, stated_results};
pub use model::cell_run::{CellRun, CellStyle, IpythonNeed, Tolerance};
pub use model::example::{Action, BlockInfo, Condition, Example, Hosted, Kind, Origin, PlotStep};
pub use model::expected::{Expected, OutputSpan, Style};
pub use model::file_step::FileStep;
pub use model::group_id::{GroupId, GroupKind};
pub use model::plan::{Facts, Group, Plan};
pub use model::skip_reason::SkipReason;
pub use planning::{plan, plan_from};
pub use pytest::tool_items::ToolItem;

pub use crate::document::{Autodoc, Document, Module};
