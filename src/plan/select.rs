//! `-k` and `PATH:LINE`.

use super::{Document, Example, Kind, Plan};
use crate::paths;

impl Plan {
    /// Keeps the chosen blocks, with what comes before them in their groups and the cleanup after.
    pub(super) fn select(&mut self, document: &Document) {
        let filter = document
            .filter
            .as_deref()
            .filter(|text| !paths::shown(&document.path).contains(text));
        let filter = filter.map(str::to_lowercase);
        if filter.is_none() && document.lines.is_empty() {
            return;
        }
        let holds_text = |name: &str| {
            filter
                .as_ref()
                .is_none_or(|text| name.to_lowercase().contains(text))
        };
        let holds_line = |example: &Example| {
            let block = &example.block;
            // The closing fence counts as part of the block.
            let lines = block.place.line..=block.last_line + 1;
            document.lines.is_empty()
                || *block.place.path == *document.path
                    && document.lines.iter().any(|line| lines.contains(line))
        };
        self.groups.retain_mut(|group| {
            let chosen = |example: &Example| {
                (holds_text(&group.id.to_string()) || holds_text(&example.block.title))
                    && holds_line(example)
            };
            let Some(last) = group.examples.iter().rposition(chosen) else {
                return false;
            };
            let later = group.examples.split_off(last + 1);
            group.examples.extend(
                later
                    .into_iter()
                    .filter(|example| example.kind == Kind::Cleanup),
            );
            true
        });
    }
}
