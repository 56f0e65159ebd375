//! Runs one document, and gives every example a verdict whatever its process does.

use std::sync::Arc;

use super::group::GroupRun;
use super::halt::{Brake, Halt};
use super::{near_misses, verdicts};
use crate::compare::capture::Stream;
use crate::compare::verdict::{Status, Verdict};
use crate::error::Result;
use crate::inputs::Inputs;
use crate::outcome::CheckedDocument;
use crate::paths;
use crate::plan::{self, Facts, Group, GroupId, GroupKind};
use crate::process::launcher::Slot;
use crate::process::protocol::{Collect, FileItems, Question};
use crate::process::session::{Answer, Delivery, Refusal, Session, Suspicion};
use crate::settings::rules::Snippet;
use crate::task::{Task, unrun_verdict};
use crate::text::{Place, Problem};

struct DocumentRun<'s, 'r> {
    task: Task,
    session: Session<'s, 'r>,
    brake: &'s Brake<'s>,
    keeps_output: bool,
    facts: Facts,
    /// Those of each group that has ended.
    verdicts: Vec<Vec<Verdict>>,
    /// A failed import, as a group with one example.
    failed_import: Option<(Group, Verdict)>,
    problems: Vec<Problem>,
    inputs: Option<Arc<Inputs>>,
}

pub fn run(
    task: Task,
    warm_imports: &[String],
    slot: &mut Slot<'_>,
    brake: &Brake<'_>,
) -> Result<CheckedDocument> {
    if let Some(halt) = brake.halt() {
        return Ok(task.into_unrun(&halt.verdict()));
    }
    let mut run = DocumentRun::new(task, warm_imports, slot, brake)?;
    let Some(suspicion) = run.run_to_end()? else {
        return Ok(run.into_checked());
    };

    // No list of what a fork breaks is complete, so a death counts only in a cold process.
    let launcher = run.session.launcher();
    let path = paths::shown(&run.task.document.path).to_string();
    let silence = suspicion.silence;
    launcher.observer.note(&format!(
        "{path} runs again without its warm parent: {silence}"
    ));
    let mut run = DocumentRun::new(run.into_task(), &[], slot, brake)?;
    run.session.stay_cold();
    run.run_to_end()?;
    if !run.session.has_died() {
        let reason = format!("{path} ends only without it");
        launcher.distrust(&suspicion.parent, &reason);
    }
    Ok(run.into_checked())
}

fn code_of(snippets: &[Snippet]) -> Vec<&str> {
    snippets
        .iter()
        .map(|snippet| snippet.code.as_str())
        .collect()
}

impl<'s, 'r> DocumentRun<'s, 'r> {
    fn new(
        task: Task,
        warm_imports: &[String],
        slot: &'s mut Slot<'r>,
        brake: &'s Brake<'s>,
    ) -> Result<Self> {
        Ok(Self {
            keeps_output: slot.launcher.settings.run.log.is_some(),
            session: Session::new(slot, &task.document, &task.rules, warm_imports)?,
            task,
            brake,
            facts: Facts::default(),
            verdicts: Vec::new(),
            failed_import: None,
            problems: Vec::new(),
            inputs: None,
        })
    }

    /// Stops early, with a suspicion, if a process dies that was forked from a warm parent.
    fn run_to_end(&mut self) -> Result<Option<Suspicion>> {
        self.learn_facts()?;
        loop {
            // Once the run has stopped, a second attempt would only skip what the first found.
            if self.brake.halt().is_none()
                && let Some(suspicion) = self.session.take_suspicion()
            {
                return Ok(Some(suspicion));
            }
            if self.remaining_groups().is_empty() {
                return Ok(None);
            }
            // After a death, the groups that are left get a new process.
            self.run_remaining_groups()?;
        }
    }

    /// The task as it was before this run.
    fn into_task(mut self) -> Task {
        let facts = std::mem::take(&mut self.facts);
        if !facts.is_empty() {
            self.plan_again();
        }
        self.task
    }

