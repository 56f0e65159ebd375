//! The files, beside a module's own, in which its docstrings are spelt out.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use crate::extract::Format;
use crate::extract::docstring::{Docstring, PythonFile, essence_of_examples};
use crate::settings::rules::Rules;
use crate::text::{Texts, join};

pub struct OtherFiles<'d, 'a> {
    /// `None` for one that cannot be read. Its docstrings still run, placed in the module's file.
    by_path: BTreeMap<&'d Path, Option<OtherFile<'a>>>,
}

struct OtherFile<'a> {
    file: PythonFile<'a>,
    /// The essence of the examples of each docstring that its text shows.
    own_examples: OnceCell<HashSet<String>>,
}

impl<'a> OtherFile<'a> {
    fn read(path: &Path, texts: &'a Texts, rules: &Rules) -> Option<Self> {
        // Any other is a compiled module.
        let text = match Format::of(path) {
            Format::Python => texts.read(path, rules.reading.charset).ok()?,
            _ => "",
        };
        Some(Self {
            file: PythonFile::new(texts, path, text),
            own_examples: OnceCell::new(),
        })
    }

    fn own_examples(&self) -> &HashSet<String> {
        self.own_examples.get_or_init(|| {
            let written = self.file.written();
            written
                .iter()
                .filter(|written| !written.is_loose())
                .map(|written| essence_of_examples(&join(&written.lines)))
                .collect()
        })
    }
}

impl<'d, 'a> OtherFiles<'d, 'a> {
    pub fn of(docstrings: &'d [Docstring], texts: &'a Texts, rules: &Rules) -> Self {
        let mut by_path = BTreeMap::new();
        for path in docstrings
            .iter()
            .filter_map(|docstring| docstring.file.as_deref())
        {
            by_path
                .entry(path)
                .or_insert_with(|| OtherFile::read(path, texts, rules));
        }
        Self { by_path }
    }

    /// `None` if the docstring belongs in its module's own file.
    pub fn spelling(&self, docstring: &Docstring) -> Option<&PythonFile<'a>> {
        Some(&self.get(docstring)?.file)
    }

    /// Whether the file that spells it out has the very same examples in a docstring of its own.
    pub fn has_as_own(&self, docstring: &Docstring) -> bool {
        let examples = essence_of_examples(&docstring.text);
        self.get(docstring)
            .is_some_and(|other| other.own_examples().contains(&examples))
    }

    fn get(&self, docstring: &Docstring) -> Option<&OtherFile<'a>> {
        self.by_path.get(docstring.file.as_deref()?)?.as_ref()
    }
}
