//! `--fix`: makes the fixes that are certain.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use super::Wanted;
use super::change::Change;
use super::file::{Original, left_alone};
use super::page::{Page, split_at_character};
use crate::diagnostic::{Code, Diagnostic, Fix};
use crate::outcome::{CheckedDocument, Report};
use crate::paths;
use crate::plan::{self, Document, Facts};
use crate::settings::rules::Level;

/// A diagnostic with a certain fix, and a document that has it.
struct Fixable<'r> {
    diagnostic: Diagnostic,
    fix: Fix,
    checked: &'r CheckedDocument,
}

/// Returns how many fixes it made. The report is then out of date, unless `wanted.diff`.
pub fn fix(report: &mut Report, wanted: Wanted) -> usize {
    let mut count = 0;
    let mut diff = String::new();
    let mut warnings = Vec::new();
    for fixables in fixables_by_file(report).into_values() {
        match fix_file(&fixables, wanted, &mut diff) {
            Ok(made) => count += made,
            Err(cause) => warnings.push(left_alone(&fixables[0].diagnostic.place().path, &cause)),
        }
    }
    report.warnings.extend(warnings);
    if wanted.diff {
        report.diff.get_or_insert_default().push_str(&diff);
    }
    count
}

/// By the file's real path.
fn fixables_by_file(report: &Report) -> BTreeMap<PathBuf, Vec<Fixable<'_>>> {
    let mut by_file: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for checked in &report.documents {
        let failures = checked.wrong().map(|outcome| outcome.diagnostic());
        for diagnostic in failures.chain(checked.diagnostics.iter().cloned()) {
            if let Some(fix) = diagnostic.certain_fix().cloned()
                && checked.rules.level_of(diagnostic.code) != Some(Level::Ignore)
            {
                let file = paths::real(&diagnostic.place().path);
                by_file.entry(file).or_default().push(Fixable {
                    diagnostic,
                    fix,
                    checked,
                });
            }
        }
    }
    by_file
}

fn fix_file(fixables: &[Fixable<'_>], wanted: Wanted, diff: &mut String) -> Result<usize, String> {
    let first = &fixables[0];
    let original = Original::open(&first.diagnostic.place().path, first.checked)?;
    let page = Page::new(&original.text, false);
    let mut chosen = Vec::new();
    let mut changed_lines = HashSet::new();
    for fixable in fixables {
        // Of two fixes for one line, the second gets its turn in the next run.
        if let Some(changes) = changes_for(&fixable.fix, &page)
            && changes
                .iter()
                .all(|change| !changed_lines.contains(&change.first_line))
        {
            changed_lines.extend(changes.iter().map(|change| change.first_line));
            chosen.push((fixable, changes));
        }
    }
    let text_with = |chosen: &[(&Fixable<'_>, Vec<Change>)]| {
        let mut changes: Vec<_> = chosen.iter().flat_map(|(_, own)| own.clone()).collect();
        changes.sort_by_key(|change| change.first_line);
        page.with(&changes)
    };
    let remaining = faults_in(first.checked, &original.path, &text_with(&chosen));
    chosen.retain(|(Fixable { diagnostic, .. }, _)| {
        !remaining.contains(&(diagnostic.code, diagnostic.place().line))
    });
    original.replace(&text_with(&chosen), wanted, diff)?;
    Ok(chosen.len())
}

/// `None` if the file does not hold the text that the fix replaces, as where a docstring has escapes.
fn changes_for(fix: &Fix, page: &Page<'_>) -> Option<Vec<Change>> {
    let mut changes = Vec::new();
    for edit in &fix.edits {
        let start = &edit.span.start;
        let (before, rest) = split_at_character(page.line(start.line)?, start.column as usize - 1);
        let after = rest.strip_prefix(&edit.old)?;
        changes.push(Change::of_line(
            start.line,
            [before, &edit.new, after].concat(),
        ));
    }
    Some(changes)
}

/// The code and line of what the file at `path` would be faulted for if it held `text`. No fix adds
/// or removes a line.
fn faults_in(checked: &CheckedDocument, path: &Path, text: &str) -> HashSet<(Code, u32)> {
    let document = Document {
        drafts: checked.document.drafts.with(path, text),
        ..checked.document.clone()
    };
    // The docstrings that the run imported are those from before the edit.
    let plan = plan::plan(&document, &checked.rules, &Facts::default());
    let own = plan
        .diagnostics
        .iter()
        .filter(|it| *it.place().path == *path);
    own.map(|it| (it.code, it.place().line)).collect()
}
