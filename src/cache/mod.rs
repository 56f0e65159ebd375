//! Remembers documents that passed, with what they depended on.
//!
//! All of it is one file, replaced whole, so two runs at once cannot tear it: the later one wins.

mod fingerprint;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use rayon::iter::Either;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::compare::verdict::{Status, Verdict};
use crate::inputs::Inputs;
use crate::outcome::CheckedDocument;
use crate::plan::{self, Document, Facts, Plan};
use crate::process::interpreter::Interpreter;
use crate::settings::Settings;
use crate::settings::rules::Rules;
use crate::task::Task;
use crate::text::{FileVersion, digest};
use crate::{paths, platform};
use fingerprint::{Fingerprinter, hash_of};

const FILE: &str = "cache";
const MOST_BYTES: usize = 32 << 20;
/// The command, `--watch` and the doc builds may each see a document under other settings.
const MOST_FOR_ONE_DOCUMENT: usize = 3;

/// Status, message, compared output, other output and standard error.
type Stored = (Status, String, String, String, String);

#[derive(Serialize, Deserialize)]
struct Entry {
    /// The document's text, includes and settings.
    key: u128,
    document: PathBuf,
    inputs: String,
    fingerprint: u128,
    facts: Facts,
    verdicts: Vec<Stored>,
}

#[derive(Default, Serialize, Deserialize)]
struct Contents {
    /// Newest first.
    entries: Vec<Entry>,
    /// Most documents of a project share their inputs, which are stored once.
    inputs: BTreeMap<String, Arc<Inputs>>,
}

struct Recalled {
    pub facts: Facts,
    pub verdicts: Vec<Verdict>,
    pub inputs: Arc<Inputs>,
}

pub struct Cache<'c> {
    file: PathBuf,
    root: &'c Path,
    /// Cached examples would have no output to show.
    must_run_all: bool,
    opened: SystemTime,
    /// docheck itself, the interpreter, and the settings of the whole run.
    circumstances: u128,
    contents: Contents,
    positions: HashMap<u128, usize>,
    fingerprinter: Fingerprinter<'c>,
    fingerprints: HashMap<String, OnceLock<Option<u128>>>,
}

fn read(file: &Path) -> Option<Contents> {
    let bytes = fs::read(file).ok()?;
    let (checksum, json) = bytes.split_first_chunk()?;
    (digest(json) == u128::from_le_bytes(*checksum)).then(|| serde_json::from_slice(json).ok())?
}

fn identity(program: &Path) -> Option<(u64, SystemTime)> {
    fs::metadata(program)
        .ok()
        .map(|metadata| (metadata.len(), platform::changed_at(&metadata)))
}

/// The variables that Python or C code reads without going through `os.environ`.
fn unseen_variables() -> BTreeMap<String, std::ffi::OsString> {
    const PREFIXES: [&str; 9] = [
        "PYTHON",
        "LANG",
        "LC_",
        "TZ",
        "LD_",
        "DYLD_",
        "OMP_",
        "OPENBLAS_",
        "MKL_",
    ];
    let all = std::env::vars_os().map(|(name, value)| (name.to_string_lossy().into_owned(), value));
    all.filter(|(name, _)| PREFIXES.iter().any(|prefix| name.starts_with(prefix)))
        .collect()
}

impl<'c> Cache<'c> {
    /// A cache that cannot be read is empty, and one that cannot be written is forgotten.
    pub fn open(folder: &Path, settings: &'c Settings, interpreter: &Interpreter) -> Self {
        let (python, arguments) = (&interpreter.real_program(), &interpreter.arguments);
        if !folder.join(".gitignore").exists() {
            let _ = paths::write_atomically(&folder.join(".gitignore"), b"*\n");
        }
        let circumstances = hash_of((
            (
                env!("CARGO_PKG_VERSION"),
                std::env::current_exe().ok().and_then(|own| identity(&own)),
            ),
            (python, identity(python), arguments, unseen_variables()),
            (
                &settings.root,
                &settings.run.preload,
                settings.run.isolation,
            ),
            settings.run.start,
        ));
        let file = folder.join(FILE);
        let contents = read(&file).unwrap_or_default();
        Self {
            positions: contents
                .entries
                .iter()
                .enumerate()
                .map(|(position, entry)| (entry.key, position))
                .collect(),
            fingerprints: contents
                .inputs
                .keys()
                .map(|name| (name.clone(), OnceLock::new()))
                .collect(),
            fingerprinter: Fingerprinter::new(&settings.root, None),
            file,
            root: &settings.root,
            must_run_all: settings.run.show_output,
            opened: SystemTime::now(),
            circumstances,
            contents,
        }
    }

    fn key(&self, document: &Document, rules: &Rules, files: &[FileVersion]) -> u128 {
        let texts: Vec<_> = files.iter().map(|file| (&file.path, file.digest)).collect();
        hash_of((
            self.circumstances,
            format!(
                "{:?}{rules:?}",
                Document {
                    is_named: false,
                    ..document.clone()
                }
            ),
            texts,
        ))
    }

