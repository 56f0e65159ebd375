//! Asks the project's own test set-up what there is to check, and plans again with the answer.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::collecting::{self, Collected, CollectionResult};
use crate::also::Also;
use crate::diagnostic::{Code, Diagnostic};
use crate::discover::{self, Projects};
use crate::document::Document;
use crate::error::Result;
use crate::outcome::{CheckedDocument, Phase};
use crate::paths;
use crate::plan::{SkipReason, is_stub_wanted};
use crate::process::launcher::Launcher;
use crate::process::protocol::Collect;
use crate::process::questions;
use crate::schedule::task::{self, Task};
use crate::settings::Settings;
use crate::settings::preset::Collection;
use crate::settings::rules::Rules;

pub struct TestSetup<'t> {
    pub launcher: &'t Launcher<'t>,
    pub projects: &'t mut Projects,
    /// False in a doc build, which names its documents.
    pub may_add_documents: bool,
}

/// What pytest made of one document.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Treatment {
    Collected,
    /// docheck finds its examples, and pytest gives them fixtures.
    OnlyFixtures,
    KilledCollection,
    LeftOut,
    /// A stub whose examples are only counted, so that pytest was not asked about it.
    NotOffered,
}

impl TestSetup<'_> {
    /// Plans the tasks that are under pytest, which may come unplanned.
    pub fn apply(&mut self, tasks: Vec<Task>) -> Result<Vec<Task>> {
        let (mut done, mut waiting): (Vec<_>, Vec<_>) = tasks
            .into_iter()
            .partition(|task| task.rules.pytest.is_none());
        let mut tools: BTreeSet<_> = waiting
            .iter()
            .map(|task| task.rules.preset.collection)
            .collect();
        // The tool may find documents where docheck has found none.
        let general = self.general_rules();
        if general.pytest.is_some()
            && self.may_add_documents
            && !self.settings().run.paths.is_empty()
        {
            tools.insert(general.preset.collection);
        }
        for tool in tools {
            let own = waiting
                .extract_if(.., |task| task.rules.preset.collection == tool)
                .collect();
            let taken = done
                .iter()
                .chain(&waiting)
                .map(|task| task.document.path.clone())
                .collect();
            done.extend(self.ask_pytest(tool, own, &taken)?);
        }
        Ok(done)
    }

    fn settings(&self) -> &Settings {
        self.launcher.settings
    }

    fn general_rules(&self) -> Rules {
        self.settings()
            .rules_for(&self.settings().root, Default::default())
    }

    /// `taken` are the documents under other presets.
    fn ask_pytest(
        &mut self,
        tool: Collection,
        tasks: Vec<Task>,
        taken: &HashSet<PathBuf>,
    ) -> Result<Vec<Task>> {
        let settings = self.launcher.settings;
        let mut collect = Collect::new(
            tool,
            &settings.run.pytest_arguments,
            settings,
            self.launcher.temporary_folder(),
        );
        collect.documents = tasks
            .iter()
            .filter(|task| is_offered(&task.document, &task.rules))
            .map(|task| task.document.path.clone())
            .collect();
        collect.paths = paths_for_pytest(tool, &collect.documents, settings);
        let general = self.general_rules();
        if self.may_add_documents
            && tool == general.preset.collection
            && tool != Collection::Docheck
        {
            collect.other_files = discover::all_files(settings);
            collect.other_files.retain(|file| !taken.contains(file));
        }

        let mut documents: Vec<_> = tasks.into_iter().map(|task| task.document).collect();
        let collection = || collecting::collect(self.launcher, collect, general);
        match self
            .launcher
            .timing
            .measure(Phase::Collection, collection)?
        {
            CollectionResult::Collected(collected) => {
                self.add_collected(&mut documents, &collected)?;
                return Ok(self.plan_with_pytest(documents, tool, &collected));
            }
            CollectionResult::Absent(()) => {
                let program = self.launcher.interpreter.program.display();
                let message = format!(
                    "the test set-up was not loaded, since pytest is not installed for {program}"
                );
                let file = self.setup_file(&documents).unwrap_or(settings.root.clone());
                self.projects
                    .warnings
                    .push(Diagnostic::of_file(Code::NoPytest, &file, message));
            }
            CollectionResult::Interrupted => {}
        }
        let plan_alone = |document: Document| {
            let rules = Rules {
                pytest: None,
                ..self.projects.rules_for(&document, settings)
            };
            Task::new(document, rules)
        };
        Ok(documents.into_par_iter().map(plan_alone).collect())
    }

    /// A conftest.py, or pytest's settings.
    fn setup_file(&mut self, documents: &[Document]) -> Option<PathBuf> {
        let settings = self.launcher.settings;
        let mut folders: BTreeSet<_> = documents
            .iter()
            .map(|document| paths::folder_of(&document.path))
            .collect();
        folders.insert(&settings.root);
        folders
            .into_iter()
            .find_map(|folder| self.projects.pytest_setup_above(folder, settings))
    }

    fn add_collected(
        &mut self,
        documents: &mut Vec<Document>,
        collected: &Collected,
    ) -> Result<()> {
        let settings = self.launcher.settings;
        let known: HashSet<_> = documents
            .iter()
            .map(|document| document.path.clone())
            .collect();
        let all = collected.files.keys().chain(&collected.fatal_files);
        let new = all.filter(|file| !known.contains(*file));
        let new = new.map(|file| discover::document_at(file.clone(), &settings.root));
        let admitted = self
            .projects
            .admit(discover::Found::just(new.collect()), settings, None)?;
        let filter = settings.run.filter.as_deref().map(Into::into);
        documents.extend(admitted.into_iter().map(|document| Document {
            filter: filter.clone(),
            ..document
        }));
        Ok(())
    }

    fn plan_with_pytest(
        &mut self,
        mut documents: Vec<Document>,
        tool: Collection,
        collected: &Collected,
    ) -> Vec<Task> {
        let turns: HashMap<_, _> = collected.order.iter().zip(0..).collect();
        documents.sort_by_key(|document| turns.get(&document.path).unwrap_or(&usize::MAX));
        self.projects
            .learn_flags(collected.flags.as_deref(), &collected.registered_flags);
        let pages: HashSet<_> = collected.pages.iter().collect();
        let treatment_of = |document: &Document, rules: &Rules| {
            let path = &document.path;
            if collected.fatal_files.contains(path) {
                return Treatment::KilledCollection;
            }
            if collected.files.contains_key(path) {
                return Treatment::Collected;
            }
            if !is_offered(document, rules) {
                return Treatment::NotOffered;
            }
            if pages.contains(path) && runs_uncollected(tool, document, rules, collected) {
                Treatment::OnlyFixtures
            } else {
                Treatment::LeftOut
            }
        };
        let plan = |document: Document| {
            let rules = self.projects.rules_for(&document, self.launcher.settings);
            let treatment = treatment_of(&document, &rules);
            task_for(document, rules, treatment, collected)
        };
        documents.into_par_iter().map(plan).collect()
    }
}

