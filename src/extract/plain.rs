//! Plain text, read as the standard `doctest` reads it.

use super::fence::Fence;
use super::{Block, Form, Item, Scanner, end_of};
use crate::text::Line;

/// A fourth `>` makes a rule or a merge conflict's mark, not a prompt.
pub fn is_prompt(text: &str) -> bool {
    text.trim_start_matches([' ', '\t'])
        .strip_prefix(">>>")
        .is_some_and(|rest| !rest.starts_with('>'))
}

/// The runs of examples: each from a prompt to a blank line or a closing fence.
pub fn prompt_runs(lines: &[Line<'_>]) -> Vec<std::ops::Range<usize>> {
    let mut runs = Vec::new();
    let mut open: Option<Fence> = None;
    let mut index = 0;
    while let Some(line) = lines.get(index) {
        if is_prompt(line.text) {
            let closes = |line: &Line<'_>| open.is_some_and(|fence| fence.is_closed_by(line.text));
            let end = end_of(lines, index, |line| line.is_blank() || closes(line));
            runs.push(index..end);
            index = end;
            continue;
        }
        open = match open {
            Some(fence) => (!fence.is_closed_by(line.text)).then_some(fence),
            None => Fence::opened_in_text(line.text),
        };
        index += 1;
    }
    runs
}

impl<'a> Scanner<'a> {
    pub(super) fn text_page(&mut self, lines: &[Line<'a>]) {
        let mut prose_start = 0;
        for run in prompt_runs(lines) {
            self.text_markers(&lines[prose_start..run.start]);
            prose_start = run.end;
            self.block(Block::new(
                lines[run.start],
                Form::Text,
                lines[run].to_vec(),
            ));
        }
        self.text_markers(&lines[prose_start..]);
    }

    /// Text has no comments of its own, so any format's one-line comment may hold a marker.
    fn text_markers(&mut self, prose: &[Line<'a>]) {
        for (index, line) in prose.iter().enumerate() {
            let start = line.trim_start();
            let Some(mark) = [".. ", "<!--", "%", "#"]
                .iter()
                .find(|mark| start.text.starts_with(**mark))
            else {
                continue;
            };
            let text = start.skip(mark.len()).trim_start();
            let mut comment = vec![text.with_text(text.text.trim_end().trim_end_matches("-->"))];
            if *mark == ".. "
                && (text.text.starts_with("docheck") || text.text.starts_with("invisible-code"))
            {
                let end = end_of(prose, index + 1, |next| {
                    !next.is_blank() && next.indent() <= line.indent()
                });
                comment.extend(&prose[index + 1..end]);
            }
            self.items.push(Item::Comment(comment));
        }
    }
}
