//! The sequence of a run, and its one ending. Every front end goes through `check`.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use rayon::ThreadPool;
use rayon::prelude::*;

use crate::baseline::Baseline;
use crate::cache::Cache;
use crate::compare::verdict::{Status, Verdict};
use crate::diagnostic::{Code, Diagnostic};
use crate::discover::{self, Found, Projects};
use crate::document::Document;
use crate::error::{Fatal, Result};
use crate::outcome::{CheckedDocument, Observer, Report, drop_repeats};
use crate::process::interpreter::Interpreter;
use crate::process::launcher::Launcher;
use crate::pytest::setup::{self, TestSetup};
use crate::report::progress::Progress;
use crate::report::renderer::Renderer;
use crate::schedule::task::Task;
use crate::schedule::{choose, shared_docstrings};
use crate::settings::Settings;
use crate::settings::preset::{Collection, Preset};
use crate::settings::rules::Rules;
use crate::{api, autodoc, edit, platform, report, run, severity, steadiness};

/// The deepest nesting that is allowed must fit, in a debug build too.
const STACK_SIZE: usize = 16 << 20;

/// What a front end asks for, beyond the settings.
#[derive(Default)]
pub struct Request {
    /// A doc build names its documents; otherwise they are discovered.
    pub documents: Option<Vec<Document>>,
    pub projects: Projects,
    pub list_only: bool,
    pub edits: edit::Wanted,
    pub renames: Vec<edit::Rename>,
    pub update_baseline: bool,
    /// Where results are cached, if they are.
    pub cache: Option<PathBuf>,
    /// Record each document's inputs even without a cache.
    pub track_inputs: bool,
    pub no_bytecode: bool,
    /// For a second run: the documents to run, of all that are found.
    pub only: Option<HashSet<PathBuf>>,
}

/// What differs between the command and the doc builds in how a run is shown.
pub trait FrontEnd {
    fn progress(&self) -> Progress;

    fn renderer(&self) -> &Renderer;

    /// A last chance to add to the report, before the baseline is applied.
    fn amend(&mut self, _report: &mut Report) {}

    fn present(&mut self, report: &Report, baseline: &Baseline) -> Result<()>;
}

pub fn check(
    settings: &Settings,
    mut request: Request,
    front: &mut dyn FrontEnd,
) -> Result<Report> {
    let started = Instant::now();
    let (edits, wants_baseline) = (request.edits, request.update_baseline);
    let mut baseline = Baseline::load(settings, wants_baseline)?;
    let mut report = examine(settings, &mut request, &baseline, &front.progress())?;
    if edits.fix {
        report = fix_and_examine(settings, &mut request, &baseline, front, report)?;
    }
    // One diff cannot hold output that only the fixed text would give.
    let wants_update = edits.update && !report.has_diff();
    if wants_update || wants_baseline {
        repeat_wrong_output(settings, request, &baseline, &front.progress(), &mut report)?;
    }
    let is_complete = report.signal.is_none();
    if wants_update && is_complete {
        edit::update(&mut report, edits);
    }
    report.seconds = started.elapsed().as_secs_f64();
    front.amend(&mut report);
    severity::apply(&mut report, settings);
    if wants_baseline && is_complete {
        baseline.rewrite(&report)?;
    }
    conclude(settings, report, &baseline, front)
}

/// Returns the report of the mended docs.
fn fix_and_examine(
    settings: &Settings,
    request: &mut Request,
    baseline: &Baseline,
    front: &dyn FrontEnd,
    mut report: Report,
) -> Result<Report> {
    // A block that a fix has made run may have faults of its own to fix.
    const MOST_ROUNDS: usize = 4;
    let mut unused: HashSet<_> = request.renames.iter().map(|it| it.old.clone()).collect();
    for _ in 0..MOST_ROUNDS {
        if report.signal.is_some() {
            return Ok(report);
        }
        for rename in &request.renames {
            if rename.offer(&mut report) {
                unused.remove(&rename.old);
            }
        }
        let count = edit::fix(&mut report, request.edits);
        if count == 0 || request.edits.diff {
            break;
        }
        let fixed = report.fixed + count;
        report = examine(settings, request, baseline, &front.progress())?;
        report.fixed = fixed;
    }
    for rename in request.renames.iter().filter(|it| unused.contains(&it.old)) {
        let message = format!(
            "has no finding of `{}` to rename; --api and --references find them",
            rename.old
        );
        let warning = Diagnostic::after_name_of(Code::NotUpdated, &settings.root, message);
        report.warnings.push(warning);
    }
    Ok(report)
}

/// Runs the documents with wrong output a second time, and marks the output that is the same.
pub fn repeat_wrong_output(
    settings: &Settings,
    mut request: Request,
    baseline: &Baseline,
    observer: &dyn Observer,
    report: &mut Report,
) -> Result<()> {
    let documents = steadiness::documents_to_repeat(report);
    if documents.is_empty() || report.signal.is_some() {
        return Ok(());
    }
    request.only = Some(documents);
    steadiness::let_the_clock_move(report);
    let second = examine(settings, &mut request, baseline, observer)?;
    steadiness::mark_steady(report, &second);
    report.signal = second.signal;
    Ok(())
}

