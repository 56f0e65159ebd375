//! Asks Python questions about the project, each in a process that runs no document.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::launcher::Launcher;
use super::pool::SupervisorPool;
use super::protocol::Question;
use super::session::{Answer, LEAST_TIMEOUT, Session};
use crate::document::Document;
use crate::error::{Fatal, Result};
use crate::extract::Format;
use crate::inputs::Inputs;
use crate::settings::adopted::Adopted;
use crate::settings::adopted::sphinx::ConfValues;
use crate::settings::options::Workdir;
use crate::settings::rules::Rules;

/// A module of a package that `--module` names.
#[derive(Deserialize)]
pub struct Located {
    pub name: String,
    /// `None` for a module that is built into the interpreter.
    pub file: Option<PathBuf>,
}

/// Also returns what the file read, if inputs are tracked.
pub fn evaluate_conf(
    launcher: &Launcher<'_>,
    conf: &Path,
) -> Result<(Answer<ConfValues>, Option<Arc<Inputs>>)> {
    let question = Question::Conf {
        file: conf.to_string_lossy(),
    };
    with_session(launcher, conf, &rules_for(launcher, conf), |session| {
        let answer = session.ask(question)?;
        if !launcher.tracks_inputs || !session.is_open() {
            return Ok((answer, None));
        }
        let inputs = session.finish().ok().and_then(|finished| finished.inputs);
        Ok((answer, inputs))
    })
}

/// Finds the module `name` and all its submodules.
pub fn locate_module(launcher: &Launcher<'_>, name: &str) -> Result<Vec<Located>> {
    let root = &launcher.settings.root;
    let mut rules = rules_for(launcher, root);
    rules.python_path.push(root.join("src"));
    let cause = match ask::<Vec<Located>>(launcher, root, &rules, Question::Locate { name })? {
        Answer::Given(modules) if !modules.is_empty() => return Ok(modules),
        Answer::Given(_) => "install it, or add its folder with --python-path".to_owned(),
        Answer::Refused(refusal) => refusal.to_string(),
    };
    let program = launcher.interpreter.program.display();
    Err(Fatal(format!(
        "{program} cannot find the module `{name}`: {cause}"
    )))
}

/// The names of the flags that doctest knows once the checker has been loaded.
pub fn checkers_flags(launcher: &Launcher<'_>, checker: &str) -> Result<Vec<String>> {
    let root = &launcher.settings.root;
    match ask(
        launcher,
        root,
        &rules_for(launcher, root),
        Question::Flags { checker },
    )? {
        Answer::Given(names) => Ok(names),
        Answer::Refused(cause) => Err(Fatal(format!(
            "cannot load the checker `{checker}`: {cause}"
        ))),
    }
}

/// Asks in the working directory that a page would have, which may be a temporary folder.
pub fn ask_as_a_page<T: DeserializeOwned>(
    launcher: &Launcher<'_>,
    question: Question<'_>,
) -> Result<Answer<T>> {
    let root = &launcher.settings.root;
    let mut rules = launcher.settings.rules_for(root, Adopted::default());
    rules.timeout = rules.timeout.max(LEAST_TIMEOUT);
    ask(launcher, root, &rules, question)
}

fn rules_for(launcher: &Launcher<'_>, about: &Path) -> Rules {
    let rules = launcher.settings.rules_for(about, Adopted::default());
    Rules {
        workdir: Workdir::Root,
        // Locating a module runs none of its code, so it may search even under `--static`.
        compile_only: false,
        timeout: rules.timeout.max(LEAST_TIMEOUT),
        ..rules
    }
}

fn ask<T: DeserializeOwned>(
    launcher: &Launcher<'_>,
    about: &Path,
    rules: &Rules,
    question: Question<'_>,
) -> Result<Answer<T>> {
    with_session(launcher, about, rules, |session| session.ask(question))
}

fn with_session<T>(
    launcher: &Launcher<'_>,
    about: &Path,
    rules: &Rules,
    work: impl FnOnce(&mut Session<'_, '_>) -> Result<T>,
) -> Result<T> {
    let mut pool = SupervisorPool::isolated(launcher);
    let document = Document::new(about.to_owned(), Format::Text);
    let mut session = Session::new(&mut pool, &document, rules, &[])?;
    session.disable_project_setup();
    work(&mut session)
}
