//! The sequence of planning one document.

use std::collections::BTreeSet;

use super::builder::Builder;
use super::comments::document_marks;
use super::docstrings::escapes::note_escapes;
use super::docstrings::listing::{ModuleDocstrings, is_stub_wanted};
use super::docstrings::scopes::docstring_scopes;
use super::model::plan::{Facts, Plan};
use super::pages::page_scope;
use super::pytest::hosting;
use super::scope::ScopeReader;
use super::select::keep_selected;
use super::walk::plan_scopes;
use crate::diagnostic::Diagnostic;
use crate::document::Document;
use crate::extract::docstring::PythonFile;
use crate::settings::rules::Rules;
use crate::text::Texts;
use crate::text::decode::Unreadable;

pub fn plan(document: &Document, rules: &Rules, facts: &Facts) -> Plan {
    plan_from(&document.texts(), document, rules, facts)
}

/// Plans the document as `texts` gives it, which may be a draft.
pub fn plan_from<'a>(
    texts: &'a Texts,
    document: &Document,
    rules: &'a Rules,
    facts: &Facts,
) -> Plan {
    let text = match read_text(texts, document, rules) {
        Ok(text) => text,
        Err(unreadable) => {
            return Plan {
                diagnostics: vec![unreadable.into()],
                ..Plan::default()
            };
        }
    };

    let mut reader = ScopeReader::new(texts, rules);
    let mut may_hide_examples = document.is_named || document.is_compiled_module();
    let mut has_loose_strings = false;
    let mut lines_with_escapes = BTreeSet::new();
    let scopes = match &document.module {
        Some(module) => {
            let file = PythonFile::new(texts, &document.path, text);
            may_hide_examples |= file.may_assign_prompts(text);
            lines_with_escapes = file.lines_with_escapes();
            has_loose_strings = file.has_loose_strings();
            let docstrings = ModuleDocstrings {
                document,
                rules,
                texts,
                file: &file,
            };
            docstring_scopes(&mut reader, module, docstrings.list(facts))
        }
        None => vec![page_scope(&mut reader, document, text)],
    };

    // `docheck-file:` also covers what stands before it, so it is read first.
    let binding = scopes
        .iter()
        .filter(|scope| !scope.is_only_counted || document.is_stub());
    let marks = document_marks(binding.flat_map(|scope| &scope.items));
    let is_ignored = marks.skip.is_some();
    let mut plan = plan_scopes(
        scopes,
        Builder::new(texts, rules, facts, &document.path, marks),
    );
    if is_ignored {
        plan.diagnostics.retain(Diagnostic::is_problem);
    } else {
        plan.diagnostics.append(&mut reader.near_misses);
    }
    plan.serial |= rules.serial;
    plan.diagnostics.append(&mut reader.scanner.problems);
    note_escapes(&mut plan, &document.path, &lines_with_escapes);
    plan.diagnostics.sort();
    plan.diagnostics.dedup();
    plan.questions.sort();
    plan.questions.dedup();
    plan.included_whole = reader.scanner.included_whole;
    let surroundings = reader.scanner.surroundings;
    if surroundings.folder.is_some() || !surroundings.variables.is_empty() {
        plan.surroundings = Some(Box::new(surroundings));
    }
    plan.files = texts.versions();
    if let Some(items) = &facts.items {
        hosting::fit_to_items(&mut plan, items, document, rules);
    }
    keep_selected(&mut plan, document);
    hosting::add_fixture_steps(&mut plan);

    if document.module.is_some() && !rules.compile_only {
        let has_examples = plan.examples().any(|example| !example.is_skipped());
        plan.needs_import = has_examples || (may_hide_examples && !document.is_stub());
        plan.has_loose_strings = has_loose_strings;
    }
    plan.shrink_to_fit();
    plan
}

fn read_text<'a>(
    texts: &'a Texts,
    document: &Document,
    rules: &Rules,
) -> Result<&'a str, Unreadable> {
    if document.is_compiled_module() {
        return Ok("");
    }
    let text = texts.read(&document.path, rules.reading.charset);
    // A stub that nobody asked for is opened only to count its examples.
    if document.is_stub() && !is_stub_wanted(document, rules) {
        return Ok(text.unwrap_or(""));
    }
    text
}
