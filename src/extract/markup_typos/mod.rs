//! Typos of markup that leave an example unchecked.
//!
//! Each check looks at text and gives the words of a warning, or nothing. Correct docs must get
//! none, so a check wants two signs: a broken mark, and something that only Python would have.
//! Typos of prompts and markers are for `plan` to find.

mod blocks;
mod directives;
mod fences;
mod names;
mod prose;

pub(super) use blocks::{in_block, left_behind, unclosed_html, without_body};
pub(super) use directives::{in_myst_name, in_rst_head, second_colon};
pub(super) use fences::{Ending, lost_opening_fence, unclosed_fence};
pub(super) use prose::{Markup, in_prose};
