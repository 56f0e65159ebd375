//! pytest's settings, found and read as pytest does.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::flag_names::known_flags;
use super::ini;
use crate::diagnostic::{Code, Diagnostic};
use crate::error::{Fatal, Result};
use crate::flags::Flags;
use crate::paths;
use crate::settings::files::{read_text, read_toml};

/// In the order in which pytest tries them.
const FILE_NAMES: [&str; 7] = [
    "pytest.toml",
    ".pytest.toml",
    "pytest.ini",
    ".pytest.ini",
    "pyproject.toml",
    "tox.ini",
    "setup.cfg",
];
const FLAGS_KEY: &str = "doctest_optionflags";

/// A list is its items, one on each line.
type Values = BTreeMap<String, String>;

#[derive(Debug)]
pub struct PytestSettings {
    pub file: PathBuf,
    values: Values,
}

impl PytestSettings {
    /// Those that pytest would use for `folder`. `may_read` can forbid a file.
    pub fn above(
        folder: &Path,
        root: &Path,
        may_read: impl Fn(&Path) -> bool,
        warnings: &mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let folders = paths::project_ancestors(folder, root);
        let files = folders.flat_map(|folder| FILE_NAMES.map(|name| folder.join(name)));
        for file in files.filter(|file| file.is_file() && may_read(file)) {
            match read_values(&file) {
                Ok(Some(values)) => return Some(Self { file, values }),
                Err(cause) if may_have_flags(&file) => {
                    let message = format!("pytest's settings were not adopted: {cause}");
                    warnings.push(Diagnostic::of_file(Code::UnreadSettings, &file, message));
                }
                // Another tool's file, and its mistakes, are not ours to report.
                Ok(None) | Err(_) => {}
            }
        }
        None
    }

    pub fn flags(&self, warnings: &mut Vec<Diagnostic>) -> Option<Flags> {
        let lines = self.values.get(FLAGS_KEY)?.lines();
        let uncommented = lines.filter_map(|line| line.split(['#', ';']).next());
        let names: Vec<_> = uncommented
            .flat_map(str::split_whitespace)
            .map(str::to_owned)
            .collect();
        Some(known_flags(&names, &self.file, warnings))
    }
}

fn may_have_flags(file: &Path) -> bool {
    read_text(file).map_or(true, |text| text.contains(FLAGS_KEY))
}

/// `None` if the file is not pytest's.
fn read_values(file: &Path) -> Result<Option<Values>> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    match name.trim_start_matches('.') {
        // These two are pytest's even when they are empty.
        "pytest.toml" => {
            let table = read_toml::<Value>(file)?;
            Ok(Some(table.get("pytest").map(values_of).unwrap_or_default()))
        }
        "pytest.ini" => Ok(Some(read_ini(file, "pytest")?.unwrap_or_default())),
        "pyproject.toml" => {
            let table = read_toml::<Value>(file)?;
            let Some(pytest) = table.pointer("/tool/pytest") else {
                return Ok(None);
            };
            Ok(Some(values_of(pytest.get("ini_options").unwrap_or(pytest))))
        }
        "setup.cfg" => read_ini(file, "tool:pytest"),
        _ => read_ini(file, "pytest"),
    }
}

fn read_ini(file: &Path, section: &str) -> Result<Option<Values>> {
    ini::section(&read_text(file)?, section)
        .map_err(|line| Fatal::io("read", file, format!("line {line} is not INI")))
}

fn values_of(table: &Value) -> Values {
    let entries = table.as_object().into_iter().flatten();
    entries
        .map(|(key, value)| (key.clone(), text_of(value)))
        .collect()
}

fn text_of(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(text_of).collect::<Vec<_>>().join("\n"),
        other => other.to_string(),
    }
}
