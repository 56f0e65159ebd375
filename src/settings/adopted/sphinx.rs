//! The values of a Sphinx project's `conf.py`.

use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet};
use regex_lite::Regex;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::flag_names::known_flags;
use crate::diagnostic::Diagnostic;
use crate::error::Result;
use crate::extract::Format;
use crate::flags::Flags;
use crate::paths;
use crate::settings::files::{place_of_word, read_text};
use crate::settings::layer::Layer;
use crate::settings::values::{Snippet, Variables};

/// As the worker or the Sphinx extension reports them.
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
    pub source_suffixes: Option<Vec<(String, Format)>>,
    pub fence_as_directive: Vec<String>,
    pub highlight_language: Option<String>,
    pub ipython_execlines: Option<Vec<String>>,
    pub plot_pre_code: Option<String>,
    pub plot_basedir: Option<String>,
    pub plot_working_directory: Option<String>,
    /// What it changed in `os.environ`.
    pub environment: Variables,
    pub options: Map<String, Value>,
}

impl ConfValues {
    /// For a `conf.py` that is not run: what decides which blocks are examples and where their
    /// files are, as far as its text assigns a plain string.
    pub fn spelt_out_in(conf: &Path) -> Self {
        let text = text_of_conf(conf);
        let value = |name: &str| {
            let pattern = format!(r#"(?m)^{name}\s*=\s*["']([^"'\\\n]*)["'][ \t]*(?:#.*)?$"#);
            let assignment = Regex::new(&pattern).expect("valid");
            Some(assignment.captures_iter(&text).last()?[1].to_owned())
        };
        Self {
            highlight_language: value("highlight_language"),
            plot_basedir: value("plot_basedir"),
            ..Self::default()
        }
    }
}

/// For searching. A file that does not decode is still searched, and running it tells the fault.
pub fn text_of_conf(conf: &Path) -> String {
    read_text(conf).unwrap_or_else(|_| {
        String::from_utf8_lossy(&std::fs::read(conf).unwrap_or_default()).replace('\r', "\n")
    })
}

/// The settings of matplotlib's `plot` directive that bear on running it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct PlotSettings {
    pub pre_code: Option<String>,
    /// Where every plot runs, instead of beside its own file.
    pub folder: Option<PathBuf>,
}

#[derive(Debug)]
pub struct SphinxProject {
    pub source_folder: PathBuf,
    pub setup: Option<Snippet>,
    pub cleanup: Option<Snippet>,
    pub path: Vec<PathBuf>,
    pub flags: Option<Flags>,
    pub fail_fast: bool,
    /// The group of bare doctest blocks; `None` if they are not tested.
    pub bare_group: Option<String>,
    pub layer: Layer,
    pub highlight_language: Option<String>,
    pub plot_scripts: Option<PathBuf>,
    pub plots: PlotSettings,
    pub ipython_setup: Option<Snippet>,
    pub fence_as_directive: Vec<String>,
    pub environment: Variables,
    suffixes: Option<Vec<(String, Format)>>,
    excluded: GlobSet,
    included: Option<GlobSet>,
}

impl SphinxProject {
    pub fn new(
        conf: &Path,
        source_folder: &Path,
        values: ConfValues,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let bare_group = match values.test_doctest_blocks {
            None => Some("default".to_owned()),
            Some(name) if name.is_empty() => None,
            Some(name) => Some(name),
        };
        let beside_conf = |name: Option<String>| match name {
            Some(name) if !name.is_empty() => {
                Some(paths::absolute(paths::folder_of(conf), Path::new(&name)))
            }
            _ => None,
        };
        Ok(Self {
            source_folder: source_folder.to_owned(),
            highlight_language: values.highlight_language,
            plot_scripts: beside_conf(values.plot_basedir),
            plots: PlotSettings {
                pre_code: values.plot_pre_code,
                folder: beside_conf(values.plot_working_directory),
            },
            ipython_setup: snippet(
                conf,
                "ipython_execlines",
                values.ipython_execlines.unwrap_or_default().join("\n"),
            ),
            setup: snippet(conf, "doctest_global_setup", values.global_setup),
            cleanup: snippet(conf, "doctest_global_cleanup", values.global_cleanup),
            path: values.path,
            flags: values
                .default_flags
                .map(|names| known_flags(&names, conf, warnings)),
            fail_fast: values.fail_fast,
            bare_group,
            layer: Layer::from_table(values.options, conf)?,
            fence_as_directive: values.fence_as_directive,
            environment: values.environment,
            suffixes: values.source_suffixes,
            excluded: glob_set(&values.exclude_patterns),
            included: values.include_patterns.as_deref().map(glob_set),
        })
    }

    /// Whether `exclude_patterns` or `include_patterns` keeps the document out of the build.
    pub fn excludes(&self, document: &Path) -> bool {
        let Ok(inside) = document.strip_prefix(&self.source_folder) else {
            return false;
        };
        if self
            .included
            .as_ref()
            .is_some_and(|included| !included.is_match(inside))
        {
            return true;
        }
        inside
            .ancestors()
            .any(|part| part != Path::new("") && self.excluded.is_match(part))
    }

    /// What `source_suffix` says that the document is. As in Sphinx, the first match counts.
    pub fn format_of(&self, document: &Path) -> Option<Format> {
        let name = document.to_string_lossy();
        let mut suffixes = self.suffixes.iter().flatten();
        let (_, format) = suffixes.find(|(suffix, _)| name.ends_with(suffix))?;
        Some(*format)
    }

    /// Whether the suffixes that Sphinx reads are known, and the document has none of them.
    pub fn passes_over(&self, document: &Path) -> bool {
        self.suffixes.is_some() && self.format_of(document).is_none()
    }
}

fn snippet(conf: &Path, name: &'static str, code: String) -> Option<Snippet> {
    if code.trim().is_empty() {
        return None;
    }
    Some(Snippet {
        code,
        name,
        place: Some(place_of_word(conf, name)),
    })
}

fn glob_set(patterns: &[String]) -> GlobSet {
    let mut globs = Vec::new();
    for pattern in patterns {
        // Sphinx's `**` crosses folders wherever it stands, as in `**.ipynb_checkpoints`.
        for spelling in [pattern, &pattern.replace("**", "*/**/*")] {
            globs.extend(GlobBuilder::new(spelling).literal_separator(true).build());
        }
    }
    GlobSet::new(globs).unwrap_or_default()
}
