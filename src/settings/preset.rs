//! The defaults and the `--compat` presets, embedded from `config/`.
//!
//! Presets are data, so there is one engine, and a preset's differences can be read in one short
//! file.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::options::{Options, Tool};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Preset {
    pub prompts: Prompts,
    pub grammar: Grammar,
    pub directives: Directives,
    pub includes: bool,
    pub namespace: Namespace,
    pub top_level_await: bool,
    pub imports_every_module: bool,
    pub adopt: Vec<Tool>,
    pub adopted_flags_replace: bool,
    pub collection: Collection,
    pub settings: Options,
}

/// Each preset exists once.
impl PartialEq for Preset {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// Who finds the examples when the project's pytest is asked.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Collection {
    /// pytest only gives fixtures.
    Docheck,
    Pytest,
    Sybil,
    Scipy,
    Doctestplus,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Prompts {
    Python,
    All,
    Sphinx,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Grammar {
    Doctest,
    Xdoctest,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Directives {
    Lenient,
    Exact,
    Text,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Namespace {
    Module,
    Main,
    Anonymous,
}

macro_rules! embedded {
    ($kind:ty, $file:literal) => {{
        static PARSED: LazyLock<$kind> = LazyLock::new(|| {
            toml::from_str(include_str!(concat!("../../config/", $file)))
                .expect(concat!($file, " is valid"))
        });
        &PARSED
    }};
}

pub fn defaults() -> &'static Options {
    embedded!(Options, "default.toml")
}

impl Preset {
    pub fn of(tool: Option<Tool>) -> &'static Self {
        match tool {
            None => embedded!(Preset, "presets/native.toml"),
            Some(Tool::Doctest) => embedded!(Preset, "presets/doctest.toml"),
            Some(Tool::Pytest) => embedded!(Preset, "presets/pytest.toml"),
            Some(Tool::Sphinx) => embedded!(Preset, "presets/sphinx.toml"),
            Some(Tool::Sybil) => embedded!(Preset, "presets/sybil.toml"),
            Some(Tool::Scipy) => embedded!(Preset, "presets/scipy.toml"),
            Some(Tool::Doctestplus) => embedded!(Preset, "presets/doctestplus.toml"),
            Some(Tool::Xdoctest) => embedded!(Preset, "presets/xdoctest.toml"),
        }
    }
}
