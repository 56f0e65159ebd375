//! Changelogs and upgrade guides, which show old uses on purpose.

use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

use crate::document::Document;
use crate::paths;

pub fn is_history(document: &Document, root: &Path) -> bool {
    let path = match document.path.strip_prefix(root) {
        Ok(inside) => inside,
        Err(_) => Path::new(document.path.file_name().unwrap_or_default()),
    };
    document.module.is_none() && is_path_of_history(&paths::with_slashes(&path.to_string_lossy()))
}

pub fn is_path_of_history(path: &str) -> bool {
    static HISTORY: LazyLock<Regex> = LazyLock::new(|| {
        let whole_names = r"(^|/)(changes|history|news|releases?|version.history)([-_]?v?\d[^/]*)?(\.[^/]*)?(/|$)";
        let words = "change-?_?log|release.?notes|what.?s.?new|upgrad(e|ing)|migrat(e|ion|ing)|porting|deprecat(ed|ions?)|(api|breaking).changes";
        // A folder of this name may well hold today's docs.
        let file_names = r"(^|/)versions\.[^/]*$";
        let pattern = format!("(?i){whole_names}|{file_names}|(^|[^a-z])({words})([^a-z]|$)");
        Regex::new(&pattern).expect("valid")
    });
    HISTORY.is_match(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn history_is_told_by_its_path() {
        for path in [
            "CHANGES.rst",
            "docs/releases/1.2.md",
            "v2-migration.md",
            "whatsnew/a.rst",
            "docs/versions.rst",
        ] {
            assert!(is_path_of_history(path), "{path}");
        }
        for path in [
            "exchanges.md",
            "migrations.md",
            "reporting.md",
            "tracking-changes.md",
            "docs/versions/v2/guide.md",
        ] {
            assert!(!is_path_of_history(path), "{path}");
        }
    }
}
