//! Edits a chapter for its readers: test marks go, and under `mdbook serve` failures appear.

use std::collections::HashMap;
use std::path::Path;

use crate::compare::text::BLANKLINE;
use crate::extract::fence::Fence;
use crate::extract::plain::is_prompt;
use crate::extract::{Block, Form, Format, Item, ReadOptions, Scanner, python_lexer};
use crate::outcome::Report;
use crate::plan::inline::FLAG_COMMENT;
use crate::report::diagnostic::Diagnostics;
use crate::report::escape;
use crate::text::{Line, Texts, join};

const FAILURE_STYLE: &str =
    "border-left:4px solid #d33;background:#d331;padding:.6em 1em;overflow-x:auto;font-size:.85em";

pub struct Chapter<'c> {
    pub path: &'c Path,
    pub report: &'c Report,
    /// Given if failures are to be shown in the page.
    pub diagnostics: Option<&'c Diagnostics>,
}

fn holds_example(block: &Block<'_>) -> bool {
    let is_transcript = |line: &Line<'_>| is_prompt(line.text) || line.text.starts_with("$ ");
    matches!(block.form, Form::Fence | Form::Literal)
        && (block.is_python()
            || block.language == "output"
            || matches!(&*block.language, "" | "console" | "shell" | "sh" | "bash")
                && block.lines.iter().any(is_transcript))
}

/// For each line of the block that changes: its number, and how many bytes go from its end.
fn test_marks(block: &Block<'_>) -> Vec<(u32, usize)> {
    let is_code = block.is_python()
        && !block
            .lines
            .iter()
            .any(|line| is_prompt(line.text) && line.indent() == 0);
    let code = join(&block.lines);
    // In plain code, a flag comment inside a string is part of the program.
    let commented: Vec<_> = python_lexer::comments(&code)
        .map(|(index, _)| index)
        .collect();
    let marks = block.lines.iter().enumerate().filter_map(|(index, line)| {
        if line.text.trim() == BLANKLINE && !is_code {
            return Some((line.number, line.text.len()));
        }
        let comment = FLAG_COMMENT
            .captures(line.text)
            .filter(|comment| comment[1].len() > "xdoc".len())?;
        let is_source = [">>>", "...", "$ "]
            .iter()
            .any(|prompt| line.text.trim_start().starts_with(prompt));
        let kept = line.text[..comment.get(0)?.start()].trim_end();
        (if is_code {
            commented.contains(&index)
        } else {
            is_source
        })
        .then_some((line.number, line.text.len() - kept.len()))
    });
    marks.collect()
}

impl Chapter<'_> {
    /// True if `text` holds Python that the file does not, and so was not checked.
    pub fn rewrite(&self, text: &mut String) -> bool {
        let original = text.clone();
        let texts = Texts::default();
        let linking = ReadOptions {
            follow_includes: true,
            book_hidelines: Some(Default::default()),
            ..ReadOptions::default()
        };
        // Marks inside included text can only be removed if it is included here and now.
        let expand =
            |text| Scanner::new(&texts, &linking).expand_links(texts.lines(self.path, text));
        let saved = texts.read(self.path, Default::default()).unwrap_or("");
        // Once `links` has run, what looks like a link is one that the author escaped.
        let has_lost_escapes = original.matches("\\{{").count() < saved.matches("\\{{").count();
        let shown = if has_lost_escapes {
            texts.lines(self.path, &original)
        } else {
            expand(&original)
        };
        let on_disk = expand(saved);
        let origins = align(&on_disk, &shown);

        let plain = ReadOptions::default();
        let mut scanner = Scanner::new(&texts, &plain);
        scanner.scan(
            Format::Markdown,
            texts.lines(self.path, texts.keep(join(&shown))),
        );
        let blocks = scanner.items.iter().filter_map(|item| {
            if let Item::Block(block) = item {
                Some(block)
            } else {
                None
            }
        });

        let mut lines: Vec<String> = shown.iter().map(|line| line.text.to_owned()).collect();
        let mut failures = self.failures();
        let (mut is_edited, mut has_foreign_examples) = (false, false);
        for block in blocks {
            let own: Vec<_> = block
                .lines
                .iter()
                .filter_map(|line| origins[line.number as usize - 1])
                .collect();
            has_foreign_examples |= block.is_python() && own.is_empty() && !block.lines.is_empty();
            for (number, cut) in if holds_example(block) {
                test_marks(block)
            } else {
                Vec::new()
            } {
                let line = &mut lines[number as usize - 1];
                line.truncate(line.len().saturating_sub(cut));
                is_edited = true;
            }
            let closing = block.lines.last().map_or(0, |last| last.number as usize);
            let fence = Fence::starting(block.opening.text).filter(|_| block.form == Form::Fence);
            let is_closing = |line: &&mut String| {
                fence.is_some_and(|fence| {
                    fence.is_closed_by(line.trim_start_matches([' ', '\t', '>']))
                })
            };
            if let Some(line) = lines.get_mut(closing).filter(is_closing) {
                let margin =
                    line[..line.len() - line.trim_start_matches([' ', '\t', '>']).len()].to_owned();
                for html in own
                    .iter()
                    .filter_map(|origin| failures.remove(&(&**origin.path, origin.number)))
                {
                    line.push_str(&format!("\n{margin}{html}"));
                    is_edited = true;
                }
            }
        }
        // What has no fence on the page, such as hidden setup or a problem, goes at the top.
        let mut rest: Vec<_> = failures.into_iter().collect();
        rest.sort();
        if is_edited || !rest.is_empty() {
            let top = rest.into_iter().map(|(_, html)| html + "\n");
            *text = top
                .chain(lines)
                .flat_map(|line| [line, "\n".to_owned()])
                .collect();
        }
        has_foreign_examples
    }

    /// The chapter's failures and problems as HTML, by the line that each is on.
    fn failures(&self) -> HashMap<(&Path, u32), String> {
        let mut failures: HashMap<_, String> = HashMap::new();
        let checked = self
            .report
            .documents
            .iter()
            .find(|checked| checked.document.path == self.path);
        let Some((checked, diagnostics)) = checked.zip(self.diagnostics) else {
            return failures;
        };
        let wrong = checked
            .outcomes
            .iter()
            .filter(|outcome| outcome.verdict.status.is_wrong());
        let texts = wrong.map(|outcome| {
            (
                &outcome.example.place,
                diagnostics.failure(checked, outcome, &[]),
            )
        });
        for (place, text) in texts.chain(
            checked
                .problems
                .iter()
                .map(|problem| (&problem.place, diagnostics.problem(problem))),
        ) {
            let html = format!(
                "<pre class=\"docheck-failure\" style=\"{FAILURE_STYLE}\">{}</pre>",
                escape::html(&text)
            );
            failures
                .entry((&*place.path, place.line))
                .or_default()
                .push_str(&html);
        }
        failures
    }
}

/// For each shown line, the line on disk that it is, if any.
fn align<'a>(on_disk: &[Line<'a>], shown: &[Line<'a>]) -> Vec<Option<Line<'a>>> {
    let [old, new] = [on_disk, shown].map(|lines| {
        lines
            .iter()
            .map(|line| line.text.trim())
            .collect::<Vec<_>>()
    });
    let mut origins = vec![None; shown.len()];
    for change in similar::capture_diff_slices(similar::Algorithm::Myers, &old, &new) {
        if let (similar::DiffTag::Equal, old, new) = change.as_tag_tuple() {
            old.zip(new)
                .for_each(|(old, new)| origins[new] = Some(on_disk[old]));
        }
    }
    origins
}
