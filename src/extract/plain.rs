//! Plain text, read as the standard `doctest` reads it.

use std::ops::Range;

use super::chain::run_length;
use super::item::{Block, Form, Item};
use super::markdown::fence::Fence;
use super::scanner::Scanner;
use crate::text::{Line, end_of};

/// Text has no comments of its own, so any format's one-line comment may hold a marker.
const COMMENT_MARKS: [&str; 4] = [RST_COMMENT_MARK, "<!--", "%", "#"];
const RST_COMMENT_MARK: &str = ".. ";

/// A fourth `>` makes a rule or a merge conflict's mark, not a prompt.
pub fn is_prompt(text: &str) -> bool {
    text.trim_start_matches([' ', '\t'])
        .strip_prefix(">>>")
        .is_some_and(|rest| !rest.starts_with('>'))
}

/// The runs of examples: each from a prompt to a blank line or a closing fence.
pub fn prompt_runs(lines: &[Line<'_>]) -> Vec<Range<usize>> {
    let mut runs = Vec::new();
    let mut open_fence: Option<Fence> = None;
    let mut index = 0;
    while let Some(line) = lines.get(index) {
        let closes_fence =
            |line: &Line<'_>| open_fence.is_some_and(|fence| fence.is_closed_by(line.text));
        if is_prompt(line.text) {
            let end = index + run_length(lines[index..].iter().copied(), closes_fence);
            runs.push(index..end);
            index = end;
            continue;
        }
        if closes_fence(line) {
            open_fence = None;
        } else if open_fence.is_none() {
            open_fence = Fence::opened_in_text(line.text);
        }
        index += 1;
    }
    runs
}

impl<'a> Scanner<'a> {
    pub(super) fn text_page(&mut self, lines: Vec<Line<'a>>) {
        let mut prose_start = 0;
        for run in prompt_runs(&lines) {
            self.text_comments(&lines[prose_start..run.start]);
            prose_start = run.end;
            let run = &lines[run];
            self.add_block(Block::new(run[0], Form::Text, run.to_vec()));
        }
        self.text_comments(&lines[prose_start..]);
    }

    fn text_comments(&mut self, prose: &[Line<'a>]) {
        for (index, line) in prose.iter().enumerate() {
            let start = line.trim_start();
            let Some(mark) = COMMENT_MARKS
                .into_iter()
                .find(|mark| start.text.starts_with(mark))
            else {
                continue;
            };
            let head = start.skip(mark.len()).trim_start();
            let mut comment = vec![head.with_text(head.text.trim_end().trim_end_matches("-->"))];
            let may_have_body =
                head.text.starts_with("docheck") || head.text.starts_with("invisible-code");
            if mark == RST_COMMENT_MARK && may_have_body {
                let end = end_of(prose, index + 1, |next| {
                    !next.is_blank() && next.indent() <= line.indent()
                });
                comment.extend(&prose[index + 1..end]);
            }
            self.items.push(Item::Comment(comment));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::extract::testing::assert_items;

    #[test]
    fn finds_runs_of_prompts_and_comments() {
        assert_items(
            "a.txt",
            &[
                (
                    "a\n>>> 1\n1\n\n>>> 2",
                    &["2:1 Text: >>> 1|1", "5:1 Text: >>> 2"],
                ),
                ("```\n>>> 1\n1\n```", &["2:1 Text: >>> 1|1"]),
                (">>>>>>> theirs", &[]),
                ("# docheck: skip", &["Comment: docheck: skip"]),
            ],
        );
    }
}
