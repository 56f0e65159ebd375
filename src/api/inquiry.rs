//! Has one Python process import the packages, and asks it about each document in turn.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use super::placing;
use super::selection::{self, Planned, Selected};
use crate::changelogs::is_history;
use crate::compare::verdict::Status;
use crate::diagnostic::{Code, Diagnostic};
use crate::discover::own_packages;
use crate::document::{Document, Module};
use crate::error::{Fatal, Result};
use crate::extract::Format;
use crate::outcome::{CheckedDocument, Report};
use crate::paths;
use crate::plan;
use crate::process::api::{ApiAnswer, ApiExample, ApiQuestion};
use crate::process::launcher::Launcher;
use crate::process::pool::SupervisorPool;
use crate::process::protocol::{Folder, Question};
use crate::process::session::{Answer, Session};
use crate::settings::Settings;
use crate::settings::adopted::Adopted;
use crate::settings::options::Workdir;
use crate::settings::rules::Rules;
use crate::text::FileLines;

/// What the documents are checked against, beside the standard library.
struct Packages {
    /// Each must be importable.
    required: Vec<String>,
    /// Those, and without `--package` the ones whose docstrings are checked.
    all: Vec<String>,
    /// Searched last, for a project that is not installed.
    folders: Vec<Folder>,
}

impl Packages {
    fn of(settings: &Settings, documents: &[&mut CheckedDocument]) -> Self {
        let own = own_packages(&settings.root);
        let mut required = settings.run.packages.clone();
        let mut all = BTreeSet::new();
        if required.is_empty() {
            required = own.names;
            let modules = documents
                .iter()
                .filter_map(|checked| checked.document.module.as_ref());
            all.extend(modules.map(|module| top_package(module).to_owned()));
        }
        all.extend(required.iter().cloned());
        let folders = own.folder.into_iter().chain([settings.root.join("src")]);
        Self {
            required,
            all: all.into_iter().collect(),
            folders: folders.map(Folder).collect(),
        }
    }

    /// The document's module, if it is part of them.
    fn module_of<'d>(&self, document: &'d Document) -> Option<&'d Module> {
        let module = document.module.as_ref()?;
        let is_near = |name: &String| name.split('.').next() == Some(top_package(module));
        if self.all.iter().any(is_near) {
            Some(module)
        } else {
            None
        }
    }
}

fn top_package(module: &Module) -> &str {
    module.name.split('.').next().unwrap_or_default()
}

/// Gives each document its findings.
pub fn check(report: &mut Report, launcher: &Launcher<'_>) -> Result<()> {
    let settings = launcher.settings;
    report.has_api_check = true;
    let mut waiting = Vec::new();
    for checked in &mut report.documents {
        if checked.outcomes.is_empty() || selection::groups_of(&plan_of(checked)).is_empty() {
            continue;
        }
        if is_history(&checked.document, &settings.root) {
            let path = paths::shown(&checked.document.path);
            let note = format!("the API check passes over {path}, which tells of old releases");
            launcher.observer.note(&note);
        } else {
            waiting.push(checked);
        }
    }
    let packages = Packages::of(settings, &waiting);
    if packages.all.is_empty() && !waiting.is_empty() {
        let message = "holds no package that docheck can tell, so the API check knows only the \
                       standard library; name one with --package";
        report.warnings.push(Diagnostic::after_name_of(
            Code::NoPackage,
            &settings.root,
            message,
        ));
    }

    // Documents that import from other folders may mean another copy of the library.
    while let Some(first) = waiting.first() {
        let rules = first.rules.clone();
        let imports_alike = |checked: &mut &mut CheckedDocument| {
            checked.rules.python_path == rules.python_path
                && checked.rules.environment == rules.environment
        };
        let batch: Vec<_> = waiting.extract_if(.., imports_alike).collect();
        let rules = rules_of_process(settings, &rules, &batch, &packages);
        let mut pool = SupervisorPool::isolated(launcher);
        let root = Document::new(settings.root.clone(), Format::Text);
        let mut session = Session::new(&mut pool, &root, &rules, &[])?;
        session.disable_project_setup();
        if let Progress::Interrupted = check_batch(batch, &packages, &mut session)? {
            return Ok(());
        }
        if launcher.tracks_inputs {
            report
                .other_inputs
                .extend(session.finish().ok().and_then(|finished| finished.inputs));
        }
    }
    Ok(())
}

