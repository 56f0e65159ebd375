//! One run, from settings to a report. All front ends go through here.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use rayon::iter::Either;
use rayon::prelude::*;

use crate::baseline::Baseline;
use crate::cache::{Cache, Recalled};
use crate::choose::{drop_included, keep_shard, named_in_vain};
use crate::compare::verdict::Status;
use crate::discover::{self, Found};
use crate::error::{Fatal, Result};
use crate::extract::Format;
use crate::outcome::{CheckedDocument, Observer, Report};
use crate::paths;
use crate::plan::{self, Document, Facts, Module, Plan};
use crate::platform;
use crate::run::interpreter::Interpreter;
use crate::run::{Launcher, Runner, Task};
use crate::settings::Settings;
use crate::settings::options::Tool;
use crate::settings::preset::Prompts;
use crate::surroundings::Projects;

/// The deepest nesting that is allowed must fit, in a debug build too.
const STACK_SIZE: usize = 16 << 20;

pub struct Request<'r> {
    pub settings: &'r Settings,
    /// A doc build names its documents; otherwise they are discovered.
    pub documents: Option<Vec<Document>>,
    pub projects: Projects,
    pub baseline: &'r Baseline,
    pub list_only: bool,
    /// Where results are cached, if they are.
    pub cache: Option<PathBuf>,
    /// Record each document's inputs even without a cache.
    pub track: bool,
    pub write_bytecode: bool,
}

impl<'r> Request<'r> {
    pub fn new(settings: &'r Settings, baseline: &'r Baseline, cache_by_default: bool) -> Self {
        Self {
            settings,
            documents: None,
            projects: Projects::default(),
            baseline,
            list_only: false,
            cache: settings
                .uses_cache(cache_by_default)
                .then(|| settings.root.join(".docheck")),
            track: false,
            write_bytecode: true,
        }
    }
}

pub fn check(mut request: Request<'_>, observer: &dyn Observer) -> Result<Report> {
    let started = Instant::now();
    let settings = request.settings;
    let found = match request.documents.take() {
        Some(documents) => Found {
            documents,
            ..Found::default()
        },
        None => discover::discover(settings)?,
    };
    let wanted = settings
        .general()
        .last(|source| source.jobs)
        .or(std::thread::available_parallelism().ok());
    let useful = if modules(settings).is_empty() {
        found.documents.len()
    } else {
        usize::MAX
    };
    let threads = wanted
        .map_or(1, NonZeroUsize::get)
        .min(useful)
        .clamp(1, platform::most_jobs());
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_SIZE)
        .build();
    let pool =
        pool.map_err(|cause| Fatal(format!("cannot start {threads} threads; lower -j: {cause}")))?;
    let mut report = pool.install(|| check_found(request, found, observer))?;
    report
        .documents
        .sort_by(|a, b| a.document.path.cmp(&b.document.path));
    if report.documents.len() > 1 {
        report
            .warnings
            .extend(report.documents.iter().filter_map(named_in_vain));
    }
    report.warnings.sort();
    report.warnings.dedup();
    report.signal = platform::interruption();
    report.seconds = started.elapsed().as_secs_f64();
    Ok(report)
}

/// Paths on the command line stand in for the settings' modules too.
fn modules(settings: &Settings) -> Vec<String> {
    let given = settings.command_line();
    if given.paths.is_empty() && given.module.is_empty() {
        settings.general().joined(|source| &source.module)
    } else {
        given.module.clone()
    }
}

fn check_found(request: Request<'_>, mut found: Found, observer: &dyn Observer) -> Result<Report> {
    let Request {
        settings,
        mut projects,
        baseline,
        list_only,
        ..
    } = request;
    let general = settings.general();
    let modules = modules(settings);
    let needs_python = !list_only || !modules.is_empty();
    let launcher = needs_python
        .then(|| Interpreter::find(settings, request.write_bytecode).map(Launcher::new))
        .transpose()?;
    let track = request.track || request.cache.is_some();
    let runner = launcher
        .as_ref()
        .map(|launcher| Runner::new(settings, launcher, baseline, observer, track));
    if let Some(runner) = &runner {
        // Python starts while the documents are read. With a cache, it may not be needed at all.
        if request.cache.is_none() {
            runner
                .launcher
                .start_early(rayon::current_num_threads().min(found.documents.len()));
        }
        for name in &modules {
            add_module(runner, name, &settings.root, &mut found.documents)?;
        }
    }

    let unreadable = std::mem::take(&mut found.problems);
    let conf_runner = runner
        .as_ref()
        .filter(|_| !list_only && !settings.is_static);
    let documents = documents_in_projects(found, settings, &mut projects, conf_runner)?;
    let filter: Option<Arc<str>> = general
        .last(|source| source.filter.as_deref())
        .map(Arc::from);
    let mut jobs: Vec<_> = documents
        .into_par_iter()
        .map(|document| {
            let document = Document {
                filter: filter.clone(),
                ..document
            };
            let rules = settings.rules_for(&document.path, projects.around(&document));
            let plan = plan::plan(&document, &rules, &Facts::default());
            Task::new(document, Arc::new(rules), plan)
        })
        .collect();
    jobs.extend(unreadable.into_iter().map(|problem| {
        let document = Document::new(problem.place.path.to_path_buf(), Format::Text);
        let rules = settings.rules_for(&document.path, Default::default());
        Task::new(
            document,
            Arc::new(rules),
            Plan {
                problems: vec![problem],
                ..Plan::default()
            },
        )
    }));
    drop_included(&mut jobs);

    let mut report = Report {
        warnings: projects.warnings,
        is_listing: list_only,
        may_be_empty: general.is_on(|source| source.allow_empty),
        ..Report::default()
    };
    if let Some(shard) = general.last(|source| source.shard.as_ref()) {
        let had_work = jobs.iter().any(Task::needs_python);
        keep_shard(&mut jobs, shard.value);
        report.may_be_empty |= had_work;
    }
    let idle = jobs.extract_if(.., |job| list_only || !job.needs_python());
    report.documents = idle.map(|job| job.unrun(Status::Pending, "")).collect();
    if let Some(runner) = runner.as_ref().filter(|_| !jobs.is_empty()) {
        report
            .documents
            .append(&mut run(runner, jobs, settings, request.cache.as_deref())?);
    }
    Ok(report)
}

