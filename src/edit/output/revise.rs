//! Makes the corrections that are safe in one file's text. Nothing here writes a file.

use std::collections::HashSet;
use std::path::Path;

use super::correction::Correction;
use super::fences::Fences;
use super::layout;
use super::refusal::Refusal;
use super::verify::Verifier;
use super::vet::vet;
use crate::edit::change::{self, Change, Shifts};
use crate::edit::page::Page;
use crate::extract::docstring::{PythonFile, essence};
use crate::outcome::CheckedDocument;
use crate::paths;
use crate::text::{Place, Texts, join};

/// An edit can hide the examples below it, whose own edits are then judged in the next round.
/// After this many rounds the hidden ones are refused, which keeps the time linear.
const PATIENT_ROUNDS: usize = 8;
const MOST_ROUNDS: usize = 2 * PATIENT_ROUNDS;

pub struct Revision {
    pub text: String,
    /// In order; empty if the text is as it was.
    pub changes: Vec<Change>,
    /// For the place of each correction, whether it was made.
    pub decisions: Vec<(Place, Result<(), Refusal>)>,
}

struct Edit<'c> {
    correction: &'c Correction<'c>,
    changes: Vec<Change>,
}

pub fn is_python(path: &Path) -> bool {
    matches!(&*paths::extension(path), "py" | "pyi")
}

/// `corrections` are in order, and there is at least one.
pub fn revise(
    path: &Path,
    text: &str,
    corrections: &[Correction<'_>],
    can_encode: impl Fn(&str) -> bool,
) -> Revision {
    let page = Page::new(text, is_python(path));
    let verifier = Verifier::new(path, text, corrections);
    let written_output = verifier.written_output();
    let template_lines = template_lines(corrections[0].checked, text);
    let mut fences = Fences::default();
    let mut changes_for = |correction: &Correction<'_>| {
        let written = written_output.get(&correction.place());
        if written.is_none_or(|written| essence(written) != essence(&correction.old.text)) {
            return Err(Refusal::NotInFile);
        }
        vet(correction)?;
        if !can_encode(correction.new) {
            return Err(Refusal::Encoding);
        }
        let first_line = correction
            .outcome
            .example
            .shown_lines()
            .next()
            .unwrap_or_default();
        if correction.new.contains(['{', '}', '%'])
            && template_lines.contains(&essence(&first_line))
        {
            return Err(Refusal::Template);
        }

        layout::changes(&page, &mut fences, correction)
    };

    let mut decisions = Vec::new();
    let mut edits = Vec::new();
    for correction in corrections {
        match changes_for(correction) {
            Ok(changes) => edits.push(Edit {
                correction,
                changes,
            }),
            Err(refusal) => decisions.push((correction.place(), Err(refusal))),
        }
    }
    let (sound, unsound) = split_by_soundness(edits, &page, &verifier);
    decisions.extend(sound.iter().map(|edit| (edit.correction.place(), Ok(()))));
    for edit in unsound {
        decisions.push((edit.correction.place(), Err(Refusal::Unwritable)));
    }
    let changes = all_changes(&sound);
    Revision {
        text: page.with(&changes),
        changes,
        decisions,
    }
}

fn all_changes(edits: &[Edit<'_>]) -> Vec<Change> {
    change::in_order(edits.iter().flat_map(|edit| edit.changes.clone()).collect())
}

/// The edits that together are read back as meant, and the others.
fn split_by_soundness<'c>(
    mut edits: Vec<Edit<'c>>,
    page: &Page<'_>,
    verifier: &Verifier<'_>,
) -> (Vec<Edit<'c>>, Vec<Edit<'c>>) {
    let mut unsound = Vec::new();
    for round in 1..=MOST_ROUNDS {
        if edits.is_empty() {
            break;
        }
        let changes = all_changes(&edits);
        let corrections: Vec<_> = edits.iter().map(|edit| edit.correction).collect();
        let damage = verifier.damage(&page.with(&changes), &Shifts::of(&changes), &corrections);
        if damage.culprits.is_empty() {
            return (edits, unsound);
        }
        if round >= PATIENT_ROUNDS
            && let Some(first_hidden) = damage.first_hidden
        {
            unsound.extend(edits.drain(first_hidden..));
        }
        for (index, edit) in std::mem::take(&mut edits).into_iter().enumerate() {
            if damage.culprits.contains(&index) {
                unsound.push(edit);
            } else {
                edits.push(edit);
            }
        }
    }
    unsound.append(&mut edits);
    (edits, unsound)
}

