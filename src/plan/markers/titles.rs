//! In MDX, the words after a fence's language may be its title, which holds no markers.

use std::path::Path;

use super::reading::{looks_like_flag, looks_like_marker};
use crate::extract::Block;
use crate::extract::markdown::dialect::{has_mdx_extension, is_in_mintlify_site};

/// The block's attributes from the end of its title on. `root` is the project's.
pub fn without_title<'a>(block: &Block<'a>, root: &Path) -> &'a str {
    let attributes = block.attributes;
    let is_plain = |word: &&str| !word.contains(['=', '{', '"']) && !looks_like_flag(word);
    let title = attributes.split(' ').take_while(is_plain);
    let Some(first) = title.clone().find(|word| !word.is_empty()) else {
        return attributes;
    };
    if !has_mdx_extension(block.opening) || looks_like_marker(first) || first == "notest" {
        return attributes;
    }
    // Elsewhere a word in lower case is the renderer's option, and markers may follow it.
    if !first.starts_with(char::is_uppercase) && !is_in_mintlify_site(block.opening.path, root) {
        return attributes;
    }
    let length: usize = title.map(|word| word.len() + 1).sum();
    attributes.get(length..).unwrap_or_default()
}
