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

pub fn is_heading_of_history(heading: &str) -> bool {
    static HISTORY: LazyLock<Regex> = LazyLock::new(|| {
        let words = r"change ?log|release notes|what.s new|upgrading|migrating|porting|(upgrade|migration) (guide|notes|from|to)|(breaking|incompatible) changes?|deprecat\w+";
        let release = r"^\[?(version |v)\d+\.\d+|^\[?\d+\.\d+\.\d+\]?($| [-(])";
        Regex::new(&format!(r"(?i)\b({words})\b|{release}")).expect("valid")
    });
    HISTORY.is_match(heading)
}

/// Whether a paragraph says that something is gone, and so may name it.
pub fn tells_of_what_is_gone(paragraph: &str) -> bool {
    static GONE: LazyLock<Regex> = LazyLock::new(|| {
        let past = r"(was|were|been|now|will be) (\w+ly )?(removed|moved|replaced|dropped)";
        let words = r"removed in|renamed|deprecated|supersede[sd]|replaces|formerly|used to be|previously (known|called|named)|no longer (exists?|available|supported)";
        let absent =
            r"(has|have|is|are) no [:{`]|(not|n't) (have|provide|exist|support) (an? |the )?[:{`]";
        Regex::new(&format!(r"(?i)\b(({past}|{words})\b|{absent})")).expect("valid")
    });
    GONE.is_match(&paragraph.split_whitespace().collect::<Vec<_>>().join(" "))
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

    #[test]
    fn history_is_told_by_its_heading() {
        for heading in [
            "Upgrading to 2.0",
            "v1.2",
            "[1.2.0] - 2020-01-01",
            "Breaking changes",
        ] {
            assert!(is_heading_of_history(heading), "{heading}");
        }
        for heading in ["Importing", "1.2 Baskets", "1.2.3 Lids", "Saving changes"] {
            assert!(!is_heading_of_history(heading), "{heading}");
        }
    }
}
