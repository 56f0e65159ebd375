//! Which docstrings a module has, from its text and from its import, and which of them run.

use std::collections::HashSet;
use std::sync::Arc;

use super::other_files::OtherFiles;
use super::sharing::{Home, Sharing};
use crate::also::Also;
use crate::document::Document;
use crate::extract::docstring::{Docstring, Owner, PythonFile, Written, essence_of_examples};
use crate::extract::plain::is_prompt;
use crate::plan::model::plan::Facts;
use crate::plan::model::skip_reason::SkipReason;
use crate::settings::preset::Grammar;
use crate::settings::rules::Rules;
use crate::text::{Line, Place, Texts, join};

const NEEDS_ALSO: SkipReason = SkipReason::NeedsAlso(Also::Unreached);

/// A docstring with its place in a file.
pub struct Located<'a> {
    /// Within its module; empty for the module's own.
    pub name: String,
    pub lines: Vec<Line<'a>>,
    pub skip: Option<SkipReason>,
    /// As in `Scope`.
    pub is_only_counted: bool,
    pub globals_of: Option<Arc<str>>,
}

impl<'a> Located<'a> {
    fn new(written: Written<'a>, skip: Option<SkipReason>) -> Self {
        Self {
            is_only_counted: skip.is_some() && written.owner != Owner::Definition,
            name: written.name,
            lines: written.lines,
            skip,
            globals_of: None,
        }
    }

    /// The same for two objects that share one docstring.
    fn identity(&self) -> (Option<Place>, String) {
        let first_prompt = self.lines.iter().find(|line| is_prompt(line.text));
        let start = first_prompt.or(self.lines.first()).map(Line::place);
        (start, essence_of_examples(&join(&self.lines)))
    }
}

pub fn is_stub_wanted(stub: &Document, rules: &Rules) -> bool {
    stub.is_named || rules.reading.also.contains(Also::Unreached)
}

pub struct ModuleDocstrings<'m, 'a> {
    pub document: &'m Document,
    pub rules: &'m Rules,
    pub texts: &'a Texts,
    pub file: &'m PythonFile<'a>,
}

impl<'a> ModuleDocstrings<'_, 'a> {
    pub fn list(&self, facts: &Facts) -> Vec<Located<'a>> {
        if self.document.is_stub() {
            return self.of_stub();
        }
        let Some(imported) = &facts.docstrings else {
            return self.before_import();
        };
        let (mut docstrings, shown_lines) = self.shown_by_module(imported, facts);
        docstrings.extend(self.shown_only_by_text(&shown_lines));
        docstrings
    }

    fn runs_unreached(&self) -> bool {
        self.rules.reading.also.contains(Also::Unreached)
    }

    fn before_import(&self) -> Vec<Located<'a>> {
        let mut docstrings = Vec::new();
        for written in self.file.written() {
            let skip = match written.owner {
                Owner::Definition => None,
                Owner::Attribute => self.reason_not_to_run_from_text(&written),
                Owner::Unknown => Some(SkipReason::LooseStringWithoutImport),
            };
            docstrings.push(Located::new(written, skip));
        }
        docstrings
    }

    /// With the numbers of the lines of the module's own file that they stand on.
    fn shown_by_module(
        &self,
        imported: &[Docstring],
        facts: &Facts,
    ) -> (Vec<Located<'a>>, HashSet<u32>) {
        let other_files = OtherFiles::of(imported, self.texts, self.rules);
        let sharing = Sharing {
            document: self.document,
            rules: self.rules,
            standings: &facts.standings,
            other_files: &other_files,
        };
        let mut docstrings = Vec::new();
        let mut shown_lines = HashSet::new();
        let mut identities = HashSet::new();
        for docstring in imported {
            let skip = match sharing.home_of(docstring) {
                Home::Elsewhere => continue,
                // xdoctest reads the file's text, so there it is found and run.
                Home::Skipped(_) if self.is_xdoctest() && docstring.file.is_none() => continue,
                Home::Skipped(reason) => Some(reason),
                Home::Here => None,
            };
            let other_file = other_files.spelling(docstring);
            let lines = other_file.unwrap_or(self.file).locate(docstring);
            if other_file.is_none() {
                shown_lines.extend(lines.iter().map(|line| line.number));
            }
            let asked = docstring.skip.as_deref();
            let globals_of = docstring.public.as_ref().or(docstring.compiled.as_ref());
            let located = Located {
                name: docstring.name.clone(),
                lines,
                is_only_counted: skip.is_some(),
                skip: asked
                    .map(|words| SkipReason::AskedByModule(words.into()))
                    .or(skip),
                globals_of: globals_of.map(|module| module.name.as_str().into()),
            };
            let is_repeat = !identities.insert(located.identity());
            if !is_repeat || !sharing.may_be_left_out(docstring) {
                docstrings.push(located);
            }
        }
        (docstrings, shown_lines)
    }

    fn is_xdoctest(&self) -> bool {
        self.rules.preset.grammar == Grammar::Xdoctest
    }

    fn shown_only_by_text(&self, shown_lines: &HashSet<u32>) -> Vec<Located<'a>> {
        let is_shown = |line: &Line<'_>| !line.is_blank() && shown_lines.contains(&line.number);
        let mut docstrings = Vec::new();
        let mut defined_names = HashSet::new();
        for written in self.file.written() {
            // A name's second docstring is a property's setter's, which xdoctest leaves out.
            let is_first_definition =
                written.owner == Owner::Definition && defined_names.insert(written.name.clone());
            if written.lines.iter().any(is_shown) {
                continue;
            }
            let skip = if self.is_xdoctest() && is_first_definition {
                None
            } else {
                self.reason_not_to_run_from_text(&written)
            };
            docstrings.push(Located::new(written, skip));
        }
        docstrings
    }

    fn reason_not_to_run_from_text(&self, written: &Written<'_>) -> Option<SkipReason> {
        if written.is_conditional && !written.is_loose() {
            Some(SkipReason::UnreachedDocstring)
        } else if !self.runs_unreached() {
            Some(NEEDS_ALSO)
        } else if written.is_loose() {
            Some(SkipReason::LooseString)
        } else {
            None
        }
    }

    /// A stub's text is all there is to know, since the import only gives it a namespace.
    fn of_stub(&self) -> Vec<Located<'a>> {
        let is_wanted = is_stub_wanted(self.document, self.rules);
        let repeated = if self.document.is_named {
            HashSet::new()
        } else {
            self.examples_in_file_beside_stub()
        };
        let mut docstrings = Vec::new();
        for written in self.file.written() {
            if repeated.contains(&essence_of_examples(&join(&written.lines))) {
                continue;
            }
            let skip = if is_wanted { None } else { Some(NEEDS_ALSO) };
            docstrings.push(Located {
                is_only_counted: !is_wanted,
                ..Located::new(written, skip)
            });
        }
        docstrings
    }

    /// The walk that found the stub has found that `.py` file too, and checks them there.
    fn examples_in_file_beside_stub(&self) -> HashSet<String> {
        let path = self.document.path.with_extension("py");
        // `--static` may not follow a link out of the project.
        if !path.is_file() || path.is_symlink() {
            return HashSet::new();
        }
        let text = self
            .texts
            .read(&path, self.rules.reading.charset)
            .unwrap_or("");
        let docstrings = PythonFile::new(self.texts, &path, text)
            .written()
            .into_iter();
        docstrings
            .map(|written| essence_of_examples(&join(&written.lines)))
            .collect()
    }
}
