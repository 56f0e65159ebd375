//! `--fix`: makes the fixes that are certain.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::Wanted;
use super::change::Change;
use super::file::{Original, left_alone};
use super::page::{Page, split_at_character};
use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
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
    let mut chosen: Vec<&Fixable<'_>> = Vec::new();
    // The columns that are edited, in each line.
    let mut taken: HashMap<u32, Vec<RangeInclusive<u32>>> = HashMap::new();
    for fixable in fixables {
        let edits = &fixable.fix.edits;
        // Of two fixes for the same text, the second gets its turn in the next round.
        let is_free = |edit: &Edit| {
            let mut others = taken.get(&edit.span.start.line).into_iter().flatten();
            let own = columns_of(edit);
            !others.any(|other| other.start() <= own.end() && own.start() <= other.end())
        };
        if edits.iter().all(|edit| is_free(edit) && fits(edit, &page)) {
            for edit in edits {
                let columns = taken.entry(edit.span.start.line).or_default();
                columns.push(columns_of(edit));
            }
            chosen.push(fixable);
        }
    }
    let remaining = faults_in(first.checked, &original.path, &text_with(&chosen, &page));
    chosen.retain(|Fixable { diagnostic, .. }| {
        !remaining.contains(&(diagnostic.code, diagnostic.place().line))
    });
    original.replace(&text_with(&chosen, &page), wanted, diff)?;
    Ok(chosen.len())
}

fn columns_of(edit: &Edit) -> RangeInclusive<u32> {
    edit.span.start.column..=edit.span.end_column()
}

/// False if the file does not hold the text to be replaced, as where a docstring has escapes.
fn fits(edit: &Edit, page: &Page<'_>) -> bool {
    let start = &edit.span.start;
    page.line(start.line).is_some_and(|line| {
        let (_, rest) = split_at_character(line, start.column as usize - 1);
        rest.starts_with(&edit.old)
    })
}

fn text_with(fixables: &[&Fixable<'_>], page: &Page<'_>) -> String {
    let mut edits: Vec<_> = fixables.iter().flat_map(|it| &it.fix.edits).collect();
    // From the right, so that no edit moves the next.
    edits.sort_by_key(|edit| (edit.span.start.line, Reverse(edit.span.start.column)));
    let mut changes = Vec::new();
    for in_line in edits.chunk_by(|a, b| a.span.start.line == b.span.start.line) {
        let number = in_line[0].span.start.line;
        let mut line = page.line(number).unwrap_or_default().to_owned();
        for edit in in_line {
            let (before, _) = split_at_character(&line, edit.span.start.column as usize - 1);
            let start = before.len();
            line.replace_range(start..start + edit.old.len(), &edit.new);
        }
        changes.push(Change::of_line(number, line));
    }
    page.with(&changes)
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