fn run<'r>(
    runner: &'r Runner<'r>,
    jobs: Vec<Task>,
    settings: &Settings,
    cache: Option<&Path>,
) -> Result<Vec<CheckedDocument>> {
    let Some(folder) = cache else {
        return runner.run(jobs);
    };
    let interpreter = &runner.launcher.interpreter;
    let cache = Cache::open(
        folder,
        settings,
        &interpreter.real_program(),
        &interpreter.arguments,
    );
    // Cached examples would have nothing to show.
    let reads = !settings.general().is_on(|source| source.show_output);
    let (mut checked, jobs): (Vec<_>, Vec<_>) = jobs.into_par_iter().partition_map(|mut job| {
        match reads
            .then(|| cache.recall(&job.document, &job.rules, &mut job.plan))
            .flatten()
        {
            Some(Recalled {
                facts,
                verdicts,
                inputs,
            }) => Either::Left(CheckedDocument {
                inputs: Some(inputs),
                ..job.checked(facts, verdicts)
            }),
            None => Either::Right(job),
        }
    });
    if !jobs.is_empty() {
        let mut fresh = runner.run(jobs)?;
        cache.remember(&fresh);
        checked.append(&mut fresh);
    }
    Ok(checked)
}

fn add_module<'r>(
    runner: &'r Runner<'r>,
    name: &str,
    root: &Path,
    documents: &mut Vec<Document>,
) -> Result<()> {
    for located in runner.locate_module(name)? {
        // A module that is built into the interpreter is reported under its name.
        let path = paths::absolute(
            paths::current(),
            &located.file.unwrap_or_else(|| located.name.clone().into()),
        );
        documents.retain(|other| other.path != path);
        let is_named = located.name == name;
        let top = located.name.split('.').next().unwrap_or_default();
        let is_uninstalled = path
            .with_extension("")
            .starts_with(root.join("src").join(top));
        let module = Some(Module {
            name: located.name,
            import_root: is_uninstalled.then(|| root.join("src")),
        });
        documents.push(Document {
            module,
            is_named,
            ..Document::new(path, Format::Python)
        });
    }
    Ok(())
}

/// Leaves out the walked documents that their conf.py or book.toml does.
fn documents_in_projects<'r>(
    found: Found,
    settings: &Settings,
    projects: &mut Projects,
    runner: Option<&'r Runner<'r>>,
) -> Result<Vec<Document>> {
    let certain = found.documents.into_iter().map(|document| (document, true));
    let uncertain = found
        .maybe_sphinx
        .into_iter()
        .map(|path| (Document::new(path, Format::Text), false));
    let mut documents = Vec::new();
    for (mut document, is_certain) in certain.chain(uncertain) {
        projects.look_above(&document, settings, runner)?;
        let around = projects.around(&document);
        let preset = settings.preset_for(&document.path, around);
        let sphinx = around
            .sphinx
            .filter(|_| preset.adopt.contains(&Tool::Sphinx));
        let is_source = sphinx.and_then(|sphinx| sphinx.reads(&document.path));
        if is_source == Some(true) && document.format == Format::Text {
            document.format = Format::Rst;
        }
        let tables = around
            .book
            .map(|book| &book.layer)
            .into_iter()
            .chain(sphinx.map(|sphinx| &sphinx.layer));
        let is_excluded = sphinx.is_some_and(|sphinx| sphinx.excludes(&document.path))
            || preset.prompts == Prompts::Sphinx && is_source == Some(false)
            || tables
                .into_iter()
                .any(|table| table.exclude.covers(&document.path, false));
        if document.is_named || !is_excluded && (is_certain || is_source == Some(true)) {
            documents.push(document);
        }
    }
    Ok(documents)
}
