//! Decides what becomes of a docstring that the imported module shows, and that other documents of
//! the run may show too.

use std::path::Path;

use super::other_files::OtherFiles;
use super::peers::{Standing, Standings};
use crate::also::Also;
use crate::document::Document;
use crate::extract::docstring::Docstring;
use crate::plan::model::skip_reason::SkipReason;
use crate::settings::rules::Rules;

/// What `doctest` reaches twice runs twice, unless `--also unreached` is given; under such a tool's
/// preset, even then.
pub fn runs_repeats_once(rules: &Rules) -> bool {
    rules.reading.also.contains(Also::Unreached) && !rules.preset.imports_every_module
}

pub enum Home {
    Here,
    Skipped(SkipReason),
    /// Another document counts it.
    Elsewhere,
}

pub struct Sharing<'s, 'a> {
    pub document: &'s Document,
    pub rules: &'s Rules,
    pub standings: &'s Standings,
    pub other_files: &'s OtherFiles<'s, 'a>,
}

impl Sharing<'_, '_> {
    pub fn home_of(&self, docstring: &Docstring) -> Home {
        if let Some(compiled) = &docstring.compiled
            && self.standings.contains_key(&compiled.file)
        {
            return Home::Elsewhere;
        }
        if self.may_be_left_out(docstring) && self.runs_where_it_is_written(docstring) {
            return Home::Elsewhere;
        }
        if let Some(public) = &docstring.public {
            if self.is_imported(&public.file) {
                // Where it has lines here, they stay counted until that module has reported them.
                if docstring.file.is_none() && !self.document.is_compiled_module() {
                    return Home::Skipped(SkipReason::RunsWithModule(public.name.as_str().into()));
                }
                return Home::Elsewhere;
            }
            if self.would_the_tool_import(&public.file) {
                return Home::Here;
            }
        }
        if docstring.is_unreached && !self.runs_unreached() {
            return Home::Skipped(SkipReason::NeedsAlso(Also::Unreached));
        }
        Home::Here
    }

    /// Whether it may be dropped as a repeat.
    pub fn may_be_left_out(&self, docstring: &Docstring) -> bool {
        docstring.is_unreached || runs_repeats_once(self.rules)
    }

    fn runs_unreached(&self) -> bool {
        self.rules.reading.also.contains(Also::Unreached)
    }

    fn is_imported(&self, file: &Path) -> bool {
        self.standings.get(file) == Some(&Standing::Imported)
    }

    fn runs_where_it_is_written(&self, docstring: &Docstring) -> bool {
        let Some(file) = &docstring.file else {
            return false;
        };
        docstring.is_borrowed && self.is_imported(file) && self.other_files.has_as_own(docstring)
    }

    /// The preset's tool reaches the docstring from the public module, which docheck need not import.
    fn would_the_tool_import(&self, public_file: &Path) -> bool {
        // So that the command which reruns a failure does run it.
        let is_picked = !self.document.lines.is_empty() || self.document.filter.is_some();
        self.rules.preset.imports_every_module
            && (is_picked || self.standings.get(public_file) == Some(&Standing::Idle))
    }
}
