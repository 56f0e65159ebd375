//! Finds the pytest settings, conf.py and book.toml above each document, reading each once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::conf_signs::{SuffixFolders, may_hold_settings};
use super::files::Found;
use crate::diagnostic::{Code, Diagnostic};
use crate::document::Document;
use crate::error::Result;
use crate::extract::Format;
use crate::flags::Flags;
use crate::inputs::Inputs;
use crate::paths;
use crate::process::launcher::Launcher;
use crate::process::questions;
use crate::process::session::Answer;
use crate::settings::Settings;
use crate::settings::adopted::Adopted;
use crate::settings::adopted::mdbook::Book;
use crate::settings::adopted::pytest::PytestSettings;
use crate::settings::adopted::sphinx::{ConfValues, SphinxProject};
use crate::settings::options::Tool;
use crate::settings::preset::Prompts;
use crate::settings::rules::Rules;

/// What stands nearest above a folder.
#[derive(Clone)]
struct Above {
    pytest_flags: Option<Flags>,
    /// A conftest.py, or else settings of pytest's that matter.
    pytest_setup: Option<PathBuf>,
    conf: Option<PathBuf>,
    book: Option<PathBuf>,
}

#[derive(Default)]
pub struct Projects {
    above_folders: HashMap<PathBuf, Above>,
    /// By their conf.py.
    sphinx: HashMap<PathBuf, SphinxProject>,
    /// By their book.toml.
    books: HashMap<PathBuf, Book>,
    /// The build that runs docheck, which stands above all of its documents.
    pub hosting_sphinx: Option<SphinxProject>,
    pub hosting_book: Option<Book>,
    pub warnings: Vec<Diagnostic>,
    /// What each conf.py read as it was evaluated, if inputs are tracked.
    pub inputs: Vec<Arc<Inputs>>,
    /// As pytest itself has them, if it was asked.
    pytest_flags: Option<Flags>,
    registered_flags: Vec<String>,
    registered_defaults: Vec<String>,
}

impl Projects {
    /// Reads the projects of what was found, and leaves out the walked documents that they do.
    /// Without a launcher, no conf.py is evaluated.
    pub fn admit(
        &mut self,
        found: Found,
        settings: &Settings,
        launcher: Option<&Launcher<'_>>,
    ) -> Result<Vec<Document>> {
        let mut admitted = Vec::new();
        for mut document in found.documents {
            self.look_above(&document, settings, launcher)?;
            if let Some(format) = self.format_in_sphinx(&document, settings) {
                document.format = format;
            }
            if document.is_named || !self.excludes(&document, settings) {
                admitted.push(document);
            }
        }
        let mut suffix_folders = SuffixFolders::new(settings);
        for path in found.maybe_sphinx {
            if !suffix_folders.contains(paths::folder_of(&path)) {
                continue;
            }
            let mut document = Document::new(path, Format::Text);
            self.look_above(&document, settings, launcher)?;
            let Some(format) = self.format_in_sphinx(&document, settings) else {
                continue;
            };
            document.format = format;
            if !self.excludes(&document, settings) {
                admitted.push(document);
            }
        }
        Ok(admitted)
    }

    /// For a document that has been admitted.
    pub fn rules_for(&self, document: &Document, settings: &Settings) -> Rules {
        let mut rules = settings.rules_for(&document.path, self.adopted_by(document));
        // An installed module is no part of the project's test suite.
        let is_installed = document
            .module
            .as_ref()
            .is_some_and(|module| module.import_root.is_none());
        if is_installed && !document.path.starts_with(&settings.root) {
            rules.pytest = None;
        }
        rules
    }

    pub fn pytest_setup_above(&mut self, folder: &Path, settings: &Settings) -> Option<PathBuf> {
        self.above(folder, settings).pytest_setup
    }

    /// Takes in what the project's own code says of flags: pytest's defaults, and the known names.
    pub fn learn_flags(&mut self, defaults: Option<&[String]>, registered: &[String]) {
        if let Some(names) = defaults {
            self.pytest_flags = Some(
                names
                    .iter()
                    .filter_map(|name| Flags::from_name(name))
                    .collect(),
            );
            self.registered_defaults = names.to_vec();
            self.registered_defaults
                .retain(|name| Flags::from_name(name).is_none());
        }
        for name in registered {
            if Flags::from_name(name).is_none() && !self.registered_flags.contains(name) {
                self.registered_flags.push(name.clone());
                self.warnings.retain(|warning| {
                    warning.code != Code::UnknownFlag || warning.subject.as_ref() != Some(name)
                });
            }
        }
    }