fn rules_of_process(
    settings: &Settings,
    shared: &Rules,
    batch: &[&mut CheckedDocument],
    packages: &Packages,
) -> Rules {
    let modules = batch
        .iter()
        .filter_map(|checked| packages.module_of(&checked.document));
    let import_roots: BTreeSet<PathBuf> = modules
        .filter_map(|module| module.import_root.clone())
        .collect();
    let timeouts = batch.iter().map(|checked| checked.rules.timeout);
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

enum Progress {
    Done,
    Interrupted,
}

fn check_batch(
    batch: Vec<&mut CheckedDocument>,
    packages: &Packages,
    session: &mut Session<'_, '_>,
) -> Result<Progress> {
    let launcher = session.launcher();
    for name in launcher
        .settings
        .run
        .preload
        .iter()
        .chain(&packages.required)
    {
        let folders = &packages.folders;
        match session.ask(Question::Package { name, folders })? {
            Answer::Given(()) => {}
            Answer::Refused(refusal) if refusal.is_interruption() => {
                return Ok(Progress::Interrupted);
            }
            Answer::Refused(refusal) => {
                let program = launcher.interpreter.program.display();
                return Err(Fatal(format!(
                    "{program} cannot import `{name}` for the API check: {refusal}; \
                     install it, or choose with --package and --python-path"
                )));
            }
        }
    }
    for checked in batch {
        let planned = plan_of(checked);
        let groups = selection::groups_of(&planned);
        let answer: ApiAnswer = match session.ask(question(&planned, &groups, packages))? {
            Answer::Given(answer) => answer,
            Answer::Refused(refusal) if refusal.is_interruption() => {
                return Ok(Progress::Interrupted);
            }
            Answer::Refused(refusal) => {
                let cause = format!("{refusal}; a module that it imports may be to blame");
                return Err(Fatal::io("check the API in", &checked.document.path, cause));
            }
        };
        let import_error = answer.import_error.clone();
        let findings = findings(&planned, &groups, answer);
        checked.diagnostics.extend(findings);
        if let Some(error) = import_error {
            let message =
                format!("the API check cannot import it, and knows none of its names: {error}");
            checked.diagnostics.push(Diagnostic::of_file(
                Code::UnimportableModule,
                &checked.document.path,
                message,
            ));
        }
        session.take_output();
    }
    Ok(Progress::Done)
}

/// A run gives up its plans to save memory, so this plans again, with what the run has learned.
fn plan_of(checked: &CheckedDocument) -> Planned<'_> {
    let mut unmet_conditions = HashSet::new();
    for outcome in &checked.outcomes {
        if !outcome.example.conditions.is_empty() && outcome.verdict.status == Status::Skipped {
            unmet_conditions.insert(&outcome.example.place);
        }
    }
    Planned {
        document: &checked.document,
        rules: &checked.rules,
        plan: plan::plan(&checked.document, &checked.rules, &checked.facts),
        unmet_conditions,
    }
}

fn question<'q>(
    planned: &'q Planned<'_>,
    groups: &[Vec<Selected<'q>>],
    packages: &'q Packages,
) -> Question<'q> {
    let for_worker = |selected: &Selected<'q>| ApiExample {
        source: &selected.example.source,
        block: selected.example.block.index,
        is_checked: selected.is_checked,
    };
    Question::Api(ApiQuestion {
        packages: &packages.all,
        module: packages
            .module_of(planned.document)
            .map(|module| module.name.as_str()),
        file: planned.document.path.to_string_lossy(),
        setup: selection::setup_of(planned),
        groups: groups
            .iter()
            .map(|group| group.iter().map(for_worker).collect())
            .collect(),
    })
}

fn findings(
    planned: &Planned<'_>,
    groups: &[Vec<Selected<'_>>],
    answer: ApiAnswer,
) -> Vec<Diagnostic> {
    let texts = planned.document.texts();
    let mut lines = FileLines::new(&texts, &planned.plan.files);
    let mut findings = Vec::new();
    for (selected, wrong_uses) in groups
        .iter()
        .flatten()
        .zip(answer.groups.into_iter().flatten())
    {
        if wrong_uses.is_empty()
            || selection::is_disowned(&placing::lines_above(&mut lines, selected.example))
        {
            continue;
        }
        for wrong in wrong_uses {
            findings.push(placing::finding(&mut lines, selected.example, wrong));
        }
    }
    // A block may be in several groups.
    findings.sort();
    findings.dedup_by(|a, b| a.repeats(b));
    findings
}
