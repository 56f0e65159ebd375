//! Blocks that name no language, which Sphinx highlights in the one that is in force.

use crate::extract::item::{Block, OnRequest, is_python};
use crate::extract::scanner::Scanner;

/// Sphinx's `default` tries Python first.
fn stands_for_python(language: &str) -> bool {
    let language = language.to_lowercase();
    is_python(&language) || language == "default"
}

impl<'a> Scanner<'a> {
    /// The `highlight` directive lasts to the next one, or to the end of the page.
    pub(crate) fn note_highlight(&mut self, directive: &str, argument: &'a str) {
        if matches!(directive, "highlight" | "highlightlang") {
            self.highlight_language = argument.split_whitespace().next();
        }
    }

    /// For a `::` block, or a `code-block` without a language.
    pub(crate) fn add_highlighted_block(&mut self, mut block: Block<'a>) {
        let of_project = self.read_options.highlight_language.as_deref();
        let language = self.highlight_language.or(of_project);
        if language.is_none_or(stands_for_python) {
            block.on_request = Some(OnRequest::Literal);
        }
        self.add_block(block);
    }
}
