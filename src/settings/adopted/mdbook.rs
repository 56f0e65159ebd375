//! The values of an mdBook's `book.toml`.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Map, Value};

use crate::error::Result;
use crate::settings::files::read_toml;
use crate::settings::layer::Layer;

/// What mdBook itself reads in a preprocessor's table.
const MDBOOKS_OWN_KEYS: [&str; 5] = ["command", "before", "after", "renderers", "optional"];

#[derive(Debug)]
pub struct Book {
    /// For each language, the prefix that hides a line.
    pub hidelines: BTreeMap<String, String>,
    pub layer: Layer,
}

impl Book {
    /// `config` is the whole of `book.toml`.
    pub fn new(file: &Path, config: &Value) -> Result<Self> {
        let mut options = preprocessor_table(config).cloned().unwrap_or_default();
        options.retain(|key, _| !MDBOOKS_OWN_KEYS.contains(&key.as_str()));
        let mut hidelines = BTreeMap::new();
        for (language, prefix) in table_at(config, "/output/html/code/hidelines") {
            if let Value::String(prefix) = prefix {
                hidelines.insert(language, prefix);
            }
        }
        Ok(Self {
            hidelines,
            layer: Layer::from_table(options, file)?,
        })
    }

    pub fn from_file(file: &Path) -> Result<Self> {
        Self::new(file, &read_toml(file)?)
    }
}

/// `[preprocessor.docheck]`, or a table of any other name whose `command` runs docheck.
pub fn preprocessor_table(config: &Value) -> Option<&Map<String, Value>> {
    let tables = config.get("preprocessor")?.as_object()?;
    let table = tables
        .get("docheck")
        .or_else(|| tables.values().find(|table| runs_docheck(table)));
    table?.as_object()
}

fn runs_docheck(table: &Value) -> bool {
    let command = table
        .get("command")
        .and_then(Value::as_str)
        .unwrap_or_default();
    let words = shlex::split(command).unwrap_or_default();
    words.iter().any(|word| {
        Path::new(word)
            .file_stem()
            .is_some_and(|name| name == "mdbook-docheck")
    })
}

fn table_at(config: &Value, pointer: &str) -> Map<String, Value> {
    config
        .pointer(pointer)
        .and_then(Value::as_object)
        .cloned()
        .unwrap_or_default()
}
