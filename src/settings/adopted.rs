//! What a project has already told pytest, Sphinx and mdBook.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::layer::{Layer, place_of_word, read_text, read_toml};
use super::rules::Snippet;
use crate::error::Result;
use crate::flags::{FlagChange, Flags};
use crate::paths;
use crate::text::Warning;

/// Reads flag names. Those that a plugin registered are passed over with a warning.
fn known_flags<'n>(
    names: impl Iterator<Item = &'n str>,
    file: &Path,
    warnings: &mut Vec<Warning>,
) -> Flags {
    names.fold(Flags::empty(), |flags, name| {
        match FlagChange::parse_word(name) {
            Ok(change) => change.apply(flags),
            Err(cause) => {
                warnings.push(Warning::at(&place_of_word(file, name), cause));
                flags
            }
        }
    })
}

/// `None` if the file is not pytest's; `Some(None)` if it is, and sets no flags.
fn pytest_setting(file: &Path) -> Result<Option<Option<String>>> {
    const KEY: &str = "doctest_optionflags";
    let is_own = file
        .file_stem()
        .is_some_and(|stem| stem.to_string_lossy().ends_with("pytest"));
    let text = read_text(file)?;
    if !text.contains(KEY) {
        return Ok(
            (is_own || text.contains("[tool.pytest") || text.contains("pytest]")).then_some(None),
        );
    }
    if paths::extension(file) == "toml" {
        let all: Value = read_toml(file)?;
        let section = ["/pytest", "/tool/pytest/ini_options", "/tool/pytest"]
            .iter()
            .find_map(|at| all.pointer(at));
        return Ok(section.map(|section| match section.get(KEY)? {
            Value::Array(names) => Some(
                names
                    .iter()
                    .filter_map(Value::as_str)
                    .collect::<Vec<_>>()
                    .join(" "),
            ),
            names => names.as_str().map(str::to_owned),
        }));
    }
    let syntax = ini::ParseOption {
        enabled_quote: false,
        enabled_escape: false,
        enabled_indented_mutiline_value: true,
        ..Default::default()
    };
    let all = ini::Ini::load_from_str_opt(&text, syntax)
        .map_err(|cause| crate::error::Fatal::io("read", file, cause))?;
    let section = all
        .section(Some("pytest"))
        .or(all.section(Some("tool:pytest")));
    let without_comments = |value: &str| {
        value
            .lines()
            .filter_map(|line| line.split(['#', ';']).next())
            .collect::<Vec<_>>()
            .join(" ")
    };
    Ok(section.map(|section| section.get(KEY).map(without_comments)))
}

/// `doctest_optionflags` from the settings file that pytest would use for `folder`.
pub fn pytest_flags(folder: &Path, root: &Path, warnings: &mut Vec<Warning>) -> Option<Flags> {
    const NAMES: [&str; 7] = [
        "pytest.toml",
        ".pytest.toml",
        "pytest.ini",
        ".pytest.ini",
        "pyproject.toml",
        "tox.ini",
        "setup.cfg",
    ];
    let files = paths::project_ancestors(folder, root)
        .flat_map(|folder| NAMES.map(|name| folder.join(name)));
    for file in files.filter(|file| file.is_file()) {
        match pytest_setting(&file) {
            Ok(None) => {}
            Ok(Some(names)) => {
                return Some(known_flags(names?.split_whitespace(), &file, warnings));
            }
            Err(cause) => warnings.push(Warning::of_file(
                &file,
                format!("pytest's settings were not adopted: {cause}"),
            )),
        }
    }
    None
}

/// The values of a `conf.py`, as the worker or the Sphinx extension reports them.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct ConfValues {
    pub global_setup: String,
    pub global_cleanup: String,
    pub path: Vec<PathBuf>,
    pub default_flags: Option<Vec<String>>,
    pub test_doctest_blocks: Option<String>,
    pub fail_fast: bool,
    pub exclude_patterns: Vec<String>,
    pub include_patterns: Option<Vec<String>>,
    /// `None` where it cannot be told which suffixes Sphinx reads.
    pub source_suffixes: Option<Vec<String>>,
    pub options: Map<String, Value>,
}

