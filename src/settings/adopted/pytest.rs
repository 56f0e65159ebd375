//! pytest's `doctest_optionflags`.

use std::path::Path;

use serde_json::Value;

use super::flag_names::known_flags;
use crate::error::{Fatal, Result};
use crate::flags::Flags;
use crate::paths;
use crate::settings::files::{read_text, read_toml};
use crate::text::Warning;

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
const KEY: &str = "doctest_optionflags";

/// pytest's part of a settings file.
struct Section {
    flag_names: Option<Vec<String>>,
}

/// The flags in the settings file that pytest would use for `folder`.
pub fn flags(folder: &Path, root: &Path, warnings: &mut Vec<Warning>) -> Option<Flags> {
    let folders = paths::project_ancestors(folder, root);
    let files = folders.flat_map(|folder| FILE_NAMES.map(|name| folder.join(name)));
    for file in files.filter(|file| file.is_file()) {
        match read_section(&file) {
            Ok(None) => {}
            Ok(Some(section)) => return Some(known_flags(&section.flag_names?, &file, warnings)),
            Err(cause) => {
                let message = format!("pytest's settings were not adopted: {cause}");
                warnings.push(Warning::of_file(&file, message));
            }
        }
    }
    None
}

/// `None` if the file is not pytest's.
fn read_section(file: &Path) -> Result<Option<Section>> {
    let text = read_text(file)?;
    if !text.contains(KEY) {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let is_pytests =
            stem.ends_with("pytest") || text.contains("[tool.pytest") || text.contains("pytest]");
        return Ok(is_pytests.then_some(Section { flag_names: None }));
    }
    if paths::extension(file) == "toml" {
        return Ok(toml_section(&read_toml(file)?));
    }
    ini_section(&text).map_err(|cause| Fatal::io("read", file, cause))
}

fn words<'t>(texts: impl Iterator<Item = &'t str>) -> Vec<String> {
    texts
        .flat_map(str::split_whitespace)
        .map(str::to_owned)
        .collect()
}

fn toml_section(file: &Value) -> Option<Section> {
    let places = ["/pytest", "/tool/pytest/ini_options", "/tool/pytest"];
    let table = places.iter().find_map(|place| file.pointer(place))?;
    let flag_names = match table.get(KEY) {
        Some(Value::Array(names)) => Some(words(names.iter().filter_map(Value::as_str))),
        Some(Value::String(names)) => Some(words(names.lines())),
        _ => None,
    };
    Some(Section { flag_names })
}

fn ini_section(text: &str) -> std::result::Result<Option<Section>, ini::ParseError> {
    let syntax = ini::ParseOption {
        enabled_quote: false,
        enabled_escape: false,
        enabled_indented_mutiline_value: true,
        ..Default::default()
    };
    let file = ini::Ini::load_from_str_opt(text, syntax)?;
    let Some(section) = file
        .section(Some("pytest"))
        .or(file.section(Some("tool:pytest")))
    else {
        return Ok(None);
    };
    let without_comments = |value: &str| {
        words(
            value
                .lines()
                .filter_map(|line| line.split(['#', ';']).next()),
        )
    };
    Ok(Some(Section {
        flag_names: section.get(KEY).map(without_comments),
    }))
}
