//! What one module's document must know of the run's other modules, so that a docstring which
//! several of them show runs once.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::extract::docstring::Docstring;
use crate::paths;
use crate::settings::globs::Globs;

/// What a run does with a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Standing {
    /// It is imported, and its docstrings run.
    Imported,
    /// It is a document, but its text gives no cause to import it.
    Idle,
    Excluded,
}

/// Of the other files that a module's docstrings name. One that is missing is not in the run.
pub type Standings = BTreeMap<PathBuf, Standing>;

#[derive(Default)]
pub struct Peers {
    /// By real path.
    pub documents: HashMap<PathBuf, Standing>,
    pub excluded: Globs,
}

impl Peers {
    pub fn standings(&self, docstrings: &[Docstring]) -> Standings {
        let mut files: Vec<&PathBuf> = Vec::new();
        for docstring in docstrings {
            files.extend(&docstring.file);
            let modules = docstring.public.iter().chain(&docstring.compiled);
            files.extend(modules.map(|module| &module.file));
        }
        files.sort();
        files.dedup();

        let mut standings = Standings::new();
        for file in files {
            if let Some(&standing) = self.documents.get(&paths::real(file)) {
                standings.insert(file.clone(), standing);
            } else if self.excluded.covers(file, false) {
                standings.insert(file.clone(), Standing::Excluded);
            }
        }
        standings
    }
}