#[derive(Debug)]
pub struct SphinxProject {
    pub sources: PathBuf,
    pub setup: Option<Snippet>,
    pub cleanup: Option<Snippet>,
    pub path: Vec<PathBuf>,
    pub flags: Option<Flags>,
    pub fail_fast: bool,
    /// The group of bare doctest blocks; empty if they are not tested.
    pub bare_group: String,
    pub suffixes: Option<Vec<String>>,
    pub layer: Layer,
    excluded: GlobSet,
    included: Option<GlobSet>,
}

fn sphinx_globs(patterns: &[String]) -> GlobSet {
    // Sphinx's `**` crosses folders wherever it stands, as in `**.ipynb_checkpoints`.
    let spellings = patterns
        .iter()
        .flat_map(|glob| [glob.clone(), glob.replace("**", "*/**/*")]);
    GlobSet::new(
        spellings.filter_map(|glob| GlobBuilder::new(&glob).literal_separator(true).build().ok()),
    )
    .unwrap_or_default()
}

impl SphinxProject {
    pub fn new(
        conf: &Path,
        sources: &Path,
        values: ConfValues,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let snippet = |code: String, name: &'static str| {
            (!code.trim().is_empty()).then(|| Snippet {
                code,
                name,
                place: Some(place_of_word(conf, name)),
            })
        };
        Ok(Self {
            sources: sources.to_owned(),
            setup: snippet(values.global_setup, "doctest_global_setup"),
            cleanup: snippet(values.global_cleanup, "doctest_global_cleanup"),
            path: values.path,
            flags: values
                .default_flags
                .map(|names| known_flags(names.iter().map(String::as_str), conf, warnings)),
            fail_fast: values.fail_fast,
            bare_group: values
                .test_doctest_blocks
                .unwrap_or_else(|| "default".to_owned()),
            suffixes: values.source_suffixes,
            layer: Layer::from_table(values.options, conf)?,
            excluded: sphinx_globs(&values.exclude_patterns),
            included: values.include_patterns.as_deref().map(sphinx_globs),
        })
    }

    pub fn excludes(&self, document: &Path) -> bool {
        document.strip_prefix(&self.sources).is_ok_and(|inside| {
            inside
                .ancestors()
                .any(|part| part != Path::new("") && self.excluded.is_match(part))
                || self
                    .included
                    .as_ref()
                    .is_some_and(|included| !included.is_match(inside))
        })
    }

    pub fn reads(&self, document: &Path) -> Option<bool> {
        Some(
            self.suffixes
                .as_ref()?
                .iter()
                .any(|suffix| document.to_string_lossy().ends_with(suffix)),
        )
    }
}

#[derive(Debug)]
pub struct Book {
    pub hidelines: BTreeMap<String, String>,
    pub layer: Layer,
}

impl Book {
    /// `config` is the whole of `book.toml`.
    pub fn new(file: &Path, config: &Value) -> Result<Self> {
        const MDBOOKS_OWN_KEYS: [&str; 5] = ["command", "before", "after", "renderers", "optional"];
        let table = |at| {
            config
                .pointer(at)
                .and_then(Value::as_object)
                .cloned()
                .unwrap_or_default()
        };
        let mut options = table("/preprocessor/docheck");
        options.retain(|key, _| !MDBOOKS_OWN_KEYS.contains(&key.as_str()));
        let prefixes = table("/output/html/code/hidelines").into_iter();
        Ok(Self {
            hidelines: prefixes
                .filter_map(|(language, prefix)| Some((language, prefix.as_str()?.to_owned())))
                .collect(),
            layer: Layer::from_table(options, file)?,
        })
    }

    pub fn from_file(file: &Path) -> Result<Self> {
        Self::new(file, &read_toml(file)?)
    }
}
