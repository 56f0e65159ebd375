//! The key of an entry: all that a result depends on and that is known before the document runs.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::time::SystemTime;
use std::{env, fs};

use super::hash::hash_of;
use crate::document::Document;
use crate::platform;
use crate::process::interpreter::Interpreter;
use crate::settings::Settings;
use crate::settings::rules::Rules;
use crate::text::FileVersion;

/// Python or C code reads the variables that start so without going through `os.environ`.
const UNSEEN_VARIABLES: [&str; 9] = [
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

/// What all documents of a run share: docheck itself, the interpreter, and the run's settings.
#[derive(Clone, Copy)]
pub struct Circumstances(u128);

impl Circumstances {
    pub fn of(settings: &Settings, interpreter: &Interpreter) -> Self {
        let own_program = env::current_exe().unwrap_or_default();
        let docheck = (env!("CARGO_PKG_VERSION"), size_and_time(&own_program));
        let program = interpreter.real_program();
        let python = (
            &program,
            size_and_time(&program),
            &interpreter.arguments,
            &interpreter.environment,
        );
        let run = &settings.run;
        let run = (&settings.root, &run.preload, run.isolation, run.start);
        Self(hash_of((docheck, python, run, unseen_variables())))
    }

    /// `files` are the document and its includes.
    pub fn key(self, document: &Document, rules: &Rules, files: &[FileVersion]) -> u128 {
        // `docheck a.md` may use what `docheck` stored. Only a stub runs otherwise when named.
        let document = Document {
            is_named: document.is_named && document.is_stub(),
            ..document.clone()
        };
        // Through `Debug`, a field that is added later is part of the key at once.
        let description = format!("{document:?}{rules:?}");
        let texts: Vec<_> = files.iter().map(|file| (&file.path, file.digest)).collect();
        hash_of((self.0, description, texts))
    }
}

fn size_and_time(program: &Path) -> Option<(u64, SystemTime)> {
    let metadata = fs::metadata(program).ok()?;
    Some((metadata.len(), platform::changed_at(program, &metadata)))
}

fn unseen_variables() -> BTreeMap<OsString, OsString> {
    let is_unseen = |name: &OsString| {
        let name = name.to_string_lossy();
        UNSEEN_VARIABLES.iter().any(|start| name.starts_with(start))
    };
    env::vars_os().filter(|(name, _)| is_unseen(name)).collect()
}