/// Loads the class that `--checker` names, to learn the flags that its module registers.
pub fn load_checker(launcher: &Launcher<'_>, projects: &mut Projects) -> Result<()> {
    if let Some(checker) = &launcher.settings.run.checker {
        let registered = questions::checkers_flags(launcher, checker)?;
        projects.learn_flags(None, &registered);
    }
    Ok(())
}

/// Ends pytest's sessions, and adds what goes wrong in that to the results.
pub fn end_sessions(launcher: &Launcher<'_>, documents: &mut Vec<CheckedDocument>) {
    let warnings_of = |tool| {
        let own = documents
            .iter()
            .filter(|checked| checked.rules.pytests_tool() == Some(tool));
        own.map(|checked| checked.facts.pytest_warnings).sum()
    };
    for problem in launcher.end_pytest_sessions(warnings_of) {
        task::add_problem(documents, problem, launcher.settings);
    }
}

/// A tool would import a stub that it is asked for.
fn is_offered(document: &Document, rules: &Rules) -> bool {
    !document.is_stub() || is_stub_wanted(document, rules)
}

/// Whether docheck finds the examples of a file that pytest neither ignores nor collects.
fn runs_uncollected(
    tool: Collection,
    document: &Document,
    rules: &Rules,
    collected: &Collected,
) -> bool {
    match tool {
        Collection::Docheck => true,
        // pytest's doctest plugin passes over a module, such as `__main__.py`, only on purpose.
        Collection::Pytest => {
            let is_module = paths::extension(&document.path) == "py";
            let has_doctest_plugin = collected.flags.is_some();
            let is_asked_for = document.is_named || rules.reading.also.contains(Also::Unreached);
            !is_module || is_asked_for || !has_doctest_plugin
        }
        Collection::Sybil | Collection::Scipy | Collection::Doctestplus => false,
    }
}

fn task_for(
    document: Document,
    mut rules: Rules,
    treatment: Treatment,
    collected: &Collected,
) -> Task {
    if treatment == Treatment::NotOffered {
        rules.pytest = None;
    }
    if treatment == Treatment::LeftOut {
        rules.pytest = None;
        // Some kinds would have its module imported after all.
        rules.reading.also = Default::default();
    }
    if let Some(pytest) = &mut rules.pytest {
        pytest.finds_examples = treatment != Treatment::OnlyFixtures;
        pytest.collected = collected.files.get(&document.path).cloned();
        pytest.plugins = collected.plugins.clone();
        pytest.starts_alone = treatment == Treatment::KilledCollection;
    }
    let mut task = Task::new(document, rules);
    if treatment == Treatment::LeftOut {
        task.plan.skip_all(&SkipReason::NotCollected);
        task.plan.diagnostics.clear();
        task.plan.needs_import = false;
    }
    task
}

/// None lets `testpaths` apply.
fn paths_for_pytest(tool: Collection, documents: &[PathBuf], settings: &Settings) -> Vec<PathBuf> {
    let mut named = discover::starting_points(settings);
    let is_covered =
        |document: &Path, named: &[PathBuf]| named.iter().any(|path| document.starts_with(path));
    let others: Vec<_> = documents
        .iter()
        .filter(|document| !is_covered(document, &named))
        .cloned()
        .collect();
    if !settings.run.has_paths && tool != Collection::Docheck && others.is_empty() {
        return Vec::new();
    }
    // pytest refuses a file that nothing collects, as one under another preset would be.
    named.retain(|path| path.is_dir() || documents.contains(path));
    named.extend(others);
    named
}
