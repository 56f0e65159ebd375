//! One origin of settings, read and checked.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Map, Value};

use super::files::{explain, place_of_word, read_toml};
use super::globs::Globs;
use super::options::{OVERRIDE_KEYS, Options};
use super::preset::{Collection, Preset};
use super::stack::Stack;
use crate::error::{Fatal, Result};
use crate::flags::unknown_flag;
use crate::paths;

#[derive(Debug, Clone)]
pub struct Layer {
    /// With its paths made absolute.
    pub options: Options,
    pub include: Globs,
    pub exclude: Globs,
    pub overrides: Vec<Override>,
    /// `None` for the command line.
    file: Option<PathBuf>,
}

/// An `[[override]]` table.
#[derive(Debug, Clone)]
pub struct Override {
    pub documents: Globs,
    pub options: Options,
}

struct Mistake {
    /// By which its line can be found.
    key: String,
    message: String,
}

impl Mistake {
    fn new(key: &str, message: impl Into<String>) -> Self {
        Self {
            key: key.to_owned(),
            message: message.into(),
        }
    }

    fn in_file(self, file: &Path) -> Fatal {
        Fatal(format!(
            "{}: {}",
            place_of_word(file, &self.key),
            self.message
        ))
    }
}

impl Layer {
    /// The command line, whose paths start at `base`.
    pub fn new(options: Options, base: &Path) -> Result<Self> {
        Self::checked(options, base).map_err(|mistake| Fatal(mistake.message))
    }

    /// The table that `book.toml` or `conf.py` holds, as its tool hands it over.
    pub fn from_table(table: Map<String, Value>, file: &Path) -> Result<Self> {
        let mut dashed = Map::new();
        for (key, value) in table {
            let key = key.replace('_', "-");
            // One key at a time, since serde's error would not name the key of a bad value.
            if let Err(cause) = Options::deserialize(serde_json::json!({ &key: value })) {
                let message = format!("in `{key}`: {}", explain(&cause.to_string()));
                return Err(Mistake::new(&key, message).in_file(file));
            }
            dashed.insert(key, value);
        }
        let options = Options::deserialize(Value::Object(dashed))
            .map_err(|cause| Fatal::io("read", file, cause))?;
        Self::in_file(options, file)
    }

    /// `None` for a `pyproject.toml` that says nothing to docheck.
    pub fn from_file(file: &Path) -> Result<Option<Self>> {
        let options = if file.ends_with("pyproject.toml") {
            read_pyproject(file)?
        } else {
            Some(read_toml(file)?)
        };
        options
            .map(|options| Self::in_file(options, file))
            .transpose()
    }

    fn in_file(options: Options, file: &Path) -> Result<Self> {
        let mut layer = Self::checked(options, paths::folder_of(file))
            .map_err(|mistake| mistake.in_file(file))?;
        layer.file = Some(file.to_owned());
        Ok(layer)
    }

    /// Whether it has a checker or pytest loaded, for any document.
    pub fn may_register_flags(&self) -> bool {
        self.tables().any(|options| {
            let asks_pytest = Preset::of(options.compat).collection != Collection::Docheck;
            options.checker.is_some() || options.conftest.unwrap_or(asks_pytest)
        })
    }

    /// Fails if it names a flag that is neither docheck's nor `registered`.
    pub fn check_flags(&self, registered: &[String]) -> Result<()> {
        let mut others = Stack(self.tables().collect()).other_flags().into_iter();
        let Some((name, _)) = others.find(|(name, _)| !registered.contains(name)) else {
            return Ok(());
        };
        let message = unknown_flag(&name, registered).to_string();
        Err(match &self.file {
            Some(file) => Mistake::new(&name, message).in_file(file),
            None => Fatal(format!("in --flags: {message}")),
        })
    }

    fn tables(&self) -> impl Iterator<Item = &Options> {
        let overrides = self.overrides.iter().map(|table| &table.options);
        std::iter::once(&self.options).chain(overrides)
    }

    fn checked(mut options: Options, base: &Path) -> std::result::Result<Self, Mistake> {
        if options.serial.is_some() {
            return Err(Mistake::new(
                "serial",
                "`serial` belongs in an `[[override]]` table",
            ));
        }
        let mut overrides = Vec::new();
        for table in std::mem::take(&mut options.overrides) {
            overrides.push(Override::checked(table, base)?);
        }
        let include =
            Globs::new(base, &options.include).map_err(|cause| Mistake::new("include", cause))?;
        let exclude =
            Globs::new(base, &options.exclude).map_err(|cause| Mistake::new("exclude", cause))?;
        make_paths_absolute(&mut options, base);
        Ok(Self {
            options,
            include,
            exclude,
            overrides,
            file: None,
        })
    }
}

impl Override {
    fn checked(mut options: Options, base: &Path) -> std::result::Result<Self, Mistake> {
        for (key, _) in options.given() {
            if !OVERRIDE_KEYS.contains(&key.as_str()) {
                let allowed = OVERRIDE_KEYS.join(", ");
                let message = format!("`{key}` is for a whole run; an override takes {allowed}");
                return Err(Mistake::new(&key, message));
            }
        }
        if options.paths.is_empty() {
            return Err(Mistake::new("override", "an override needs `paths`"));
        }
        let globs: Vec<_> = options
            .paths
            .iter()
            .filter_map(|glob| glob.to_str())
            .collect();
        let documents =
            Globs::new(base, &globs).map_err(|cause| Mistake::new("override", cause))?;
        make_paths_absolute(&mut options, base);
        Ok(Self { documents, options })
    }
}

fn read_pyproject(file: &Path) -> Result<Option<Options>> {
    #[derive(Deserialize)]
    struct Pyproject {
        tool: Option<Tools>,
    }
    #[derive(Deserialize)]
    struct Tools {
        docheck: Option<Options>,
    }
    // Another tool's mistake in a file that never mentions docheck is not ours to report.
    let bytes = std::fs::read(file).map_err(|cause| Fatal::io("read", file, cause))?;
    let even_if_utf16 = String::from_utf8_lossy(&bytes).replace('\0', "");
    if !even_if_utf16.contains("docheck") {
        return Ok(None);
    }
    Ok(read_toml::<Pyproject>(file)?
        .tool
        .and_then(|tools| tools.docheck))
}

fn make_paths_absolute(options: &mut Options, base: &Path) {
    let make_absolute = |path: &mut PathBuf| *path = paths::absolute(base, path);
    options.paths.iter_mut().for_each(make_absolute);
    options.python_path.iter_mut().for_each(make_absolute);
    options.baseline.iter_mut().for_each(make_absolute);
    options
        .report_files()
        .into_iter()
        .flatten()
        .for_each(make_absolute);
    // A bare name is a command on PATH.
    if let Some(python) = &mut options.python
        && python.components().count() > 1
    {
        make_absolute(python);
    }
}
