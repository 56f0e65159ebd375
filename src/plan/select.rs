//! `-k` and `PATH:LINE`.

use super::model::example::{BlockInfo, Kind};
use super::model::plan::{Group, Plan};
use crate::document::Document;
use crate::paths;

/// Keeps the chosen blocks, with what comes before them in their groups and the cleanup after.
pub fn keep_selected(plan: &mut Plan, document: &Document) {
    let wanted_text = match document.filter.as_deref() {
        Some(text) if !paths::shown(&document.path).contains(text) => Some(text.to_lowercase()),
        _ => None,
    };
    if wanted_text.is_none() && document.lines.is_empty() {
        return;
    }
    let holds_text = |name: &str| match &wanted_text {
        Some(text) => name.to_lowercase().contains(text),
        None => true,
    };
    plan.groups.retain_mut(|group| {
        let group_holds_text = holds_text(&group.id.to_string());
        let last_chosen = group.examples.iter().rposition(|example| {
            (group_holds_text || holds_text(&example.block.title))
                && holds_wanted_line(&example.block, document)
        });
        let Some(last_chosen) = last_chosen else {
            return false;
        };
        keep_only_cleanup_after(group, last_chosen);
        true
    });
}

fn holds_wanted_line(block: &BlockInfo, document: &Document) -> bool {
    if document.lines.is_empty() {
        return true;
    }
    // The closing fence counts as part of the block.
    // The last line of included code has its number in another file, which may be any.
    let lines = block.place.line..=block.place.line.max(block.last_line + 1);
    *block.place.path == *document.path && document.lines.iter().any(|line| lines.contains(line))
}

fn keep_only_cleanup_after(group: &mut Group, index: usize) {
    let mut later = group.examples.split_off(index + 1);
    later.retain(|example| example.kind == Kind::Cleanup);
    group.examples.append(&mut later);
}
