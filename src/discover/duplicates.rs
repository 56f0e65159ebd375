//! A file that is reached twice, as through a link, is checked once.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};

use crate::document::Document;
use crate::paths;

/// In order of path. A file keeps its own name, if that was seen.
pub fn once_each(mut documents: Vec<Document>) -> Vec<Document> {
    documents.sort_by(|a, b| a.path.cmp(&b.path));
    let mut kept: Vec<Document> = Vec::with_capacity(documents.len());
    let mut positions = HashMap::new();
    let mut real_paths = RealPaths::default();
    for mut document in documents {
        match positions.entry(real_paths.of(&document.path)) {
            Entry::Vacant(position) => {
                position.insert(kept.len());
                kept.push(document);
            }
            Entry::Occupied(position) => {
                let earlier = &mut kept[*position.get()];
                if *position.key() == document.path {
                    std::mem::swap(earlier, &mut document);
                }
                merge(earlier, document);
            }
        }
    }
    kept
}

fn merge(kept: &mut Document, other: Document) {
    kept.is_named |= other.is_named;
    // No lines means the whole document.
    if kept.lines.is_empty() || other.lines.is_empty() {
        kept.lines.clear();
    } else {
        kept.lines.extend(other.lines);
        kept.lines.sort_unstable();
    }
}

/// Resolves each folder once, which is most of the cost.
#[derive(Default)]
struct RealPaths {
    folders: HashMap<PathBuf, PathBuf>,
}

impl RealPaths {
    fn of(&mut self, path: &Path) -> PathBuf {
        match path.file_name() {
            Some(name) if !path.is_symlink() => {
                let folder = paths::folder_of(path);
                let known = self.folders.entry(folder.to_owned());
                known.or_insert_with(|| paths::real(folder)).join(name)
            }
            _ => paths::real(path),
        }
    }
}
