//! Runs and questions under settings that are not written yet.

use std::path::Path;

use serde::de::DeserializeOwned;

use super::draft::Draft;
use crate::api;
use crate::baseline::Baseline;
use crate::check::{self, Request};
use crate::error::Result;
use crate::outcome::Report;
use crate::platform;
use crate::process::interpreter::Interpreter;
use crate::process::launcher::Launcher;
use crate::process::protocol::Question;
use crate::process::questions;
use crate::process::session::Answer;
use crate::report::progress::Progress;

/// None of these writes in the project, not even bytecode.
pub struct Trials<'t> {
    pub root: &'t Path,
}

impl Trials<'_> {
    pub fn list(&self, draft: &Draft) -> Result<Report> {
        self.examine(draft, true)
    }

    /// `manner` completes "running the examples". Without a terminal, that is all that shows progress.
    pub fn run(&self, draft: &Draft, manner: &str) -> Result<Report> {
        if !draft.settings(self.root)?.run.quiet {
            let line = format!("running the examples {manner}\n");
            // Progress that cannot be shown is no reason to stop.
            let _ = platform::write_unless_stalled(std::io::stderr(), line.as_bytes());
        }
        self.examine(draft, false)
    }

    fn examine(&self, draft: &Draft, list_only: bool) -> Result<Report> {
        let settings = draft.settings(self.root)?;
        let mut request = Request {
            list_only,
            no_bytecode: true,
            ..Request::default()
        };
        let baseline = Baseline::load(&settings, true)?;
        check::examine(
            &settings,
            &mut request,
            &baseline,
            &Progress::new(&settings.run),
        )
    }

    pub fn ask<T: DeserializeOwned>(
        &self,
        draft: &Draft,
        question: Question<'_>,
    ) -> Result<Answer<T>> {
        self.with_launcher(draft, |launcher| {
            questions::ask_as_a_page(launcher, question)
        })
    }

    pub fn check_api(&self, draft: &Draft, report: &mut Report) -> Result<()> {
        self.with_launcher(draft, |launcher| api::check(report, launcher))
    }

    fn with_launcher<T>(
        &self,
        draft: &Draft,
        work: impl FnOnce(&Launcher<'_>) -> Result<T>,
    ) -> Result<T> {
        let settings = draft.settings(self.root)?;
        let progress = Progress::new(&settings.run);
        let interpreter = Interpreter::find(&settings, false)?;
        work(&Launcher::new(&settings, interpreter, &progress))
    }
}
