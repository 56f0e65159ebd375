//! What a document's run depended on, as the worker saw it.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Inputs {
    /// Files and folders that were read or tested for, or that C code may have read.
    pub present: Vec<PathBuf>,
    pub absent: Vec<PathBuf>,
    pub listed: Vec<PathBuf>,
    /// Where modules were looked for, and under which names.
    pub searched: Vec<PathBuf>,
    pub names: Vec<String>,
    /// Environment variables; `*` stands for all.
    pub variables: Vec<String>,
    /// What it changed, or made and left behind.
    pub written: Vec<PathBuf>,
    /// The first sign that these lists are incomplete.
    pub doubt: Option<Doubt>,
}

impl Inputs {
    pub fn union(parts: &[&Self]) -> Self {
        fn all<T: Clone + Ord>(parts: &[&Inputs], list: fn(&Inputs) -> &Vec<T>) -> Vec<T> {
            let distinct: BTreeSet<_> = parts.iter().flat_map(|part| list(part)).collect();
            distinct.into_iter().cloned().collect()
        }
        Self {
            present: all(parts, |part| &part.present),
            absent: all(parts, |part| &part.absent),
            listed: all(parts, |part| &part.listed),
            searched: all(parts, |part| &part.searched),
            names: all(parts, |part| &part.names),
            variables: all(parts, |part| &part.variables),
            written: all(parts, |part| &part.written),
            doubt: parts.iter().find_map(|part| part.doubt.clone()),
        }
    }
}

/// Something that a document did, beyond which its inputs cannot be followed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", content = "path", rename_all = "snake_case")]
pub enum Doubt {
    Process,
    Socket,
    Database,
    /// No audit event tells which folder a name given with `dir_fd` starts from.
    FolderDescriptor(PathBuf),
    /// It made a link to this folder, which is not its own.
    LinkToFolder(PathBuf),
    /// C code may have read anything in this folder, which holds too much to keep track of.
    LargeFolder(PathBuf),
    /// The worker cannot send a name that is not UTF-8.
    OddName,
}