    /// Fails if a setting names a flag that nobody knows. Unless `has_loaded_setup`, a name that
    /// the project's code might register is let pass.
    pub fn check_flags(&self, settings: &Settings, has_loaded_setup: bool) -> Result<()> {
        let mut layers: Vec<_> = settings.layers().collect();
        layers.extend(self.books.values().map(|book| &book.layer));
        layers.extend(self.sphinx.values().map(|sphinx| &sphinx.layer));
        if !has_loaded_setup && layers.iter().any(|layer| layer.may_register_flags()) {
            return Ok(());
        }
        for layer in layers {
            layer.check_flags(&self.registered_flags)?;
        }
        Ok(())
    }

    fn adopted_by(&self, document: &Document) -> Adopted<'_> {
        let Some(above) = self.above_folders.get(paths::folder_of(&document.path)) else {
            return Adopted::default();
        };
        let nearest_sphinx = above.conf.as_ref().and_then(|conf| self.sphinx.get(conf));
        let nearest_book = above.book.as_ref().and_then(|file| self.books.get(file));
        let mut adopted = Adopted {
            pytest_flags: self.pytest_flags.or(above.pytest_flags),
            registered_flags: &self.registered_flags,
            registered_defaults: &self.registered_defaults,
            sphinx: self.hosting_sphinx.as_ref().or(nearest_sphinx),
            book: self.hosting_book.as_ref().or(nearest_book),
        };
        if document.format == Format::Python {
            adopted.sphinx = None;
        }
        adopted
    }

    fn format_in_sphinx(&self, document: &Document, settings: &Settings) -> Option<Format> {
        let adopted = self.adopted_by(document);
        let preset = settings.preset_for(&document.path, adopted);
        adopted.sphinx_under(preset)?.format_of(&document.path)
    }

    fn excludes(&self, document: &Document, settings: &Settings) -> bool {
        let (path, adopted) = (&document.path, self.adopted_by(document));
        if adopted
            .book
            .is_some_and(|book| book.layer.exclude.covers(path, false))
        {
            return true;
        }
        let preset = settings.preset_for(path, adopted);
        let Some(sphinx) = adopted.sphinx_under(preset) else {
            return false;
        };
        sphinx.excludes(path)
            || sphinx.layer.exclude.covers(path, false)
            || (preset.prompts == Prompts::Sphinx && sphinx.passes_over(path))
    }

    fn look_above(
        &mut self,
        document: &Document,
        settings: &Settings,
        launcher: Option<&Launcher<'_>>,
    ) -> Result<()> {
        let above = self.above(paths::folder_of(&document.path), settings);
        if let Some(file) = above.book
            && self.hosting_book.is_none()
            && !self.books.contains_key(&file)
        {
            self.books.insert(file.clone(), Book::from_file(&file)?);
        }

        let Some(conf) = above.conf else {
            return Ok(());
        };
        if self.hosting_sphinx.is_some() || self.sphinx.contains_key(&conf) {
            return Ok(());
        }
        let preset = settings.preset_for(&document.path, self.adopted_by(document));
        if document.format == Format::Python || !preset.adopt.contains(&Tool::Sphinx) {
            return Ok(());
        }
        let values = match launcher {
            Some(launcher)
                if preset.adopted_flags_replace || may_hold_settings(&conf, settings) =>
            {
                self.evaluate(&conf, launcher)?
            }
            _ => ConfValues::spelt_out_in(&conf),
        };
        let project =
            SphinxProject::new(&conf, paths::folder_of(&conf), values, &mut self.warnings)?;
        self.sphinx.insert(conf, project);
        Ok(())
    }

    fn above(&mut self, folder: &Path, settings: &Settings) -> Above {
        if let Some(above) = self.above_folders.get(folder) {
            return above.clone();
        }
        let may_read = |file: &Path| settings.may_read(file);
        let nearest = |name| {
            let folders = paths::project_ancestors(folder, &settings.root);
            folders
                .map(|above| above.join(name))
                .find(|file| file.is_file() && may_read(file))
        };
        let pytest = PytestSettings::above(folder, &settings.root, may_read, &mut self.warnings);
        let above = Above {
            pytest_flags: pytest
                .as_ref()
                .and_then(|pytest| pytest.flags(&mut self.warnings)),
            pytest_setup: nearest("conftest.py").or(pytest.map(|pytest| pytest.file)),
            conf: nearest("conf.py"),
            book: nearest("book.toml"),
        };
        self.above_folders.insert(folder.to_owned(), above.clone());
        above
    }

    fn evaluate(&mut self, conf: &Path, launcher: &Launcher<'_>) -> Result<ConfValues> {
        let (answer, inputs) = questions::evaluate_conf(launcher, conf)?;
        self.inputs.extend(inputs);
        match answer {
            Answer::Given(values) => Ok(values),
            Answer::Refused(cause) => {
                let message = format!("its settings were not adopted, since it failed: {cause}");
                self.warnings
                    .push(Diagnostic::of_file(Code::UnreadSettings, conf, message));
                Ok(ConfValues::spelt_out_in(conf))
            }
        }
    }
}
