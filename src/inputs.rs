//! What a document's run depended on, as the worker saw it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Inputs {
    /// Files and folders that were read or tested for.
    pub present: Vec<PathBuf>,
    pub absent: Vec<PathBuf>,
    pub listed: Vec<PathBuf>,
    /// Where modules were looked for, and under which names.
    pub searched: Vec<PathBuf>,
    pub names: Vec<String>,
    /// Environment variables; `*` stands for all.
    pub variables: Vec<String>,
    pub written: Vec<PathBuf>,
    /// It started a process or opened a socket or database, so its inputs cannot be known.
    pub is_doubtful: bool,
}