    fn into_checked(mut self) -> CheckedDocument {
        let inputs = self.session.close().or(self.inputs);
        let output_at_exit = self.session.take_output();
        let mut verdicts: Vec<_> = self.verdicts.into_iter().flatten().collect();
        if let Some((group, verdict)) = self.failed_import {
            self.task.plan.groups.push(group);
            verdicts.push(verdict);
        }
        self.task.plan.problems.extend(self.problems);
        let mut checked = self.task.into_checked(self.facts, verdicts);

        near_misses::add_hints(&mut checked.outcomes);
        let stderr_at_exit = output_at_exit.text(|stream| stream == Stream::Stderr);
        let warnings = near_misses::find(&checked.outcomes, &stderr_at_exit);
        checked.inputs = inputs;
        checked.warnings.extend(warnings);
        checked
    }

    fn remaining_groups(&self) -> &[Group] {
        &self.task.plan.groups[self.verdicts.len()..]
    }

    /// Asks Python what the plan depends on, and plans again with the answers.
    fn learn_facts(&mut self) -> Result<()> {
        if let Answer::Refused(refusal) = self.load()? {
            self.report_failed_import(&refusal);
            return Ok(());
        }
        if let Some(docstrings) = &self.facts.docstrings {
            self.facts.standings = self.task.peers.standings(docstrings);
        }
        if !self.facts.is_empty() {
            self.plan_again();
        }
        if !self.task.plan.questions.is_empty() && !self.task.rules.compile_only {
            self.evaluate_skipifs()?;
        }
        Ok(())
    }

    /// Brings the document into a new process: pytest's items for it, and its module.
    fn load(&mut self) -> Result<Answer<()>> {
        let Some(pytest) = &self.task.rules.pytest else {
            return self.import_module();
        };
        let mut collect = Collect::new(
            self.task.rules.preset.collection,
            &pytest.arguments,
            self.session.launcher().settings.run.also,
        );
        let runs_unreached = collect.runs_unreached;
        collect.paths = vec![self.task.document.path.clone()];
        collect.documents.clone_from(&collect.paths);
        let FileItems { items, docstrings } = match self.session.ask(Question::Items(collect))? {
            Answer::Given(found) => found,
            Answer::Refused(refusal) => return Ok(Answer::Refused(refusal)),
        };
        self.session.take_output();
        self.facts.items.get_or_insert(items);
        if !pytest.finds_examples {
            return self.import_module();
        }
        let Some(mut docstrings) = docstrings else {
            return Ok(Answer::Given(()));
        };
        if runs_unreached {
            self.facts.docstrings = None;
            if let Answer::Refused(refusal) = self.import_module()? {
                return Ok(Answer::Refused(refusal));
            }
            let mut others = self.facts.docstrings.take().unwrap_or_default();
            others.retain(|other| {
                other.is_unreached && docstrings.iter().all(|own| own.name != other.name)
            });
            docstrings.append(&mut others);
        }
        self.facts.docstrings = Some(docstrings);
        Ok(Answer::Given(()))
    }

    /// Does nothing for a page.
    fn import_module(&mut self) -> Result<Answer<()>> {
        let document = &self.task.document;
        let module = match &document.module {
            Some(module) if self.task.plan.needs_import => module,
            _ => return Ok(Answer::Given(())),
        };
        // A module that the interpreter finds by itself may be in any file.
        let mut file = None;
        if module.import_root.is_some() || document.is_stub() {
            file = Some(document.path.to_string_lossy());
        }
        match self.session.ask(Question::Import {
            name: &module.name,
            file,
        })? {
            Answer::Given(docstrings) => {
                self.facts.docstrings.get_or_insert(docstrings);
                self.session.take_output();
                Ok(Answer::Given(()))
            }
            Answer::Refused(refusal) => Ok(Answer::Refused(refusal)),
        }
    }

