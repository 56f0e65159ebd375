//! Runs one document, and gives every example a verdict whatever its process does.

use std::sync::Arc;

use super::ended::Ended;
use super::group::GroupRun;
use super::halt::{Brake, Halt};
use super::verdicts;
use crate::compare::capture::Stream;
use crate::compare::verdict::{Status, Verdict};
use crate::error::Result;
use crate::plan::{Facts, Group, GroupId, GroupKind};
use crate::process::protocol::{Collect, FileItems, Finished, Question};
use crate::process::session::{Answer, Delivery, Refusal, Session};
use crate::process::slot::Slot;
use crate::settings::rules::Snippet;
use crate::task::{Task, unrun_verdict};
use crate::text::{Place, Problem};

pub struct DocumentRun<'s, 'r> {
    pub task: Task,
    pub session: Session<'s, 'r>,
    brake: &'s Brake<'s>,
    keeps_output: bool,
    facts: Facts,
    /// Once it has, a process is asked only to load the document, not to describe it.
    has_facts: bool,
    /// Those of each group that has ended.
    verdicts: Vec<Vec<Verdict>>,
    /// A failed import, as a group with one example.
    failed_import: Option<(Group, Verdict)>,
    problems: Vec<Problem>,
    finished: Option<Finished>,
}

fn code_of(snippets: &[Snippet]) -> Vec<&str> {
    snippets
        .iter()
        .map(|snippet| snippet.code.as_str())
        .collect()
}

impl<'s, 'r> DocumentRun<'s, 'r> {
    pub fn new(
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
            has_facts: true,
            verdicts: Vec::new(),
            failed_import: None,
            problems: Vec::new(),
            finished: None,
        })
    }

    /// After a death, the groups that are left get a new process. But if a parent may be to blame,
    /// the whole document will run again, and they are skipped here.
    pub fn run_groups(&mut self) -> Result<()> {
        while !self.remaining_groups().is_empty() {
            if self.session.suspects_parent() && self.brake.halt().is_none() {
                self.skip_remaining_groups(&Halt::EarlierDeath.verdict());
            } else {
                self.run_remaining_groups()?;
            }
        }
        Ok(())
    }

    pub fn end(mut self) -> (Task, Ended) {
        let suspicion = self.session.take_suspicion();
        let finished = self.session.close().or(self.finished).unwrap_or_default();
        let ended = Ended {
            facts: self.facts,
            verdicts: self.verdicts.into_iter().flatten().collect(),
            failed_import: self.failed_import,
            problems: self.problems,
            finished,
            stderr_at_exit: self
                .session
                .take_output()
                .text(|stream| stream == Stream::Stderr),
            suspicion,
        };
        (self.task, ended)
    }

    fn remaining_groups(&self) -> &[Group] {
        &self.task.plan.groups[self.verdicts.len()..]
    }

    /// Asks Python what the plan depends on, and plans again with the answers.
    pub fn learn_facts(&mut self) -> Result<()> {
        self.has_facts = false;
        let loaded = self.load()?;
        self.has_facts = true;
        if let Answer::Refused(refusal) = loaded {
            self.report_failed_import(&refusal);
            return Ok(());
        }
        if let Some(docstrings) = &self.facts.docstrings {
            self.facts.standings = self.task.peers.standings(docstrings);
        }
        if !self.facts.is_empty() {
            self.task.plan_again(&self.facts);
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
            self.session.launcher().temporary_folder(),
        );
        collect.is_known = self.has_facts;
        let runs_unreached = collect.runs_unreached;
        collect.paths = vec![self.task.document.path.clone()];
        collect.documents.clone_from(&collect.paths);
        let FileItems { items, docstrings } = match self.session.ask(Question::Items(collect))? {
            Answer::Given(found) => found,
            Answer::Refused(refusal) => return Ok(Answer::Refused(refusal)),
        };
        self.session.take_output();
        self.facts.items.get_or_insert(items);
        if !pytest.finds_examples || (self.has_facts && runs_unreached) {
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
            is_known: self.has_facts,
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
        self.task.plan_again(&self.facts);
        Ok(())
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
            Ok(finished) => self.finished = Some(finished),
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
