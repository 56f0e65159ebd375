//! Text in or beside a block that was plainly meant as an example or a marker, and is neither.
//!
//! Real, correct docs must get no warning, so each check wants two signs: the slip itself, and
//! text that reads like Python or like a marker.

mod blocks;
mod code_comments;
mod lookalike_prompts;
mod markers;
mod prose;
#[cfg(test)]
mod tests;

pub use blocks::{in_block, in_statements};
pub use code_comments::in_code_comments;
pub use lookalike_prompts::{prompt_fix, why_no_blank};
pub use markers::{in_comment, in_info_string, in_unrun_info_string};
pub use prose::in_prose;
