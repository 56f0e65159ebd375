//! Has the project's pytest collect, once for the whole run.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;

use super::launcher::Launcher;
use super::origin::OriginProcess;
use super::protocol::{Collect, Question};
use super::session::{Answer, LEAST_PATIENCE, Refusal, Session};
use super::slot::Slot;
use crate::document::Document;
use crate::error::{Fatal, Result};
use crate::extract::Format;
use crate::settings::options::{Start, Workdir};
use crate::settings::rules::{CollectedFile, Rules};

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CollectionResult {
    /// Nothing in the project asks for pytest, so it was not imported.
    Unneeded(()),
    /// pytest is not installed.
    Absent(()),
    Collected(Collected),
}

#[derive(Debug, Default, Deserialize)]
pub struct Collected {
    /// Those in which the tool found examples, or that it could not collect.
    pub files: BTreeMap<PathBuf, CollectedFile>,
    /// Documents that pytest does not ignore, and that no tool collects.
    pub pages: Vec<PathBuf>,
    /// `doctest_optionflags`.
    pub flags: Option<Vec<String>>,
    pub registered_flags: Vec<String>,
    /// The files of conftests and plugins.
    pub plugins: Arc<[PathBuf]>,
    /// Why its process cannot be forked, if it cannot.
    pub unfit: Option<String>,
    /// Files whose import crashed or hung.
    #[serde(skip)]
    pub fatal_files: Vec<PathBuf>,
}

/// On success, the launcher can fork documents' processes from the one that collected.
pub fn collect(
    launcher: &Launcher<'_>,
    mut collect: Collect,
    rules: Rules,
) -> Result<CollectionResult> {
    let rules = Rules {
        workdir: Workdir::Root,
        timeout: rules.timeout.max(LEAST_PATIENCE / 2),
        pytest: None,
        ..rules
    };
    let project = Document::new(launcher.settings.root.clone(), Format::Text);
    loop {
        let mut slot = Slot::new(launcher);
        let mut session = Session::new(&mut slot, &project, &rules, &[])?;
        session.keep_apart();
        let refusal = match session.ask(Question::Collect(&collect))? {
            Answer::Given(CollectionResult::Collected(mut collected)) => {
                if let Some(reason) = &collected.unfit {
                    launcher
                        .observer
                        .note(&format!("pytest starts again for each document: {reason}"));
                }
                if let Some(supervisor) = session.into_supervisor() {
                    let process = OriginProcess(supervisor);
                    if collected.unfit.is_none() && launcher.settings.run.start == Start::Fork {
                        launcher.add_origin(collect.tool, process);
                    }
                }
                collected.fatal_files = collect.fatal_files;
                return Ok(CollectionResult::Collected(collected));
            }
            Answer::Given(other) => return Ok(other),
            Answer::Refused(refusal) => refusal,
        };
        if refusal.is_interruption() {
            return Ok(CollectionResult::Unneeded(()));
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
            Some(frame) => format!("{}: {}", frame.trim(), death.silence),
            None => death.silence.to_string(),
        },
    };
    Fatal(format!(
        "cannot load the project's pytest set-up (--no-conftest does without): {cause}"
    ))
}
