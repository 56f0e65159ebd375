//! Notes where a docstring that is not raw has changed an example, so that reports can say so.

use std::collections::BTreeSet;
use std::path::Path;

use crate::plan::model::plan::Plan;

pub const MAKE_IT_RAW: &str = "Python reads a backslash in a docstring as an escape; \
                               make the docstring raw (`r\"\"\"`), or double the backslash";

/// `lines` are those of the file at `path` that hold an escape such as `\n`.
pub fn note_escapes(plan: &mut Plan, path: &Path, lines: &BTreeSet<u32>) {
    if lines.is_empty() {
        return;
    }
    for example in plan.groups.iter_mut().flat_map(|group| &mut group.examples) {
        let output = example
            .expected
            .as_ref()
            .map_or("", |expected| &expected.text);
        let length = example.source.lines().count() + output.lines().count();
        let own_lines = example.place.line..example.place.line + length as u32;
        example.has_escapes =
            *example.place.path == *path && lines.range(own_lines).next().is_some();
    }
    for problem in plan.diagnostics.iter_mut().filter(|it| it.is_problem()) {
        let place = problem.place();
        if *place.path == *path && lines.contains(&place.line) {
            problem.message = format!("{}. {MAKE_IT_RAW}", problem.message).into();
        }
    }
}
