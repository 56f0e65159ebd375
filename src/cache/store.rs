//! The cache's file: a checksum, then JSON.
//!
//! It is replaced whole, so two runs at once cannot tear it: the later one wins.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::fingerprint::Fingerprint;
use crate::compare::verdict::{Lack, Status, Verdict};
use crate::diagnostic::Diagnostic;
use crate::inputs::Inputs;
use crate::paths;
use crate::plan::Facts;
use crate::text::digest;

const FILE: &str = "cache";
const MOST_BYTES: usize = 32 << 20;
/// The command, `--watch` and the doc builds may each see a document under other settings.
const MOST_FOR_ONE_DOCUMENT: usize = 3;

/// A digest of an `Inputs`. Most documents of a project share their inputs, which are stored once.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct InputsId(u128);

impl InputsId {
    pub fn of(inputs: &Inputs) -> Self {
        let json = serde_json::to_vec(inputs).expect("inputs arrive as JSON");
        Self(digest(&json))
    }
}

/// One run of one document, which passed.
#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub key: u128,
    pub document: PathBuf,
    pub inputs: InputsId,
    /// The state of those inputs during that run.
    pub fingerprint: Fingerprint,
    pub facts: Facts,
    pub verdicts: Vec<StoredVerdict>,
    /// Some are found only by running.
    pub warnings: Vec<Diagnostic>,
}

#[derive(Serialize, Deserialize)]
pub struct StoredVerdict {
    status: Status,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    lacks: Option<Lack>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    message: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    actual: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    other_output: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    stderr: String,
}

impl StoredVerdict {
    pub fn of(verdict: &Verdict) -> Self {
        Self {
            status: verdict.status,
            lacks: verdict.lacks,
            message: verdict.message.clone(),
            actual: verdict.actual.to_string(),
            other_output: verdict.other_output.clone(),
            stderr: verdict.stderr.clone(),
        }
    }

    pub fn recalled(&self) -> Verdict {
        let mut verdict = Verdict::new(self.status, &self.message);
        verdict.actual = self.actual.as_str().into();
        verdict.other_output.clone_from(&self.other_output);
        verdict.stderr.clone_from(&self.stderr);
        verdict.lacks = self.lacks;
        verdict.cached = self.status != Status::Skipped;
        verdict
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Store {
    /// Newest first.
    pub entries: Vec<Entry>,
    pub inputs: BTreeMap<InputsId, Arc<Inputs>>,
}

impl Store {
    /// Makes the folder too, so that it does not appear while examples run. A file that is missing
    /// or damaged gives an empty store.
    pub fn open(folder: &Path) -> Self {
        let gitignore = folder.join(".gitignore");
        if !gitignore.exists() {
            // If the folder cannot be written, `save` fails too.
            let _ = paths::write_atomically(&gitignore, b"*\n");
        }
        let bytes = fs::read(folder.join(FILE)).unwrap_or_default();
        Self::decode(&bytes).unwrap_or_default()
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let (checksum, json) = bytes.split_first_chunk()?;
        if digest(json) != u128::from_le_bytes(*checksum) {
            return None;
        }
        serde_json::from_slice(json).ok()
    }

    pub fn save(&self, folder: &Path) -> io::Result<()> {
        let json = serde_json::to_vec(self)?;
        let checksum = digest(&json).to_le_bytes();
        paths::write_atomically(&folder.join(FILE), &[&checksum[..], &json].concat())
    }

    /// The newest entries that fit, with the inputs that they use.
    pub fn trimmed(mut self) -> Self {
        let mut kept = Self::default();
        let mut bytes_kept = 0;
        let mut entries_by_document: HashMap<PathBuf, usize> = HashMap::new();
        for entry in self.entries {
            let count = entries_by_document.entry(entry.document.clone());
            let count = count.or_default();
            *count += 1;
            if *count > MOST_FOR_ONE_DOCUMENT {
                continue;
            }
            // Inputs move to `kept` with the first entry that uses them, and so count once.
            let inputs_size = self.inputs.get(&entry.inputs).map_or(0, stored_size);
            let size = stored_size(&entry).saturating_add(inputs_size);
            if size > MOST_BYTES - bytes_kept {
                continue;
            }
            bytes_kept += size;
            kept.inputs.extend(self.inputs.remove_entry(&entry.inputs));
            kept.entries.push(entry);
        }
        kept
    }
}

/// What JSON cannot spell, such as a path that is not UTF-8, never fits.
fn stored_size(value: &impl Serialize) -> usize {
    serde_json::to_vec(value).map_or(usize::MAX, |json| json.len())
}
