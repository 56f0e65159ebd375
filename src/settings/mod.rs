//! Settings: the defaults, a preset, the project's file, a doc build's table, then the command line.

pub mod adopted;
pub mod confinement;
pub mod files;
pub mod globs;
pub mod layer;
pub mod layers;
pub mod negations;
pub mod options;
pub mod preset;
pub mod replacement;
pub mod rules;
pub mod run;
mod stack;
pub mod values;
pub mod variable;

use std::path::{Path, PathBuf};

use crate::also::Also;
use crate::error::Result;
use adopted::Adopted;
use confinement::Confinement;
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
    /// Only under `--static`.
    pub confinement: Option<Confinement>,
    /// Kept for `rules_for`, since overrides give each document settings of its own.
    layers: Layers,
}

impl Settings {
    pub fn resolve(layers: Layers) -> Self {
        Self {
            root: layers.root.clone(),
            is_static: layers.is_static,
            run: RunSettings::resolve(&layers),
            confinement: None,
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
        let mut settings = Self::resolve(Layers::load(start, config, command_line, is_static)?);
        if is_static {
            settings.confinement = Some(settings.confine()?);
        }
        Ok(settings)
    }

    /// Fails if a setting leads where the command line does not.
    fn confine(&self) -> Result<Confinement> {
        let mut given = self.command_line().clone();
        let reports: Vec<_> = given
            .report_files()
            .into_iter()
            .flatten()
            .map(|file| file.clone())
            .collect();
        let mut confinement = Confinement::to_root(&self.root);
        for named in [
            &given.paths[..],
            &given.python_path,
            given.baseline.as_slice(),
            &reports,
        ]
        .concat()
        {
            confinement.allow_named(&named);
        }
        // A link that the user names is a problem instead, so that the other documents are checked.
        for path in self
            .run
            .paths
            .iter()
            .filter(|path| !given.paths.contains(path))
        {
            confinement.check("read", path)?;
        }
        confinement.check("use", &self.run.baseline)?;
        for file in &reports {
            confinement.check("write", file)?;
        }
        Ok(confinement)
    }

    /// `--api-only`: the examples are only compiled.
    pub fn set_api_only(&mut self) {
        self.layers.is_api_only = true;
        self.run.api = true;
        // A block that does not compile will be skipped.
        self.run.fail_fast = false;
    }

    pub fn is_api_only(&self) -> bool {
        self.layers.is_api_only
    }

    pub fn may_read(&self, path: &Path) -> bool {
        self.confinement
            .as_ref()
            .is_none_or(|confinement| confinement.allows(path))
    }

    /// Whether the run asks for this kind, for all documents or for some.
    pub fn asks_anywhere_for(&self, kind: Also) -> bool {
        let overrides = self.layers.iter().flat_map(|layer| &layer.overrides);
        let mut lists = overrides.flat_map(|table| &table.options.also);
        self.run.also.contains(kind) || lists.any(|words| words.value.contains(kind))
    }

    pub fn has_file(&self) -> bool {
        self.layers.file.is_some()
    }

    pub fn command_line(&self) -> &Options {
        &self.layers.command_line.options
    }

    /// Where results are cached, if they are. Each front end has its own default.
    pub fn cache_folder(&self, is_on_by_default: bool) -> Option<PathBuf> {
        if self.is_static || self.run.pdb || !self.run.cache.unwrap_or(is_on_by_default) {
            return None;
        }
        Some(self.root.join(".docheck"))
    }

    /// Weakest first.
    pub fn layers(&self) -> impl Iterator<Item = &layer::Layer> {
        self.layers.iter()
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
