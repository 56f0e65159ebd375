//! Settings: the defaults, a preset, the project's file, a doc build's table, then the command line.

pub mod adopted;
pub mod files;
pub mod globs;
pub mod layer;
pub mod layers;
pub mod options;
pub mod preset;
pub mod rules;
pub mod run;
mod stack;
pub mod values;

use std::path::{Path, PathBuf};

use crate::error::Result;
use adopted::Adopted;
use layers::Layers;
use options::Options;
use preset::Preset;
use rules::Rules;
use run::RunSettings;

#[derive(Debug)]
pub struct Settings {
    pub root: PathBuf,
    pub is_static: bool,
    pub run: RunSettings,
    /// Kept for `rules_for`, since overrides give each document settings of its own.
    layers: Layers,
}

impl Settings {
    pub fn resolve(layers: Layers) -> Self {
        Self {
            root: layers.root.clone(),
            is_static: layers.is_static,
            run: RunSettings::resolve(&layers),
            layers,
        }
    }

    /// Looks for the settings file from `start` upwards. Without one, `start` is the project root.
    pub fn load(
        start: &Path,
        config: Option<&Path>,
        command_line: Options,
        is_static: bool,
    ) -> Result<Self> {
        Layers::load(start, config, command_line, is_static).map(Self::resolve)
    }

    pub fn command_line(&self) -> &Options {
        &self.layers.command_line.options
    }

    /// Where results are cached, if they are. Each front end has its own default.
    pub fn cache_folder(&self, is_on_by_default: bool) -> Option<PathBuf> {
        if self.is_static || !self.run.cache.unwrap_or(is_on_by_default) {
            return None;
        }
        Some(self.root.join(".docheck"))
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.run.exclude.covers(path, path.is_dir())
    }

    pub fn preset_for(&self, document: &Path, adopted: Adopted<'_>) -> &'static Preset {
        rules::preset_for(&self.layers, document, adopted)
    }

    pub fn rules_for(&self, document: &Path, adopted: Adopted<'_>) -> Rules {
        Rules::resolve(&self.layers, document, adopted)
    }
}
