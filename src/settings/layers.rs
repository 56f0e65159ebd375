//! Finds the layers of a run: the settings file, a doc build's table and the command line.

use std::path::{Path, PathBuf};

use super::confinement::{self, Confinement};
use super::layer::Layer;
use super::options::Options;
use crate::error::{Fatal, Result};
use crate::{paths, platform};

const FILE_NAMES: [&str; 2] = ["docheck.toml", "pyproject.toml"];

#[derive(Debug)]
pub struct Layers {
    pub root: PathBuf,
    pub is_static: bool,
    pub is_api_only: bool,
    pub file: Option<Layer>,
    /// The table in `book.toml` or `conf.py`, when that tool runs docheck.
    pub host: Option<Layer>,
    /// A doc build has no command line, and puts here what no setting may change.
    pub command_line: Layer,
}

impl Layers {
    /// Looks for the settings file from `start` upwards. Without one, `start` is the project root.
    pub fn load(
        start: &Path,
        config: Option<&Path>,
        mut command_line: Options,
        is_static: bool,
    ) -> Result<Self> {
        let named = command_line.paths.into_iter();
        command_line.paths = named.flat_map(platform::expand_wildcards).collect();
        let found = match config {
            Some(file) => Some(named_file(paths::absolute(start, file))?),
            None => nearest_file(start, is_static)?,
        };
        let mut layers = Self {
            root: start.to_owned(),
            is_static,
            is_api_only: false,
            file: None,
            host: None,
            command_line: Layer::new(command_line, start)?,
        };
        if let Some((file, mut layer)) = found {
            if is_static {
                confinement::distrust(&mut layer.options);
            }
            layers.root = paths::folder_of(&file).to_owned();
            layers.file = Some(layer);
        }
        Ok(layers)
    }

    /// For a doc build whose own settings are in `folder`.
    pub fn hosted(host: &Layer, folder: &Path, root_without_file: &Path) -> Result<Self> {
        let mut layers = Self::load(folder, None, Options::default(), false)?;
        layers.host = Some(host.clone());
        if layers.file.is_none() {
            layers.root = root_without_file.to_owned();
        }
        Ok(layers)
    }

    /// Weakest first.
    pub fn iter(&self) -> impl Iterator<Item = &Layer> {
        self.file
            .iter()
            .chain(&self.host)
            .chain([&self.command_line])
    }
}

fn named_file(file: PathBuf) -> Result<(PathBuf, Layer)> {
    match Layer::from_file(&file)? {
        Some(layer) => Ok((file, layer)),
        None => Err(Fatal(format!(
            "{} has no [tool.docheck] table",
            paths::shown(&file)
        ))),
    }
}

fn nearest_file(start: &Path, is_static: bool) -> Result<Option<(PathBuf, Layer)>> {
    for folder in start.ancestors() {
        for name in FILE_NAMES {
            let file = folder.join(name);
            if !file.is_file() {
                continue;
            }
            if is_static {
                Confinement::to_root(folder).check("read", &file)?;
            }
            if let Some(layer) = Layer::from_file(&file)? {
                return Ok(Some((file, layer)));
            }
        }
    }
    Ok(None)
}