/// From verdicts to reports.
pub fn conclude(
    settings: &Settings,
    mut report: Report,
    baseline: &Baseline,
    front: &mut dyn FrontEnd,
) -> Result<Report> {
    baseline.apply(&mut report);
    // The baseline has warnings of its own.
    severity::apply_to_warnings_of_run(&mut report, settings);
    // A doc build marks the examples of each page, wherever they came from.
    if !report.is_build {
        drop_repeats(&mut report.documents);
    }
    // A report file that cannot be written must not cost the user the results.
    let written = report::files::write(&report, &settings.run, front.renderer());
    front.present(&report, baseline)?;
    written?;
    Ok(report)
}

/// From settings to verdicts.
pub fn examine(
    settings: &Settings,
    request: &mut Request,
    baseline: &Baseline,
    observer: &dyn Observer,
) -> Result<Report> {
    let started = Instant::now();
    let is_build = request.documents.is_some();
    let found = match request.documents.clone() {
        Some(documents) => Found::just(documents),
        None => discover::find_files(settings)?,
    };
    let mut report = Report {
        root: settings.root.clone(),
        is_build,
        is_listing: request.list_only,
        may_be_empty: settings.run.allow_empty,
        fail_under: settings.run.fail_under,
        ..Report::default()
    };
    thread_pool(settings, &found.documents)?.install(|| -> Result<()> {
        let launcher = start_python(settings, request, observer, found.documents.len())?;
        let mut tasks = plan_documents(settings, request, found, launcher.as_ref(), &mut report)?;
        if let Some(launcher) = &launcher {
            report.timing = launcher.timing.clone();
        }
        choose::drop_included(&mut tasks);
        shared_docstrings::introduce_modules(&mut tasks, settings);
        if let Some(shard) = settings.run.shard {
            report.may_be_empty |= tasks.iter().any(Task::needs_python);
            choose::keep_shard(&mut tasks, shard);
        }
        if let Some(only) = &request.only {
            tasks.retain(|task| only.contains(&task.document.path));
        }
        let read = tasks.iter().flat_map(|task| &task.plan.files);
        report::files::refuse_to_overwrite(read.map(|file| &*file.path), &settings.run)?;
        if let Some(launcher) = &launcher
            && !tasks
                .iter()
                .any(|task| launcher.shares_process(&task.rules))
        {
            report.isolating_jobs = Some(rayon::current_num_threads());
        }
        report.documents = run_tasks(tasks, request, launcher.as_ref(), baseline)?;
        if let Some(launcher) = &launcher {
            setup::end_sessions(launcher, &mut report.documents);
        }
        if settings.is_api_only() {
            api::skip_what_does_not_compile(&mut report);
        }
        let asks_library = settings.run.api || settings.run.references;
        match &launcher {
            Some(launcher) if asks_library && !request.list_only && request.only.is_none() => {
                api::check(&mut report, launcher)
            }
            _ => Ok(()),
        }
    })?;

    report
        .documents
        .sort_by_cached_key(|checked| checked.document.path.clone());
    shared_docstrings::count_once(&mut report.documents);
    report
        .warnings
        .extend_from_slice(&request.projects.warnings);
    if report.documents.len() > 1 {
        report
            .warnings
            .extend(report.documents.iter().filter_map(choose::warn_if_empty));
    }
    report
        .other_inputs
        .extend_from_slice(&request.projects.inputs);
    edit::offer_continuations(&mut report);
    autodoc::warn_if_unchecked(&mut report, settings);
    report.warnings.sort();
    report.warnings.dedup();
    // Reports tell the likely faults by these. Looking for them may lead out of the root.
    if !settings.is_static && report.documents.iter().any(CheckedDocument::is_wrong) {
        let own = discover::own_packages(&settings.root);
        (report.packages, report.package_folder) = (own.names, own.folder);
    }
    report.signal = platform::interruption();
    report.seconds = started.elapsed().as_secs_f64();
    Ok(report)
}

/// One thread for each job.
fn thread_pool(settings: &Settings, documents: &[Document]) -> Result<ThreadPool> {
    let wanted = settings
        .run
        .jobs
        .or_else(|| std::thread::available_parallelism().ok());
    let mut jobs = wanted.map_or(1, NonZeroUsize::get);
    if settings.run.pdb {
        jobs = 1;
    }
    // `--module` and pytest may add documents, and a long module may be dealt out.
    if settings.run.modules.is_empty()
        && documents.iter().all(|document| document.module.is_none())
        && Preset::of(settings.run.compat).collection == Collection::Docheck
    {
        jobs = jobs.min(documents.len());
    }
    let jobs = jobs.clamp(1, platform::most_jobs());
    rayon::ThreadPoolBuilder::new()
        .num_threads(jobs)
        .stack_size(STACK_SIZE)
        .build()
        .map_err(|cause| Fatal(format!("cannot start {jobs} threads; lower -j: {cause}")))
}

