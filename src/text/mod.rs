//! Text with its place: every extracted line knows the file, line and column it came from.

pub mod decode;
mod file_lines;
mod line;
mod lines;
mod place;
mod texts;

pub use file_lines::FileLines;
pub use line::{Line, expand_tabs};
pub use lines::{dedent, dedent_with_tabs, end_of, join, split_lines, trim_blank_lines};
pub use place::Place;
pub use texts::{Drafts, FileVersion, Texts, digest};
