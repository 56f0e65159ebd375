//! Which results may stand in for a later run.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::inputs::Inputs;
use crate::outcome::{CheckedDocument, NotCached};
use crate::{paths, platform};

/// The document's inputs, if the same ones would give the same result and nothing else.
pub fn inputs_to_store<'d>(
    checked: &'d CheckedDocument,
    root: &Path,
) -> Result<&'d Arc<Inputs>, NotCached> {
    if checked.is_wrong() {
        return Err(NotCached::Wrong);
    }
    let mut outcomes = checked.outcomes.iter();
    if outcomes.any(|outcome| outcome.verdict.is_cut_short) {
        return Err(NotCached::CutShort);
    }
    let Some(inputs) = &checked.inputs else {
        return Err(NotCached::InputsUnknown);
    };
    if let Some(doubt) = &inputs.doubt {
        return Err(NotCached::Doubtful(doubt.clone()));
    }
    for path in &inputs.written {
        if !is_in_library_cache(path, root) {
            return Err(NotCached::Writes(path.clone()));
        }
    }
    Ok(inputs)
}

/// Nothing may count on a write to such a folder. What is read there is an input all the same.
fn is_in_library_cache(path: &Path, root: &Path) -> bool {
    let path = paths::absolute(root, path);
    if path.iter().any(|part| part == "__pycache__") {
        return true;
    }
    // A project may itself be checked out in a cache folder.
    if path.starts_with(root) {
        return false;
    }
    // Every path starts with an empty one.
    let holds_it = |folder: &PathBuf| folder.is_absolute() && path.starts_with(folder);
    platform::user_cache_folders().iter().any(holds_it)
}
