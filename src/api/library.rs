//! The Python process that has imported the packages, and that is started again if it dies.

use std::path::Path;

use serde::de::DeserializeOwned;

use super::packages::Packages;
use crate::diagnostic::{Code, Diagnostic};
use crate::error::{Fatal, Result};
use crate::process::protocol::Question;
use crate::process::session::{Answer, Session};

pub struct Library<'l, 's, 'r> {
    pub packages: &'l Packages,
    pub session: Session<'s, 'r>,
    /// One for each module whose import has hung or ended a process.
    pub warnings: Vec<Diagnostic>,
    deadly: Vec<String>,
}

impl<'l, 's, 'r> Library<'l, 's, 'r> {
    pub fn new(packages: &'l Packages, mut session: Session<'s, 'r>) -> Self {
        session.disable_project_setup();
        Self {
            packages,
            session,
            warnings: Vec::new(),
            deadly: Vec::new(),
        }
    }

    /// Asks about the document at `path`. `None` if docheck is interrupted.
    pub fn ask<'q, T: DeserializeOwned>(
        &mut self,
        path: &Path,
        question: impl Fn() -> Question<'q>,
    ) -> Result<Option<T>> {
        loop {
            if !self.session.is_open() && self.import_packages()?.is_none() {
                return Ok(None);
            }
            let answer = self.session.ask(question())?;
            self.session.take_output();
            let refusal = match answer {
                Answer::Given(answer) => return Ok(Some(answer)),
                Answer::Refused(refusal) if refusal.is_interruption() => return Ok(None),
                Answer::Refused(refusal) => refusal,
            };
            let Some(module) = self.session.module_being_imported() else {
                return Err(Fatal::io("check the API in", path, refusal));
            };
            let message =
                format!("`{module}` is not checked, since it cannot be imported: {refusal}");
            let warning = Diagnostic::of_file(Code::UnimportableModule, path, message);
            self.warnings.push(warning);
            self.deadly.push(module);
        }
    }

    /// `None` if docheck is interrupted.
    fn import_packages(&mut self) -> Result<Option<()>> {
        let launcher = self.session.launcher();
        let preload = &launcher.settings.run.preload;
        for name in preload.iter().chain(&self.packages.required) {
            let question = Question::Package {
                name,
                folders: &self.packages.folders,
            };
            match self.session.ask(question)? {
                Answer::Given(()) => {}
                Answer::Refused(refusal) if refusal.is_interruption() => return Ok(None),
                Answer::Refused(refusal) => {
                    let program = launcher.interpreter.program.display();
                    return Err(Fatal(format!(
                        "{program} cannot import `{name}` for the API check: {refusal}; \
                         install it, or choose with --package and --python-path"
                    )));
                }
            }
        }
        if self.deadly.is_empty() {
            return Ok(Some(()));
        }
        match self.session.ask(Question::Avoid(&self.deadly))? {
            Answer::Given(()) => Ok(Some(())),
            Answer::Refused(refusal) if refusal.is_interruption() => Ok(None),
            Answer::Refused(refusal) => Err(Fatal(format!("the API check has failed: {refusal}"))),
        }
    }
}
