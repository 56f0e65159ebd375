//! The files, beside a module's own, in which its docstrings are spelt out.

use std::collections::BTreeMap;
use std::path::Path;

use crate::extract::docstring::{Docstring, PythonFile};
use crate::settings::rules::Rules;
use crate::text::Texts;

pub struct OtherFiles<'d, 'a> {
    /// `None` for one that cannot be read. Its docstrings still run, placed in the module's file.
    by_path: BTreeMap<&'d Path, Option<PythonFile<'a>>>,
}

impl<'d, 'a> OtherFiles<'d, 'a> {
    pub fn of(docstrings: &'d [Docstring], texts: &'a Texts<'a>, rules: &Rules) -> Self {
        let mut by_path = BTreeMap::new();
        for docstring in docstrings {
            let Some(path) = docstring.file.as_deref() else {
                continue;
            };
            by_path.entry(path).or_insert_with(|| {
                let text = texts.read(path, rules.reading.charset).ok()?;
                Some(PythonFile::new(texts, path, text))
            });
        }
        Self { by_path }
    }

    /// `None` if the docstring belongs in its module's own file.
    pub fn spelling(&self, docstring: &Docstring) -> Option<&PythonFile<'a>> {
        self.by_path.get(docstring.file.as_deref()?)?.as_ref()
    }
}
