//! Plans a document whose examples the project's pytest has collected.

pub mod hosting;
pub mod tool_items;
