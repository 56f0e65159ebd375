//! Answers `python/docheck/sphinx`: a request on standard input, the warnings on standard output.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::baseline::Baseline;
use crate::check::{Request, check};
use crate::error::{EXIT_OK, Result};
use crate::extract::Format;
use crate::paths;
use crate::plan::{Autodoc, Document};
use crate::report::diagnostic::{self, Diagnostics};
use crate::report::progress::Progress;
use crate::report::terminal::{self, Fault};
use crate::report::{self, escape};
use crate::settings::Settings;
use crate::settings::adopted::{ConfValues, SphinxProject};

#[derive(Deserialize)]
struct Build {
    conf: PathBuf,
    sources: PathBuf,
    values: ConfValues,
    python: PathBuf,
    sys_path: Vec<PathBuf>,
    pages: Vec<Page>,
}

#[derive(Deserialize)]
struct Page {
    path: PathBuf,
    format: Format,
    autodoc: Vec<Autodoc>,
}

#[derive(Serialize)]
struct Warning {
    /// `PATH:LINE`, as Sphinx takes it.
    location: String,
    subtype: &'static str,
    message: String,
}

#[derive(Serialize)]
struct Answer {
    warnings: Vec<Warning>,
    notes: Vec<String>,
    summary: Option<String>,
    fail_build: bool,
}

fn warning(fault: &Fault<'_>) -> Warning {
    let (subtype, message) = match fault {
        Fault::Problem(problem) => ("problem", escape::one_line(&problem.message)),
        Fault::Failure(_, outcome, _) => {
            (outcome.verdict.status.name(), diagnostic::brief(outcome))
        }
    };
    Warning {
        location: format!("{}:{}", fault.place().path.display(), fault.place().line),
        subtype,
        message,
    }
}

pub fn answer() -> Result<u8> {
    let build: Build = super::read_request("the Sphinx extension")?;
    let mut notes = Vec::new();
    let project = SphinxProject::new(&build.conf, &build.sources, build.values, &mut notes)?;
    let mut settings = Settings::hosted(
        &project.layer,
        paths::folder_of(&build.conf),
        paths::current(),
    )?;
    if project.layer.options.python.is_none() {
        settings.insist().python = Some(build.python);
        settings.insist().python_path = [&project.path[..], &build.sys_path].concat();
    }
    let pages = build
        .pages
        .into_iter()
        .filter(|page| !settings.excludes(&page.path));
    let documents = pages.map(|page| Document {
        is_named: true,
        autodoc: Some(page.autodoc),
        ..Document::new(page.path, page.format)
    });

    let baseline = Baseline::load(&settings, false)?;
    let mut request = Request {
        documents: Some(documents.collect()),
        ..Request::new(&settings, &baseline, true)
    };
    request.projects.hosting_sphinx = Some(project);
    let mut report = check(request, &Progress::in_build(&settings))?;
    baseline.apply(&mut report);
    report::write_files(&report, &settings, &Diagnostics::new(&settings, None))?;
    if report.signal.is_some() {
        return Ok(report.exit_status());
    }
    let notes = notes
        .iter()
        .chain(report.all_warnings())
        .map(|text| escape::one_line(&text.to_string()))
        .collect();
    let answer = Answer {
        warnings: terminal::faults(&report, false)
            .iter()
            .map(warning)
            .collect(),
        notes,
        summary: report.has_results().then(|| terminal::counts(&report)),
        fail_build: settings.general().is_on(|source| source.fail_build),
    };
    super::print(std::io::stdout(), &serde_json::json!(answer).to_string()).map(|()| EXIT_OK)
}
