//! Settings: the defaults, a preset, the project's file, a doc build's table, then the command line.

pub mod adopted;
pub mod layer;
pub mod options;
pub mod preset;
pub mod rules;
pub mod values;

use std::path::{Path, PathBuf};

use crate::error::{Fatal, Result};
use crate::flags::Flags;
use crate::paths;
use layer::Layer;
use options::Options;

#[derive(Debug)]
pub struct Settings {
    pub root: PathBuf,
    pub is_static: bool,
    file: Option<Layer>,
    /// The table in `book.toml` or `conf.py`, when that tool runs docheck.
    host: Option<Layer>,
    command_line: Layer,
}

/// Texts of settings, weakest first.
pub struct Stack<'s>(Vec<&'s Options>);

impl<'s> Stack<'s> {
    pub fn last<T>(&self, pick: impl Fn(&'s Options) -> Option<T>) -> Option<T> {
        self.0.iter().rev().find_map(|source| pick(source))
    }

    /// For a key that `config/default.toml` sets.
    pub fn chosen<T>(&self, pick: impl Fn(&'s Options) -> Option<T>) -> T {
        self.last(pick).expect("the default settings hold this key")
    }

    pub fn is_on(&self, pick: impl Fn(&'s Options) -> Option<bool>) -> bool {
        self.last(pick).unwrap_or(false)
    }

    /// What every source adds to a list.
    pub fn joined<T: Clone + 's>(&self, pick: impl Fn(&'s Options) -> &'s Vec<T>) -> Vec<T> {
        self.0
            .iter()
            .flat_map(|source| pick(source).iter().cloned())
            .collect()
    }

    fn flags(&self, start: Flags) -> Flags {
        self.0
            .iter()
            .flat_map(|source| &source.flags)
            .fold(start, |flags, words| words.value.apply(flags))
    }
}

fn nearest_file(start: &Path) -> Result<Option<(PathBuf, Layer)>> {
    let files = start
        .ancestors()
        .flat_map(|folder| ["docheck.toml", "pyproject.toml"].map(|name| folder.join(name)));
    for file in files.filter(|file| file.is_file()) {
        if let Some(layer) = Layer::from_file(&file)? {
            return Ok(Some((file, layer)));
        }
    }
    Ok(None)
}

impl Settings {
    /// Looks for the settings file from `start` upwards. Without one, `start` is the project root.
    pub fn load(
        start: &Path,
        config: Option<&Path>,
        command_line: Options,
        is_static: bool,
    ) -> Result<Self> {
        let found = match config.map(|file| paths::absolute(start, file)) {
            Some(file) => {
                let missing = || {
                    Fatal(format!(
                        "{} has no [tool.docheck] table",
                        paths::shown(&file)
                    ))
                };
                let layer = Layer::from_file(&file)?.ok_or_else(missing)?;
                Some((file, layer))
            }
            None => nearest_file(start)?,
        };
        let root = found
            .as_ref()
            .map_or(start, |(file, _)| paths::folder_of(file))
            .to_owned();
        let mut file = found.map(|(_, layer)| layer);
        if let Some(layer) = file.as_mut().filter(|_| is_static) {
            layer.options.distrust();
        }
        Ok(Self {
            root,
            is_static,
            file,
            host: None,
            command_line: Layer::new(command_line, start)?,
        })
    }

    /// The settings of a doc build whose own are in `folder`. `fallback_root` serves if there is no settings file.
    pub fn hosted(host: &Layer, folder: &Path, fallback_root: &Path) -> Result<Self> {
        let settings = Self::load(folder, None, Options::default(), false)?;
        let root = if settings.file.is_some() {
            settings.root
        } else {
            fallback_root.to_owned()
        };
        Ok(Self {
            host: Some(host.clone()),
            root,
            ..settings
        })
    }

    /// What a doc build insists on takes the command line's place.
    pub fn insist(&mut self) -> &mut Options {
        &mut self.command_line.options
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.layers()
            .any(|layer| layer.exclude.covers(path, path.is_dir()))
    }

    pub fn command_line(&self) -> &Options {
        &self.command_line.options
    }

    pub fn layers(&self) -> impl Iterator<Item = &Layer> {
        self.file
            .iter()
            .chain(&self.host)
            .chain([&self.command_line])
    }

    /// The settings that hold for the whole run.
    pub fn general(&self) -> Stack<'_> {
        Stack(
            [preset::defaults()]
                .into_iter()
                .chain(self.layers().map(|layer| &layer.options))
                .collect(),
        )
    }

    pub fn uses_cache(&self, by_default: bool) -> bool {
        let said = self.general().last(|source| {
            source
                .no_cache
                .filter(|off| *off)
                .map(|_| false)
                .or(source.cache)
        });
        said.unwrap_or(by_default) && !self.is_static
    }
}