    fn evaluate_skipifs(&mut self) -> Result<()> {
        let expressions = &self.task.plan.questions;
        let question = Question::Skipif {
            expressions,
            setup: code_of(&self.task.rules.setup),
            cleanup: code_of(&self.task.rules.cleanup),
        };
        match self.session.ask(question)? {
            Answer::Given(answers) => self.facts.answers = answers,
            Answer::Refused(refusal) if refusal.is_interruption() => return Ok(()),
            Answer::Refused(refusal) => {
                for expression in expressions {
                    self.facts
                        .answers
                        .insert(expression.clone(), Err(refusal.to_string()));
                }
            }
        }
        self.session.take_output();
        self.plan_again();
        Ok(())
    }

    fn plan_again(&mut self) {
        let task = &mut self.task;
        let needs_import = task.plan.needs_import;
        task.plan = plan::plan(&task.document, &task.rules, &self.facts);
        task.plan.needs_import = needs_import;
    }

    fn skip_remaining_groups(&mut self, verdict: &Verdict) {
        for group in &self.task.plan.groups[self.verdicts.len()..] {
            let examples = group.examples.iter();
            self.verdicts.push(
                examples
                    .map(|example| unrun_verdict(example, verdict))
                    .collect(),
            );
        }
    }

    fn report_failed_import(&mut self, refusal: &Refusal) {
        if refusal.is_interruption() {
            return self.skip_remaining_groups(&Halt::Interrupted.verdict());
        }
        if let Refusal::Raised(exception) = refusal
            && let Some(reason) = &exception.skip
        {
            return self.skip_remaining_groups(&Verdict::new(Status::Skipped, reason));
        }
        self.skip_remaining_groups(&Halt::ImportFailed.verdict());

        let document = &self.task.document;
        let name: Arc<str> = document
            .module
            .as_ref()
            .map_or("", |module| &module.name)
            .into();
        let output = self.session.take_output();
        let (example, verdict) = verdicts::of_failed_import(document, &name, refusal, &output);
        if !self.session.suspects_parent() {
            self.brake.note_failure(document, &example, &verdict);
        }
        let group = Group {
            id: GroupId {
                docstring: Some(name),
                kind: GroupKind::Own,
            },
            examples: vec![example],
            ..Group::default()
        };
        self.failed_import = Some((group, verdict));
    }

    /// Runs the groups that are left in one process, until they are done or it dies.
    fn run_remaining_groups(&mut self) -> Result<()> {
        if let Some(halt) = self.brake.halt() {
            self.skip_remaining_groups(&halt.verdict());
            return Ok(());
        }
        let mut examples = self
            .remaining_groups()
            .iter()
            .flat_map(|group| &group.examples);
        if examples.all(|example| example.is_skipped()) {
            // Each has a reason of its own.
            self.skip_remaining_groups(&Verdict::default());
            return Ok(());
        }
        if !self.session.is_open()
            && let Answer::Refused(refusal) = self.load()?
        {
            self.report_failed_import(&refusal);
            return Ok(());
        }

        let groups = &self.task.plan.groups[self.verdicts.len()..];
        let group_run = GroupRun {
            document: &self.task.document,
            rules: &self.task.rules,
            brake: self.brake,
            pdb: self.session.launcher().settings.run.pdb,
            keeps_output: self.keeps_output,
        };
        let mut steps: Vec<_> = groups.iter().map(|group| group_run.steps(group)).collect();
        steps.retain(|steps| !steps.is_empty());
        if let Delivery::Interrupted = self.session.run(steps)? {
            self.skip_remaining_groups(&Halt::Interrupted.verdict());
            return Ok(());
        }
        for group in groups {
            self.verdicts
                .push(group_run.follow(group, &mut self.session));
            if !self.session.is_open() {
                return Ok(());
            }
        }
        self.await_finish();
        Ok(())
    }

    fn await_finish(&mut self) {
        match self.session.await_finish() {
            Ok(inputs) => self.inputs = inputs,
            Err(death) if death.is_interruption() => {}
            Err(death) => {
                let when = "after the last example, in an exit handler or a thread";
                let place = Place::start_of(&self.task.document.path);
                let problem = Problem::of_file(place, format!("{when}: {}", death.silence));
                self.problems.push(problem);
            }
        }
    }
}
