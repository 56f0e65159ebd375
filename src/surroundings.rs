//! Finds the pytest settings, conf.py and book.toml above each document, reading each once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::extract::Format;
use crate::flags::Flags;
use crate::paths;
use crate::plan::Document;
use crate::run::Runner;
use crate::settings::Settings;
use crate::settings::adopted::{self, Book, ConfValues, SphinxProject};
use crate::settings::options::Tool;
use crate::settings::rules::Surroundings;
use crate::text::Warning;

#[derive(Default, Clone)]
struct Above {
    pytest_flags: Option<Flags>,
    conf: Option<PathBuf>,
    book: Option<PathBuf>,
}

#[derive(Default)]
pub struct Projects {
    above: HashMap<PathBuf, Above>,
    sphinx: HashMap<PathBuf, SphinxProject>,
    books: HashMap<PathBuf, Book>,
    /// The build that runs docheck, which stands above all of its documents.
    pub hosting_sphinx: Option<SphinxProject>,
    pub hosting_book: Option<Book>,
    pub warnings: Vec<Warning>,
}

/// Running a conf.py takes time and imports, so one that shows no sign of these is left alone.
fn may_hold_settings(conf: &Path) -> bool {
    let text = std::fs::read(conf)
        .map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
        .unwrap_or_default();
    ["doctest", "exclude_patterns", "include_patterns", "docheck"]
        .iter()
        .any(|sign| text.contains(sign))
}

impl Projects {
    /// Without a runner, no conf.py is evaluated.
    pub fn look_above<'r>(
        &mut self,
        document: &Document,
        settings: &Settings,
        runner: Option<&'r Runner<'r>>,
    ) -> Result<()> {
        let folder = paths::folder_of(&document.path);
        if !self.above.contains_key(folder) {
            let nearest = |name| {
                paths::project_ancestors(folder, &settings.root)
                    .map(|above| above.join(name))
                    .find(|file| file.is_file())
            };
            let above = Above {
                pytest_flags: adopted::pytest_flags(folder, &settings.root, &mut self.warnings),
                conf: self
                    .hosting_sphinx
                    .is_none()
                    .then(|| nearest("conf.py"))
                    .flatten(),
                book: self
                    .hosting_book
                    .is_none()
                    .then(|| nearest("book.toml"))
                    .flatten(),
            };
            self.above.insert(folder.to_owned(), above);
        }
        let Above { conf, book, .. } = self.above[folder].clone();
        if let Some(file) = book.filter(|file| !self.books.contains_key(file)) {
            self.books.insert(file.clone(), Book::from_file(&file)?);
        }
        let preset = settings.preset_for(&document.path, self.around(document));
        let is_wanted = document.format != Format::Python && preset.adopt.contains(&Tool::Sphinx);
        if let Some(conf) = conf.filter(|conf| is_wanted && !self.sphinx.contains_key(conf)) {
            let values =
                match runner.filter(|_| preset.adopted_flags_replace || may_hold_settings(&conf)) {
                    Some(runner) => runner.evaluate_conf(&conf)?.unwrap_or_else(|cause| {
                        self.warnings.push(Warning::of_file(
                            &conf,
                            format!("its settings were not adopted, since it failed: {cause}"),
                        ));
                        ConfValues::default()
                    }),
                    None => ConfValues::default(),
                };
            let project =
                SphinxProject::new(&conf, paths::folder_of(&conf), values, &mut self.warnings)?;
            self.sphinx.insert(conf, project);
        }
        Ok(())
    }

    /// For a document that `look_above` has seen.
    pub fn around(&self, document: &Document) -> Surroundings<'_> {
        let Some(above) = self.above.get(paths::folder_of(&document.path)) else {
            return Surroundings::default();
        };
        let sphinx = self
            .hosting_sphinx
            .as_ref()
            .or_else(|| self.sphinx.get(above.conf.as_ref()?));
        Surroundings {
            pytest_flags: above.pytest_flags,
            sphinx: sphinx.filter(|_| document.format != Format::Python),
            book: self
                .hosting_book
                .as_ref()
                .or_else(|| self.books.get(above.book.as_ref()?)),
        }
    }
}
