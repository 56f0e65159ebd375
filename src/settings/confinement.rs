//! Under `--static`, the tree's settings and links may not lead out of it.

use std::path::{Path, PathBuf};

use super::options::Options;
use crate::error::{Fatal, Result};
use crate::paths;

pub const REFUSAL: &str = "it leads outside the project root, which `--static` does not leave";

/// Where docheck may read and write.
#[derive(Debug, Clone)]
pub struct Confinement {
    /// The root, and whatever the user has named outside it. All without links.
    places: Vec<PathBuf>,
}

impl Confinement {
    pub fn to_root(root: &Path) -> Self {
        Self {
            places: vec![paths::real(root)],
        }
    }

    /// A path that the user gives is trusted as far as it stays out of the tree, whose links are not.
    pub fn allow_named(&mut self, path: &Path) {
        let root = &self.places[0];
        let enters_tree = path
            .ancestors()
            .skip(1)
            .any(|folder| destination(folder).starts_with(root));
        if !enters_tree {
            self.places.push(destination(path));
        }
    }

    pub fn allows(&self, path: &Path) -> bool {
        let destination = destination(path);
        self.places
            .iter()
            .any(|place| destination.starts_with(place))
    }

    pub fn check(&self, operation: &str, path: &Path) -> Result<()> {
        if self.allows(path) {
            return Ok(());
        }
        Err(Fatal::io(operation, path, REFUSAL))
    }
}

/// Where the path leads once links are followed, even if its end does not exist yet.
fn destination(path: &Path) -> PathBuf {
    for start in path.ancestors() {
        if let (Ok(real), Ok(rest)) = (dunce::canonicalize(start), path.strip_prefix(start)) {
            return paths::absolute(&real, rest);
        }
    }
    path.to_owned()
}

/// Drops what would let an untrusted tree choose a program to run or a file to write.
pub fn distrust(options: &mut Options) {
    options.python = None;
    options.python_arg.clear();
    options.env.clear();
    options.cache = None;
    options.api = None;
    options.references = None;
    for file in options.report_files() {
        *file = None;
    }
}
