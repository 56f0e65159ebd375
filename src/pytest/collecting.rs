//! Has the project's pytest collect, once for the whole run.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;

use crate::document::Document;
use crate::error::{Fatal, Result};
use crate::extract::Format;
use crate::process::launcher::Launcher;
use crate::process::pool::SupervisorPool;
use crate::process::protocol::{Collect, Question, SessionEnd};
use crate::process::pytest_processes::PytestProcesses;
use crate::process::session::{Answer, LEAST_TIME_TO_COLLECT, Refusal, Session};
use crate::process::supervisor::ReadySupervisor;
use crate::settings::options::{Isolation, Start, Workdir};
use crate::settings::rules::{CollectedFile, Rules};
use crate::text::Place;

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CollectionResult {
    #[serde(skip)]
    Interrupted,
    /// pytest is not installed.
    Absent(()),
    Collected(Box<Collected>),
}

#[derive(Debug, Default, Deserialize)]
pub struct Collected {
    /// Those in which the tool found examples, or that it could not collect.
    pub files: BTreeMap<PathBuf, CollectedFile>,
    /// Documents that pytest does not ignore, and that no tool collects.
    pub pages: Vec<PathBuf>,
    /// The files of its items, in the order in which it would run them.
    pub order: Vec<PathBuf>,
    /// `doctest_optionflags`.
    pub flags: Option<Vec<String>>,
    pub registered_flags: Vec<String>,
    /// The files of conftests and plugins.
    pub plugins: Arc<[PathBuf]>,
    /// Why its process cannot be forked, if it cannot.
    unfit: Option<String>,
    settings_file: Option<PathBuf>,
    /// As in `PytestProcesses`.
    most_warnings: Option<usize>,
    warnings: usize,
    /// Files whose import crashed or hung.
    #[serde(skip)]
    pub fatal_files: Vec<PathBuf>,
}

/// On success, the launcher keeps the process that collected.
pub fn collect(
    launcher: &Launcher<'_>,
    mut collect: Collect,
    rules: Rules,
) -> Result<CollectionResult> {
    let rules = Rules {
        workdir: Workdir::Root,
        timeout: rules.timeout.max(LEAST_TIME_TO_COLLECT),
        pytest: None,
        ..rules
    };
    let project = Document::new(launcher.settings.root.clone(), Format::Text);
    loop {
        let mut pool = SupervisorPool::isolated(launcher);
        let mut session = Session::new(&mut pool, &project, &rules, &[])?;
        session.disable_project_setup();
        let refusal = match session.ask(Question::Collect(&collect))? {
            Answer::Given(CollectionResult::Collected(mut collected)) => {
                collected.fatal_files.clone_from(&collect.fatal_files);
                if let Some(collector) = session.into_supervisor() {
                    keep(launcher, collector, collect, &collected, rules.timeout);
                }
                return Ok(CollectionResult::Collected(collected));
            }
            Answer::Given(other) => return Ok(other),
            Answer::Refused(refusal) => refusal,
        };
        if refusal.is_interruption() {
            return Ok(CollectionResult::Interrupted);
        }
        match (&refusal, session.file_being_collected()) {
            // The others are collected without it. Its own process will die again, and be reported.
            (Refusal::Died(_), Some(file)) if !collect.fatal_files.contains(&file) => {
                collect.fatal_files.push(file)
            }
            _ => return Err(cannot_load(&refusal)),
        }
    }
}

/// Others are forked from the collector if they can be. Otherwise it serves the first job itself.
fn keep(
    launcher: &Launcher<'_>,
    collector: ReadySupervisor,
    collect: Collect,
    collected: &Collected,
    timeout: Duration,
) {
    let is_shared = launcher.isolation_under(Some(collect.tool)) == Isolation::Worker;
    let settings_file = collected.settings_file.as_ref();
    let mut pytests = PytestProcesses {
        collect: Arc::new(collect),
        collector: None,
        is_collector_unfit: false,
        idle: Vec::new(),
        place: Place::start_of(settings_file.unwrap_or(&launcher.settings.root)),
        timeout,
        most_warnings: collected.most_warnings,
        warnings: collected.warnings,
    };
    if let Some(reason) = &collected.unfit {
        let each = if is_shared { "job" } else { "document" };
        let note = format!("pytest starts again for each {each}: {reason}");
        launcher.observer.note(&note);
    }
    if collected.unfit.is_none() && launcher.settings.run.start == Start::Fork {
        pytests.collector = Some(collector.supervisor);
    } else if is_shared {
        pytests.idle.push(collector);
    } else {
        // It may hold a port that they need. Each will tell how its own session ends.
        pytests.finish(collector.supervisor, Some(SessionEnd::First));
    }
    launcher.add_pytest_processes(pytests);
}

fn cannot_load(refusal: &Refusal) -> Fatal {
    let cause = match refusal {
        Refusal::Raised(exception) => {
            let message = exception.raised.message.trim_end();
            message
                .split_once("SetupError: ")
                .map_or(message, |(_, cause)| cause)
                .to_owned()
        }
        Refusal::Died(death) => match death
            .stack
            .lines()
            .find(|line| line.contains("conftest.py"))
        {
            Some(frame) => format!("{}: {}", frame.trim(), death.cause),
            None => death.cause.to_string(),
        },
    };
    Fatal(format!(
        "cannot load the project's pytest set-up (--no-conftest does without): {cause}"
    ))
}
