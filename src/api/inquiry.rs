//! Has one Python process import the packages, and asks it about each document in turn.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rayon::prelude::*;

use super::library::Library;
use super::packages::Packages;
use super::{examples, stale_references};
use crate::changelogs::is_history;
use crate::diagnostic::{Class, Code, Diagnostic};
use crate::document::Document;
use crate::error::Result;
use crate::extract::Format;
use crate::outcome::{CheckedDocument, Report};
use crate::paths;
use crate::plan::Plan;
use crate::process::launcher::Launcher;
use crate::process::pool::SupervisorPool;
use crate::process::session::Session;
use crate::references::{Claim, Declared};
use crate::settings::Settings;
use crate::settings::adopted::Adopted;
use crate::settings::options::Workdir;
use crate::settings::rules::Rules;

/// A document, and what there is to ask about it.
struct Waiting<'r> {
    checked: &'r mut CheckedDocument,
    plan: Option<Plan>,
    claims: Vec<Claim>,
}

/// Gives each document the findings of `--api` and of `--references`, whichever are on.
pub fn check(report: &mut Report, launcher: &Launcher<'_>) -> Result<()> {
    let settings = launcher.settings;
    report.has_api_check = settings.run.api;
    let in_run = report
        .documents
        .iter()
        .map(|it| it.document.path.clone())
        .collect();
    let (mut waiting, declared) = choose(&mut report.documents, launcher);
    if settings.run.references {
        report.references = Some(waiting.iter().map(|it| it.claims.len()).sum());
    }
    let packages = Packages::of(settings, waiting.iter().map(|it| &it.checked.document));
    if packages.all.is_empty() && !waiting.is_empty() {
        let message = "holds no package that docheck can tell, so the API check knows only the \
                       standard library; name one with --package";
        let warning = Diagnostic::after_name_of(Code::NoPackage, &settings.root, message);
        report.warnings.push(warning);
        report.references = report.references.and(Some(0));
    }
    let mut declarations = stale_references::Declarations::new(declared, in_run, settings);

    // Documents that import from other folders may mean another copy of the library.
    while let Some(first) = waiting.first() {
        let rules = first.checked.rules.clone();
        let imports_alike = |it: &mut Waiting<'_>| {
            it.checked.rules.python_path == rules.python_path
                && it.checked.rules.environment == rules.environment
        };
        let batch: Vec<_> = waiting.extract_if(.., imports_alike).collect();
        let rules = rules_of_process(settings, &rules, &batch, &packages);
        let mut pool = SupervisorPool::isolated(launcher);
        let root = Document::new(settings.root.clone(), Format::Text);
        let mut library = Library::new(&packages, Session::new(&mut pool, &root, &rules, &[])?);
        for it in batch {
            if let Some(plan) = it.plan {
                examples::check(it.checked, plan, &mut library)?;
            }
            stale_references::check(it.checked, &it.claims, &mut declarations, &mut library)?;
        }
        report.warnings.append(&mut library.warnings);
        if launcher.tracks_inputs && library.session.is_open() {
            let finished = library.session.finish().ok();
            report
                .other_inputs
                .extend(finished.and_then(|it| it.inputs));
        }
    }
    Ok(())
}

/// The documents that there is something to ask about, and the names that any document declares.
fn choose<'r>(
    documents: &'r mut [CheckedDocument],
    launcher: &Launcher<'_>,
) -> (Vec<Waiting<'r>>, Declared) {
    let settings = launcher.settings;
    let read = |checked: &'r mut CheckedDocument| {
        // `--init` checks a report again, with more of the checks on.
        checked
            .diagnostics
            .retain(|it| it.code.class() != Class::Finding && it.code != Code::Deprecated);
        let needs_plan = settings.run.api && !is_history(&checked.document, &settings.root);
        let plan = needs_plan.then(|| examples::plan_again(checked)).flatten();
        let references = settings
            .run
            .references
            .then(|| stale_references::read(checked));
        (checked, plan, references.unwrap_or_default())
    };
    let all: Vec<_> = documents.par_iter_mut().map(read).collect();
    let mut waiting = Vec::new();
    let mut declared = Declared::default();
    for (checked, plan, references) in all {
        declared.extend(references.declared);
        let has_examples = settings.run.api && !checked.outcomes.is_empty();
        let has_claims = !references.claims.is_empty();
        if (has_examples || has_claims) && is_history(&checked.document, &settings.root) {
            let path = paths::shown(&checked.document.path);
            let note = format!("the API check passes over {path}, which tells of old releases");
            launcher.observer.note(&note);
            continue;
        }
        if plan.is_none() && !has_claims {
            continue;
        }
        waiting.push(Waiting {
            checked,
            plan,
            claims: references.claims,
        });
    }
    (waiting, declared)
}

fn rules_of_process(
    settings: &Settings,
    shared: &Rules,
    batch: &[Waiting<'_>],
    packages: &Packages,
) -> Rules {
    let modules = batch
        .iter()
        .filter_map(|it| packages.module_of(&it.checked.document));
    let import_roots: BTreeSet<PathBuf> = modules
        .filter_map(|module| module.import_root.clone())
        .collect();
    let timeouts = batch.iter().map(|it| it.checked.rules.timeout);
    Rules {
        compile_only: false,
        timeout: timeouts.max().unwrap_or(shared.timeout),
        // A library may write files when it is imported.
        workdir: if shared.workdir == Workdir::Temp {
            Workdir::Temp
        } else {
            Workdir::Root
        },
        python_path: shared
            .python_path
            .iter()
            .cloned()
            .chain(import_roots)
            .collect(),
        environment: shared.environment.clone(),
        ..settings.rules_for(&settings.root, Adopted::default())
    }
}
