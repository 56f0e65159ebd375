//! Globs in the syntax of `.gitignore`.

use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::paths;

#[derive(Debug, Clone, Default)]
pub struct Globs {
    /// Each list, with the folder that its globs start at.
    lists: Vec<(PathBuf, Gitignore)>,
}

impl Globs {
    pub fn new(base: &Path, globs: &[impl AsRef<str>]) -> Result<Self, String> {
        if globs.is_empty() {
            return Ok(Self::default());
        }
        let mut builder = GitignoreBuilder::new("");
        builder.allow_unclosed_class(false);
        for glob in globs {
            let line = as_gitignore_line(glob.as_ref(), base);
            builder
                .add_line(None, &line)
                .map_err(|cause| cause.to_string())?;
        }
        let matcher = builder.build().map_err(|cause| cause.to_string())?;
        Ok(Self {
            lists: vec![(base.to_owned(), matcher)],
        })
    }

    /// Covers what any of `all` covers.
    pub fn union<'g>(all: impl Iterator<Item = &'g Self>) -> Self {
        Self {
            lists: all.flat_map(|globs| globs.lists.clone()).collect(),
        }
    }

    pub fn covers(&self, path: &Path, is_folder: bool) -> bool {
        self.lists.iter().any(|(base, matcher)| {
            let inside = paths::relative(path, base);
            matcher
                .matched_path_or_any_parents(inside, is_folder)
                .is_ignore()
        })
    }
}

/// People also write `.`, `./docs` and absolute paths, which `.gitignore` does not know.
fn as_gitignore_line(glob: &str, base: &Path) -> String {
    if glob == "." {
        return "*".to_owned();
    }
    if let Ok(inside) = Path::new(glob).strip_prefix(base) {
        return format!("/{}", paths::with_slashes(&inside.to_string_lossy()));
    }
    // On Windows, a backslash in a glob is far more likely to part folders than to escape.
    let glob = paths::with_slashes(glob);
    match glob.strip_prefix("./") {
        Some(inside) => format!("/{inside}"),
        None => glob,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_a_path() {
        let cases = [
            (".", "/p/a/b.md", true),
            ("old", "/p/docs/old/b.md", true),
            ("./old", "/p/docs/old/b.md", false),
            ("./old", "/p/old/b.md", true),
            ("/p/old", "/p/old/b.md", true),
            ("*.rst", "/p/a/b.md", false),
        ];
        for (glob, path, is_covered) in cases {
            let globs = Globs::new(Path::new("/p"), &[glob]).unwrap();
            assert_eq!(
                globs.covers(Path::new(path), false),
                is_covered,
                "{glob} on {path}"
            );
        }
    }
}
