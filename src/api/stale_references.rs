//! Asks the library about a document's links, signatures and parameter lists.

use std::collections::HashSet;
use std::path::PathBuf;

use rayon::prelude::*;

use super::library::Library;
use super::placing;
use crate::diagnostic::Code;
use crate::discover;
use crate::document::Document;
use crate::error::Result;
use crate::outcome::CheckedDocument;
use crate::process::api::{ReferenceKind, ReferencesQuestion, StaleReference};
use crate::process::protocol::Question;
use crate::references::{self, Claim, Declared, References};
use crate::settings::Settings;
use crate::settings::adopted::Adopted;
use crate::text::FileLines;

pub fn read(checked: &CheckedDocument) -> References {
    let document = &checked.document;
    let mut found = references::read(&document.texts(), document, &checked.rules.reading);
    // `-k` and `PATH:LINE` choose examples.
    if document.filter.is_some() || !document.lines.is_empty() {
        found.claims.clear();
    }
    found
}

/// The names that the project's docs declare. A verdict must not depend on which pages are in the
/// run, so the others are read too, once a link seems dead.
pub struct Declarations<'s> {
    declared: Declared,
    /// `None` once the whole project has been read.
    unread: Option<&'s Settings>,
    in_run: HashSet<PathBuf>,
}

impl<'s> Declarations<'s> {
    pub fn new(declared: Declared, in_run: HashSet<PathBuf>, settings: &'s Settings) -> Self {
        Self {
            declared,
            in_run,
            unread: Some(settings),
        }
    }

    fn hold(&mut self, name: &str) -> bool {
        if !self.declared.holds(name)
            && let Some(settings) = self.unread.take()
        {
            let read = |document: Document| {
                let rules = settings.rules_for(&document.path, Adopted::default());
                references::declared_in(&document, &rules.reading)
            };
            let mut documents = discover::all_in_project(settings);
            documents.retain(|document| !self.in_run.contains(&document.path));
            let documents = documents.into_par_iter();
            for declared in documents.map(read).collect::<Vec<_>>() {
                self.declared.extend(declared);
            }
        }
        self.declared.holds(name)
    }

    fn excuse(&mut self, claim: &Claim, stale: &StaleReference) -> bool {
        // autodoc imports its target, whatever the docs declare.
        if stale.code != Code::DeadLink || claim.reference.kind == ReferenceKind::Autodoc {
            return false;
        }
        let text = &claim.reference.text;
        let as_far_as_word = text.get(..stale.offset + stale.word.len());
        self.hold(&stale.name) || self.hold(as_far_as_word.unwrap_or(text))
    }
}

pub fn check(
    checked: &mut CheckedDocument,
    claims: &[Claim],
    declarations: &mut Declarations<'_>,
    library: &mut Library<'_, '_, '_>,
) -> Result<()> {
    if claims.is_empty() {
        return Ok(());
    }
    let (document, packages) = (&checked.document, library.packages);
    let question = || {
        Question::References(ReferencesQuestion {
            packages: &packages.all,
            module: packages.module_of(document).map(|it| it.name.as_str()),
            file: document.path.to_string_lossy(),
            references: claims.iter().map(|claim| &claim.reference).collect(),
        })
    };
    let answer: Option<Vec<StaleReference>> = library.ask(&document.path, question)?;
    let texts = document.texts();
    let mut lines = FileLines::new(&texts, &checked.files);
    let mut findings = Vec::new();
    for stale in answer.unwrap_or_default() {
        if let Some(claim) = claims.get(stale.index)
            && !claim.is_told_as_history()
            && !declarations.excuse(claim, &stale)
        {
            findings.push(placing::stale_reference(&mut lines, claim, stale));
        }
    }
    // A page may include a file twice.
    findings.sort();
    findings.dedup_by(|a, b| a.repeats(b));
    checked.diagnostics.extend(findings);
    Ok(())
}
