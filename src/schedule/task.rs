//! A document with its plan, on its way to a result.

use std::sync::Arc;

use crate::compare::verdict::{Status, Verdict};
use crate::diagnostic::Diagnostic;
use crate::document::Document;
use crate::extract::Format;
use crate::extract::notebook::policy::Folder;
use crate::outcome::{self, CheckedDocument, Outcome};
use crate::plan::docstrings::peers::Peers;
use crate::plan::{self, Action, Example, Facts, Group, Plan};
use crate::settings::Settings;
use crate::settings::adopted::Adopted;
use crate::settings::options::Workdir;
use crate::settings::rules::{CollectedFile, Rules};

/// In characters of code.
const WEIGHT_OF_A_PROCESS: usize = 500;

pub struct Task {
    pub document: Document,
    pub rules: Arc<Rules>,
    pub plan: Plan,
    pub peers: Arc<Peers>,
}

/// The verdict of an example that did not run: its own reason to be skipped, or else `otherwise`.
pub fn unrun_verdict(example: &Example, otherwise: &Verdict) -> Verdict {
    match &example.action {
        Action::Skip(reason) => Verdict::new(Status::Skipped, reason.to_string()),
        Action::Run | Action::Compile => otherwise.clone(),
    }
}

/// Reports list problems by document, so a file that is none of the run's becomes one.
pub fn add_problem(documents: &mut Vec<CheckedDocument>, problem: Diagnostic, settings: &Settings) {
    let is_its_file =
        |checked: &&mut CheckedDocument| *checked.document.path == *problem.place().path;
    match documents.iter_mut().find(is_its_file) {
        Some(checked) => checked.diagnostics.push(problem),
        None => {
            let task = Task::of_problem(problem, settings);
            documents.push(task.into_checked(Facts::default(), Vec::new()));
        }
    }
}

/// A document may say where it runs.
fn adapt_rules(rules: &mut Arc<Rules>, plan: &Plan) {
    if let Some(surroundings) = &plan.surroundings {
        let rules = Arc::make_mut(rules);
        match &surroundings.folder {
            _ if rules.user_chose_workdir => {}
            Some(Folder::OfDocument) => rules.workdir = Workdir::Document,
            Some(Folder::At(folder)) => rules.notebook_folder = Some(folder.clone()),
            Some(Folder::Temporary) => rules.workdir = Workdir::Temp,
            None => {}
        }
        for (name, value) in &surroundings.variables {
            if std::env::var_os(name).is_none() {
                rules.environment.insert(name.clone(), Some(value.clone()));
            }
        }
    }
    if plan.writes_files() {
        let rules = Arc::make_mut(rules);
        rules.workdir = Workdir::Temp;
        rules.writes_files = true;
    }
}

impl Task {
    /// Reads and plans the document.
    pub fn new(document: Document, rules: impl Into<Arc<Rules>>) -> Self {
        let mut task = Self::unplanned(document, rules.into());
        task.plan = plan::plan(&task.document, &task.rules, &Facts::default());
        adapt_rules(&mut task.rules, &task.plan);
        task
    }

    /// For a document whose plan depends on what pytest says. Its folder is chosen before that.
    pub fn planned_later(document: Document, rules: Arc<Rules>) -> Self {
        let mut task = Self::unplanned(document, rules);
        if task.document.module.is_none() {
            let plan = plan::plan(&task.document, &task.rules, &Facts::default());
            adapt_rules(&mut task.rules, &plan);
        }
        task
    }

    pub fn unplanned(document: Document, rules: Arc<Rules>) -> Self {
        Self {
            document,
            rules,
            plan: Plan::default(),
            peers: Arc::default(),
        }
    }

    /// For what could not be read at all.
    pub fn of_problem(problem: Diagnostic, settings: &Settings) -> Self {
        let document = Document::new(problem.place().path.to_path_buf(), Format::Text);
        let rules = Arc::new(settings.rules_for(&document.path, Adopted::default()));
        let plan = Plan {
            diagnostics: vec![problem],
            ..Plan::default()
        };
        Self {
            document,
            rules,
            plan,
            peers: Arc::default(),
        }
    }

    /// The same document, with only these of its groups.
    pub fn with_only(&self, groups: &[Group]) -> Self {
        Self {
            document: self.document.clone(),
            rules: self.rules.clone(),
            peers: self.peers.clone(),
            plan: Plan {
                groups: groups.to_vec(),
                needs_import: self.plan.needs_import,
                ..Plan::default()
            },
        }
    }

    /// The project's tool may then have found examples that the plan does not have yet.
    pub fn is_collected_by_tool(&self) -> bool {
        self.rules
            .pytest
            .as_ref()
            .is_some_and(|pytest| pytest.finds_examples)
    }

    pub fn plan_again(&mut self, facts: &Facts) {
        let needs_import = self.plan.needs_import;
        self.plan = plan::plan(&self.document, &self.rules, facts);
        self.plan.needs_import = needs_import;
    }

    pub fn needs_python(&self) -> bool {
        self.plan.needs_import
            || self.is_collected_by_tool()
            || self.plan.examples().any(|example| !example.is_skipped())
    }

    /// A guess at how long it takes, which is the same on every machine.
    pub fn weight(&self) -> usize {
        match self.collected() {
            Some(collected) => WEIGHT_OF_A_PROCESS + collected.code_length,
            None => self.weight_of_plan(),
        }
    }

    pub fn collected(&self) -> Option<&CollectedFile> {
        self.rules.pytest.as_ref()?.collected.as_ref()
    }

    pub fn weight_of_plan(&self) -> usize {
        let unskipped = self.plan.examples().filter(|example| !example.is_skipped());
        WEIGHT_OF_A_PROCESS + unskipped.map(|example| example.source.len()).sum::<usize>()
    }

    /// The result without a run. Examples that would have run get `verdict`.
    pub fn into_unrun(self, verdict: &Verdict) -> CheckedDocument {
        let examples = self.plan.examples();
        let verdicts = examples
            .map(|example| unrun_verdict(example, verdict))
            .collect();
        self.into_checked(Facts::default(), verdicts)
    }

    /// `verdicts` has one for each of the plan's examples, in order.
    pub fn into_checked(self, facts: Facts, verdicts: Vec<Verdict>) -> CheckedDocument {
        let mut outcomes = Vec::with_capacity(verdicts.len());
        let mut verdicts = verdicts.into_iter();
        for group in self.plan.groups {
            let start = outcomes.len();
            let id = Arc::new(group.id);
            for (example, verdict) in group.examples.into_iter().zip(&mut verdicts) {
                outcomes.push(Outcome::new(example, id.clone(), verdict));
            }
            outcome::fold_consequences(&mut outcomes[start..]);
        }
        CheckedDocument {
            document: self.document,
            rules: self.rules,
            facts,
            outcomes,
            diagnostics: self.plan.diagnostics,
            files: self.plan.files,
            inputs: None,
            not_cached: None,
        }
    }
}