/// `None` if the run needs no Python.
fn start_python<'r>(
    settings: &'r Settings,
    request: &Request,
    observer: &'r dyn Observer,
    documents: usize,
) -> Result<Option<Launcher<'r>>> {
    if request.list_only && settings.run.modules.is_empty() {
        return Ok(None);
    }
    let interpreter = Interpreter::find(settings, !request.no_bytecode)?;
    let mut launcher = Launcher::new(settings, interpreter, observer);
    launcher.tracks_inputs = request.track_inputs || request.cache.is_some();
    launcher.is_build = request.documents.is_some();
    // Python starts while the documents are read. With a cache, it may not be needed at all.
    if request.cache.is_none() {
        launcher.start_early(rayon::current_num_threads().min(documents));
    }
    Ok(Some(launcher))
}

/// How much of the project's own code may run while documents are planned.
#[derive(Clone, Copy)]
enum Mode<'l> {
    /// `--list` and `--static`: none.
    Read,
    /// `--api-only`: a `conf.py`, but no checker and no pytest.
    Import(&'l Launcher<'l>),
    Run(&'l Launcher<'l>),
}

impl<'l> Mode<'l> {
    fn of(settings: &Settings, request: &Request, launcher: Option<&'l Launcher<'l>>) -> Self {
        match launcher {
            None => Self::Read,
            Some(_) if request.list_only || settings.is_static => Self::Read,
            Some(launcher) if settings.is_api_only() => Self::Import(launcher),
            Some(launcher) => Self::Run(launcher),
        }
    }

    fn launcher(self) -> Option<&'l Launcher<'l>> {
        match self {
            Self::Read => None,
            Self::Import(launcher) | Self::Run(launcher) => Some(launcher),
        }
    }

    fn runs_examples(self) -> bool {
        matches!(self, Self::Run(_))
    }
}

fn plan_documents(
    settings: &Settings,
    request: &mut Request,
    mut found: Found,
    launcher: Option<&Launcher<'_>>,
    report: &mut Report,
) -> Result<Vec<Task>> {
    if let Some(launcher) = launcher {
        discover::add_modules(&mut found.documents, launcher)?;
    }
    let mut problems = std::mem::take(&mut found.problems);
    let mode = Mode::of(settings, request, launcher);
    if let Mode::Run(launcher) = mode {
        setup::load_checker(launcher, &mut request.projects)?;
    }
    let mut documents = request.projects.admit(found, settings, mode.launcher())?;
    report.unopened_notebooks =
        discover::pass_over_notebooks(&mut documents, &mut problems, settings, &request.projects);

    let filter = settings.run.filter.as_deref().map(Arc::from);
    let plan = |last_rules: &mut Option<Arc<Rules>>, mut document: Document| {
        document.filter.clone_from(&filter);
        let rules = request.projects.rules_for(&document, settings);
        // Neighbours mostly have the same rules, and then share one copy.
        let rules = match last_rules {
            Some(last) if **last == rules => last,
            _ => last_rules.insert(Arc::new(rules)),
        };
        if mode.runs_examples() && rules.pytest.is_some() {
            return Task::planned_later(document, rules.clone());
        }
        Task::new(document, rules.clone())
    };
    let mut tasks: Vec<_> = documents.into_par_iter().map_init(|| None, plan).collect();
    if let Mode::Run(launcher) = mode {
        let may_add_documents = request.documents.is_none();
        tasks = TestSetup {
            launcher,
            projects: &mut request.projects,
            may_add_documents,
        }
        .apply(tasks)?;
    }
    let has_loaded_setup = mode.runs_examples() && platform::interruption().is_none();
    request.projects.check_flags(settings, has_loaded_setup)?;
    for problem in problems {
        tasks.push(Task::of_problem(problem, settings));
    }
    Ok(tasks)
}

fn run_tasks(
    mut tasks: Vec<Task>,
    request: &Request,
    launcher: Option<&Launcher<'_>>,
    baseline: &Baseline,
) -> Result<Vec<CheckedDocument>> {
    let pending = Verdict::new(Status::Pending, "");
    let idle = tasks.extract_if(.., |task| request.list_only || !task.needs_python());
    let mut checked: Vec<_> = idle.map(|task| task.into_unrun(&pending)).collect();
    let launcher = match launcher {
        Some(launcher) if !tasks.is_empty() => launcher,
        _ => return Ok(checked),
    };
    let Some(folder) = &request.cache else {
        // The long list grows in place, where a copy of it would set the run's peak of memory.
        let mut fresh = run::run(tasks, launcher, baseline, request.edits.update)?;
        fresh.splice(..0, checked);
        return Ok(fresh);
    };

    let mut cache = Cache::open(folder, launcher.settings, &launcher.interpreter);
    let (recalled, changed) = cache.recall_all(tasks);
    checked.extend(recalled);
    if !changed.is_empty() {
        let mut fresh = run::run(changed, launcher, baseline, request.edits.update)?;
        cache.remember(&mut fresh);
        checked.extend(fresh);
    }
    Ok(checked)
}