/// The lines of the docstrings that differ from their text in the file, as after `format` or `%`.
fn template_lines(checked: &CheckedDocument, text: &str) -> HashSet<String> {
    let Some(docstrings) = &checked.facts.docstrings else {
        return HashSet::new();
    };
    let texts = Texts::default();
    let written = PythonFile::new(&texts, &checked.document.path, text).written();
    let written: HashSet<_> = written
        .iter()
        .map(|written| essence(&join(&written.lines)))
        .collect();
    let mut lines = HashSet::new();
    for docstring in docstrings {
        if !written.contains(&essence(&docstring.text)) {
            lines.extend(docstring.text.lines().map(essence));
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edit::output::correction::corrections;
    use crate::steadiness::mark_steady;
    use crate::testing::{checked, prints, report_of};

    /// The page after an update, given what each example printed.
    fn updated(name: &str, page: &str, outputs: &[&str]) -> String {
        let run = || report_of(checked(name, page, outputs.iter().map(|it| prints(it))));
        let mut report = run();
        mark_steady(&mut report, &run());
        let (path, corrections) = corrections(&report, false).by_file.pop_first().unwrap();
        revise(&path, page, &corrections, |_| true).text
    }

    #[test]
    fn new_output_is_laid_out_like_the_lines_around_it() {
        for (name, old, printed, new) in [
            ("a.rst", "- >>> f()\n", "a\n b\n", "- >>> f()\n  a\n   b\n"),
            ("a.rst", ">>> f()\r\n1\r\n2\r\n", "2\n", ">>> f()\r\n2\r\n"),
            (
                "a.md",
                "> ```py\n> >>> f()\n> ```\n",
                "a\n",
                "> ```py\n> >>> f()\n> a\n> ```\n",
            ),
            (
                "a.md",
                "```py\n>>> f()\n```\n",
                "```\n",
                "````py\n>>> f()\n```\n````\n",
            ),
            (
                "a.md",
                "<!--\n>>> f()\n1 -->\n",
                "2\n",
                "<!--\n>>> f()\n2 -->\n",
            ),
            (
                "a.md",
                "```py\nf()  #> 1\n```\n",
                "2\n",
                "```py\nf()  #> 2\n```\n",
            ),
        ] {
            assert_eq!(updated(name, old, &[printed]), new);
        }
    }

    #[test]
    fn output_after_an_empty_line_is_not_written_twice() {
        for (old, new) in [
            ("a\n\nb 1\n\nc\n", "a\n<BLANKLINE>\nb 1\n<BLANKLINE>\nc\n"),
            (
                "a\n\nb 1\n\nMore text.\n",
                "a\n<BLANKLINE>\nb 1\n<BLANKLINE>\nc\n\nMore text.\n",
            ),
            (
                "a\n\nMore text.\n",
                "a\n<BLANKLINE>\nb 1\n<BLANKLINE>\nc\n\nMore text.\n",
            ),
            ("a\n\nb 2\n", "a\n\nb 2\n"),
        ] {
            let found = updated("a.rst", &format!(">>> f()\n{old}"), &["a\n\nb 1\n\nc\n"]);
            assert_eq!(found, format!(">>> f()\n{new}"));
        }
    }

    #[test]
    fn any_number_of_refusals_leaves_the_edits_between_them() {
        let count = 10 * MOST_ROUNDS;
        let page = ">>> bad()\n0\n>>> good()\n0\n\n".repeat(count);
        let found = updated("a.rst", &page, &[">>> 1\n", "1\n"].repeat(count));
        assert_eq!(found, ">>> bad()\n0\n>>> good()\n1\n\n".repeat(count));
    }

    #[test]
    fn an_edit_that_hides_later_examples_is_the_only_one_refused() {
        let page = "<!--\n>>> bad()\n0\n>>> good()\n0\n-->\n";
        let found = updated("a.md", page, &["-->\n", "1\n"]);
        assert_eq!(found, "<!--\n>>> bad()\n0\n>>> good()\n1\n-->\n");
    }
}
