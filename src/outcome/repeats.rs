//! A part of a page runs there, and again in each page that includes it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::document::{CheckedDocument, Outcome};
use crate::paths;

/// Drops an included example's outcome if the page that holds the example has the same one. One
/// that differs stays, since the text around the include may be the cause.
pub fn drop_repeats(documents: &mut [CheckedDocument]) {
    // Most runs have no include, and need not resolve any path.
    if documents.iter().all(|checked| checked.files.len() <= 1) {
        return;
    }
    let index_by_path: HashMap<PathBuf, usize> = documents
        .iter()
        .enumerate()
        .map(|(index, checked)| (paths::real(&checked.document.path), index))
        .collect();
    for index in 0..documents.len() {
        for file in documents[index].files.clone() {
            let Some(&home) = index_by_path.get(&paths::real(&file.path)) else {
                continue;
            };
            // A page may include a part of itself.
            if let Ok([includer, home]) = documents.get_disjoint_mut([index, home]) {
                drop_those_of(home, includer, &file.path);
            }
        }
    }
}

/// `included_as` is the path by which `includer` knows `home`.
fn drop_those_of(home: &CheckedDocument, includer: &mut CheckedDocument, included_as: &Path) {
    let by_line: HashMap<u32, &Outcome> = home
        .outcomes
        .iter()
        .filter(|outcome| *outcome.example.place.path == *home.document.path)
        .map(|outcome| (outcome.example.place.line, outcome))
        .collect();
    includer.outcomes.retain(|outcome| {
        let place = &outcome.example.place;
        let is_repeat = *place.path == *included_as
            && by_line
                .get(&place.line)
                .is_some_and(|own| are_alike(own, outcome));
        !is_repeat
    });
}

fn are_alike(left: &Outcome, right: &Outcome) -> bool {
    let is_same_verdict = left.verdict.status == right.verdict.status
        && left.verdict.message == right.verdict.message;
    let is_same_failure =
        left.verdict.actual == right.verdict.actual && left.at().line == right.at().line;
    left.example.source == right.example.source
        && is_same_verdict
        && (is_same_failure || !left.verdict.status.is_wrong())
}