    /// The results of the tasks for which nothing has changed, and the other tasks.
    pub fn recall_all(&self, tasks: Vec<Task>) -> (Vec<CheckedDocument>, Vec<Task>) {
        if self.must_run_all {
            return (Vec::new(), tasks);
        }
        tasks.into_par_iter().partition_map(|mut task| {
            let Some(recalled) = self.recall(&task.document, &task.rules, &mut task.plan) else {
                return Either::Right(task);
            };
            let mut checked = task.into_checked(recalled.facts, recalled.verdicts);
            checked.inputs = Some(recalled.inputs);
            Either::Left(checked)
        })
    }

    /// The last run, if nothing has changed. `plan` becomes the one that its verdicts fit.
    fn recall(&self, document: &Document, rules: &Rules, plan: &mut Plan) -> Option<Recalled> {
        let entry =
            &self.contents.entries[*self
                .positions
                .get(&self.key(document, rules, &plan.files))?];
        let inputs = self.contents.inputs.get(&entry.inputs)?;
        let look = || self.fingerprinter.of(inputs);
        if *self.fingerprints.get(&entry.inputs)?.get_or_init(look) != Some(entry.fingerprint) {
            return None;
        }
        let has_facts = entry.facts.docstrings.is_some() || !entry.facts.answers.is_empty();
        let informed = has_facts.then(|| plan::plan(document, rules, &entry.facts));
        (informed.as_ref().unwrap_or(plan).examples().count() == entry.verdicts.len())
            .then_some(())?;
        if let Some(informed) = informed {
            *plan = informed;
        }
        let verdicts = entry.verdicts.iter().cloned().map(
            |(status, message, actual, other_output, stderr)| Verdict {
                status,
                message,
                actual,
                other_output,
                stderr,
                cached: status != Status::Skipped,
                ..Verdict::default()
            },
        );
        Some(Recalled {
            facts: entry.facts.clone(),
            verdicts: verdicts.collect(),
            inputs: inputs.clone(),
        })
    }

    fn entry_for(
        &self,
        checked: &CheckedDocument,
        fingerprinter: &Fingerprinter<'_>,
    ) -> Option<Entry> {
        let inputs = checked
            .inputs
            .as_ref()
            .filter(|inputs| !inputs.is_doubtful && inputs.written.is_empty())?;
        let stored =
            |Verdict {
                 status,
                 message,
                 actual,
                 other_output,
                 stderr,
                 ..
             }: Verdict| { (status, message, actual, other_output, stderr) };
        (!checked.is_wrong()).then_some(Entry {
            key: self.key(&checked.document, &checked.rules, &checked.files),
            document: checked.document.path.clone(),
            inputs: format!("{:x}", digest(&serde_json::to_vec(inputs).ok()?)),
            fingerprint: fingerprinter.of(inputs)?,
            facts: checked.facts.clone(),
            verdicts: checked
                .outcomes
                .iter()
                .map(|outcome| stored(outcome.verdict.clone()))
                .collect(),
        })
    }

    pub fn remember(self, fresh: &[CheckedDocument]) {
        let fingerprinter = Fingerprinter::new(self.root, Some(self.opened));
        let new: Vec<_> = fresh
            .par_iter()
            .filter_map(|checked| Some((self.entry_for(checked, &fingerprinter)?, checked)))
            .collect();
        let rerun: std::collections::HashSet<_> = fresh
            .iter()
            .map(|checked| self.key(&checked.document, &checked.rules, &checked.files))
            .collect();
        let Contents {
            entries: old,
            inputs: mut known,
        } = self.contents;
        let mut entries = Vec::new();
        for (entry, checked) in new {
            known
                .entry(entry.inputs.clone())
                .or_insert_with(|| checked.inputs.clone().unwrap_or_default());
            entries.push(entry);
        }
        entries.extend(old.into_iter().filter(|entry| !rerun.contains(&entry.key)));
        if let Ok(json) = serde_json::to_vec(&bounded(entries, known)) {
            let _ = paths::write_atomically(
                &self.file,
                &[&digest(&json).to_le_bytes()[..], &json].concat(),
            );
        }
    }
}

/// The newest entries that fit, with the inputs that they use.
fn bounded(entries: Vec<Entry>, mut known: BTreeMap<String, Arc<Inputs>>) -> Contents {
    fn size(value: &impl Serialize) -> usize {
        serde_json::to_vec(value).map_or(MOST_BYTES, |json| json.len())
    }
    let mut kept = Contents::default();
    let mut counts: HashMap<PathBuf, usize> = HashMap::new();
    let mut bytes = 0;
    for entry in entries {
        let count = counts.entry(entry.document.clone()).or_default();
        *count += 1;
        let added = size(&entry) + known.get(&entry.inputs).map_or(0, size);
        if *count <= MOST_FOR_ONE_DOCUMENT && bytes + added <= MOST_BYTES {
            bytes += added;
            kept.inputs.extend(known.remove_entry(&entry.inputs));
            kept.entries.push(entry);
        }
    }
    kept
}
