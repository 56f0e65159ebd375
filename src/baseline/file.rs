//! The baseline file's format.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Fatal, Result};
use crate::paths;
use crate::plan::Example;
use crate::settings::files::read_toml;

const VERSION: u32 = 1;
const HEADER: &str =
    "# Examples that are known to fail. `docheck --update-baseline` rewrites this file.\n";

/// How many examples of each name fail.
pub type Counts = BTreeMap<Name, usize>;

/// Names an example by its text, not its line, so that it may move.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Name {
    /// The document, from the project root.
    pub path: String,
    /// Its first line, for readers.
    pub example: String,
    /// XXH3-64 of its source, a NUL and its expected output, with blanks at line ends removed.
    digest: String,
}

impl Name {
    pub fn new(path: String, example: &Example) -> Self {
        let expected = example
            .expected
            .as_ref()
            .map_or("", |expected| &expected.text);
        let lines = [&example.source, "\0", expected]
            .into_iter()
            .flat_map(str::lines);
        let text = lines.map(str::trim_end).collect::<Vec<_>>().join("\n");
        Self {
            path,
            example: example.first_line().chars().take(72).collect(),
            digest: format!("{:016x}", xxhash_rust::xxh3::xxh3_64(text.as_bytes())),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Contents {
    version: u32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    known: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    name: Name,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    count: usize,
}

fn one() -> usize {
    1
}

fn is_one(count: &usize) -> bool {
    *count == 1
}

pub fn read(file: &Path) -> Result<Counts> {
    // The version comes first, since a later one may have keys that this one refuses.
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let Versioned { version } = read_toml(file)?;
    if version != VERSION {
        let cause = format!("its format is version {version}; upgrade docheck");
        return Err(Fatal::io("read", file, cause));
    }
    let mut counts = Counts::new();
    for entry in read_toml::<Contents>(file)?.known {
        *counts.entry(entry.name).or_default() += entry.count;
    }
    Ok(counts)
}

pub fn write(file: &Path, counts: &Counts) -> Result<()> {
    let entries = counts.iter().map(|(name, count)| Entry {
        name: name.clone(),
        count: *count,
    });
    let contents = Contents {
        version: VERSION,
        known: entries.collect(),
    };
    let text = toml::to_string(&contents).map_err(|cause| Fatal::io("write", file, cause))?;
    paths::write_atomically(file, format!("{HEADER}{text}").as_bytes())
        .map_err(|cause| Fatal::io("write", file, cause))
}
