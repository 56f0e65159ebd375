//! Answers `python/docheck/sphinx`: a request on standard input, the warnings on standard output.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::console;
use crate::baseline::{self, Baseline};
use crate::check::{FrontEnd, Request, check};
use crate::document::{Autodoc, Document};
use crate::error::{EXIT_OK, Result};
use crate::extract::Format;
use crate::outcome::Report;
use crate::paths;
use crate::report::escape;
use crate::report::fault::{Fault, faults};
use crate::report::progress::Progress;
use crate::report::renderer::Renderer;
use crate::report::{also, summary};
use crate::settings::Settings;
use crate::settings::adopted::sphinx::{ConfValues, SphinxProject};
use crate::settings::layers::Layers;

#[derive(Deserialize)]
struct Build {
    conf: PathBuf,
    sources: PathBuf,
    values: ConfValues,
    /// The interpreter that runs Sphinx, and its `sys.path`.
    python: PathBuf,
    sys_path: Vec<PathBuf>,
    pages: Vec<BuiltPage>,
}

#[derive(Deserialize)]
struct BuiltPage {
    path: PathBuf,
    format: Format,
    autodoc: Vec<Autodoc>,
}

#[derive(Serialize)]
struct Answer {
    /// Failures, problems and findings, which Sphinx logs as warnings.
    warnings: Vec<SphinxWarning>,
    /// docheck's own warnings. They have a subtype of their own, and do not count for `fail-build`.
    notes: Vec<String>,
    summary: Option<String>,
    fail_build: bool,
}

#[derive(Serialize)]
struct SphinxWarning {
    /// `PATH:LINE`, as Sphinx takes it.
    location: String,
    subtype: &'static str,
    message: String,
}

pub fn answer() -> Result<u8> {
    let build: Build = console::read_json("the Sphinx extension")?;
    let mut request = Request::default();
    let warnings = &mut request.projects.warnings;
    let project = SphinxProject::new(&build.conf, &build.sources, build.values, warnings)?;
    let mut layers = Layers::hosted(
        &project.layer,
        paths::folder_of(&build.conf),
        paths::current(),
    )?;
    if project.layer.options.python.is_none() {
        let strongest = &mut layers.command_line.options;
        strongest.python = Some(build.python);
        strongest.python_path = [&project.path[..], &build.sys_path].concat();
    }
    let mut settings = Settings::resolve(layers);
    request.update_baseline = baseline::is_update_asked_of_build();
    settings.run.fail_fast &= !request.update_baseline;

    let pages = build
        .pages
        .into_iter()
        .filter(|page| !settings.excludes(&page.path));
    request.documents = Some(pages.map(document_of).collect());
    request.projects.hosting_sphinx = Some(project);
    request.cache = settings.cache_folder(true);
    let mut output = SphinxOutput {
        settings: &settings,
        renderer: Renderer::new(&settings, None),
    };
    let report = check(&settings, request, &mut output)?;
    if report.signal.is_some() {
        return Ok(report.exit_status());
    }
    // The extension decides whether failures fail the build.
    Ok(EXIT_OK)
}

fn document_of(page: BuiltPage) -> Document {
    Document {
        is_named: !page.format.is_notebook(),
        autodoc: Some(page.autodoc),
        ..Document::new(page.path, page.format)
    }
}

fn warning_of(fault: &Fault<'_>) -> SphinxWarning {
    let place = fault.place();
    SphinxWarning {
        location: format!("{}:{}", place.path.display(), place.line),
        subtype: fault.label(),
        message: fault.brief(),
    }
}

struct SphinxOutput<'s> {
    settings: &'s Settings,
    renderer: Renderer,
}

impl FrontEnd for SphinxOutput<'_> {
    fn progress(&self) -> Progress {
        Progress::in_build(&self.settings.run)
    }

    fn renderer(&self) -> &Renderer {
        &self.renderer
    }

    fn present(&mut self, report: &Report, _: &Baseline) -> Result<()> {
        if report.signal.is_some() {
            return Ok(());
        }
        let notes = report
            .all_warnings()
            .map(|warning| escape::one_line(&warning.to_string()));
        let mut answer = Answer {
            warnings: faults(report, false).iter().map(warning_of).collect(),
            notes: notes.collect(),
            summary: None,
            fail_build: self.settings.run.fail_build,
        };
        if report.has_results() {
            answer.summary = Some(summary::counts(report));
        }
        if let Some(note) = also::unopened_notebooks(report) {
            answer.summary = Some(format!("{}; {note}", summary::counts(report)));
        }
        console::print(std::io::stdout(), &serde_json::json!(answer).to_string())
    }
}
