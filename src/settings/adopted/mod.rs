//! What a project has already told pytest, Sphinx and mdBook.

mod flag_names;
mod ini;
pub mod mdbook;
pub mod pytest;
pub mod sphinx;

use crate::flags::Flags;
use crate::settings::layer::Layer;
use crate::settings::options::Tool;
use crate::settings::preset::Preset;
use mdbook::Book;
use sphinx::SphinxProject;

/// The other tools' settings that stand above one document.
#[derive(Clone, Copy, Default)]
pub struct Adopted<'a> {
    pub pytest_flags: Option<Flags>,
    /// The names of the flags that the project's own code has registered with doctest.
    pub registered_flags: &'a [String],
    /// Those of them that pytest's settings turn on.
    pub registered_defaults: &'a [String],
    pub sphinx: Option<&'a SphinxProject>,
    pub book: Option<&'a Book>,
}

impl<'a> Adopted<'a> {
    /// docheck's own tables in `book.toml` and `conf.py`, weakest first.
    pub fn layers(self) -> impl Iterator<Item = &'a Layer> {
        let book = self.book.map(|book| &book.layer);
        let sphinx = self.sphinx.map(|sphinx| &sphinx.layer);
        book.into_iter().chain(sphinx)
    }

    /// The Sphinx project, if `preset` takes its settings.
    pub fn sphinx_under(self, preset: &Preset) -> Option<&'a SphinxProject> {
        if !preset.adopt.contains(&Tool::Sphinx) {
            return None;
        }
        self.sphinx
    }
}
