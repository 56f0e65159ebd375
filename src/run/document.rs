//! Runs one document, and gives every example a verdict whatever its process does.

use std::iter::zip;
use std::sync::Arc;

use super::group::{self, GroupRun};
use super::results::DocumentResults;
use super::stopping::{RunControl, StopReason};
use super::verdicts;
use crate::compare::capture::Stream;
use crate::compare::verdict::{Status, Verdict};
use crate::diagnostic::{Code, Diagnostic};
use crate::error::Result;
use crate::plan::{Group, GroupId, GroupKind};
use crate::process::pool::SupervisorPool;
use crate::process::protocol::{Collect, FileItems, Question};
use crate::process::reason_to_confirm::ReasonToConfirm;
use crate::process::session::{Answer, Delivery, Refusal, Session};
use crate::schedule::task::{Task, unrun_verdict};
use crate::settings::rules::Snippet;
use crate::text::Place;

pub struct DocumentRun<'s, 'r> {
    pub task: Task,
    pub session: Session<'s, 'r>,
    /// The results so far.
    pub results: DocumentResults,
    /// Each group's verdicts from its first run, if this is the second.
    pub first_run: &'s [Vec<Verdict>],
    control: &'s RunControl<'s>,
    /// Whether the plan already has Python's facts. If so, a new process only loads the document,
    /// and need not describe its docstrings or items.
    has_facts: bool,
}

fn unrun_verdicts(group: &Group, otherwise: &Verdict) -> Vec<Verdict> {
    let examples = group.examples.iter();
    examples
        .map(|example| unrun_verdict(example, otherwise))
        .collect()
}

fn has_steps(group: &Group) -> bool {
    group.examples.iter().any(|example| !example.is_skipped())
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
        pool: &'s mut SupervisorPool<'r>,
        control: &'s RunControl<'s>,
    ) -> Result<Self> {
        Ok(Self {
            session: Session::new(pool, &task.document, &task.rules, warm_imports)?,
            task,
            results: DocumentResults::default(),
            first_run: &[],
            control,
            has_facts: true,
        })
    }

    pub fn run_groups(&mut self) -> Result<()> {
        while self.has_groups_left() {
            self.run_next_group()?;
        }
        Ok(())
    }

    pub fn has_groups_left(&self) -> bool {
        self.results.verdicts.len() < self.task.plan.groups.len()
    }

    /// Why the document should start over, after `learn_facts`.
    pub fn reason_to_confirm_loading(&self) -> Option<ReasonToConfirm> {
        let needs_confirming = match self.results.import_failure() {
            Some((example, verdict)) => {
                self.control
                    .needs_confirming(&self.task.document, example, verdict)
            }
            // Without a failed import, only a `:skipif:` can have ended the process.
            None => self.session.has_died(),
        };
        self.session
            .reason_to_confirm()
            .filter(|_| needs_confirming)
    }

    /// Why the group that has just ended should run again.
    pub fn reason_to_confirm_group(&self, index: usize) -> Option<ReasonToConfirm> {
        let reason = self.session.reason_to_confirm()?;
        let mut outcomes = zip(
            &self.task.plan.groups[index].examples,
            &self.results.verdicts[index],
        );
        let document = &self.task.document;
        let needs_confirming = outcomes
            .any(|(example, verdict)| self.control.needs_confirming(document, example, verdict));
        needs_confirming.then_some(reason)
    }

    /// Applies `--fail-fast`. Call this only once the group's verdicts are final.
    pub fn stop_if_group_failed(&self, index: usize) {
        let first_run = self.first_run_of(index);
        let outcomes = zip(
            &self.task.plan.groups[index].examples,
            &self.results.verdicts[index],
        );
        for (position, (example, verdict)) in outcomes.enumerate() {
            if !group::has_passed(first_run, position) {
                self.control
                    .stop_if_failed(&self.task.document, example, verdict);
            }
        }
    }

    fn first_run_of(&self, index: usize) -> &'s [Verdict] {
        self.first_run.get(index).map_or(&[], Vec::as_slice)
    }

    pub fn end(mut self) -> (Task, DocumentResults) {
        if self.session.is_open() {
            self.finish();
        }
        let output = self.session.take_output();
        self.results.stderr_at_exit = output.text(|stream| stream == Stream::Stderr);
        self.results.reason_to_confirm = self.session.reason_to_confirm();
        self.results.has_died |= self.session.has_died();
        (self.task, self.results)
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
        if let Some(docstrings) = &self.results.facts.docstrings {
            self.results.facts.standings = self.task.peers.standings(docstrings);
        }
        if !self.results.facts.is_empty() {
            self.task.plan_again(&self.results.facts);
        }
        if !self.task.plan.questions.is_empty() && !self.task.rules.compile_only {
            self.evaluate_skipifs()?;
        }
        Ok(())
    }

    /// Loads the document in a new process: gets pytest's items for it, and imports its module.
    fn load(&mut self) -> Result<Answer<()>> {
        let Some(pytest) = &self.task.rules.pytest else {
            return self.import_module();
        };
        let settings = self.session.launcher().settings;
        let runs_unreached = Collect::runs_unreached(self.task.rules.preset.collection, settings);
        let is_known = self.has_facts;
        let FileItems { items, docstrings } =
            match self.session.ask(Question::Items { is_known })? {
                Answer::Given(found) => found,
                Answer::Refused(refusal) => return Ok(Answer::Refused(refusal)),
            };
        self.session.take_output();
        self.results.facts.items.get_or_insert(items);
        if !pytest.finds_examples || (self.has_facts && runs_unreached) {
            return self.import_module();
        }
        let Some(mut docstrings) = docstrings else {
            return Ok(Answer::Given(()));
        };
        if runs_unreached {
            self.results.facts.docstrings = None;
            if let Answer::Refused(refusal) = self.import_module()? {
                return Ok(Answer::Refused(refusal));
            }
            let mut others = self.results.facts.docstrings.take().unwrap_or_default();
            others.retain(|other| {
                other.is_unreached && docstrings.iter().all(|own| own.name != other.name)
            });
            docstrings.append(&mut others);
        }
        self.results.facts.docstrings = Some(docstrings);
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
                self.results.facts.docstrings.get_or_insert(docstrings);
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
            Answer::Given(answers) => self.results.facts.answers = answers,
            Answer::Refused(refusal) if refusal.is_interruption() => return Ok(()),
            Answer::Refused(refusal) => {
                for expression in expressions {
                    self.results
                        .facts
                        .answers
                        .insert(expression.clone(), Err(refusal.to_string()));
                }
            }
        }
        self.session.take_output();
        self.task.plan_again(&self.results.facts);
        Ok(())
    }

    pub fn skip_remaining_groups(&mut self, verdict: &Verdict) {
        for group in &self.task.plan.groups[self.results.verdicts.len()..] {
            self.results.verdicts.push(unrun_verdicts(group, verdict));
        }
    }

    fn report_failed_import(&mut self, refusal: &Refusal) {
        if refusal.is_interruption() {
            return self.skip_remaining_groups(&StopReason::Interrupted.verdict());
        }
        if let Refusal::Raised(exception) = refusal
            && let Some(reason) = &exception.skip
        {
            return self.skip_remaining_groups(&Verdict::new(Status::Skipped, reason));
        }
        self.skip_remaining_groups(&StopReason::ImportFailed.verdict());

        let document = &self.task.document;
        let name: Arc<str> = document
            .module
            .as_ref()
            .map_or("", |module| &module.name)
            .into();
        let output = self.session.take_output();
        let (example, verdict) = verdicts::of_failed_import(document, &name, refusal, &output);
        let group = Group {
            id: GroupId {
                docstring: Some(name),
                kind: GroupKind::Own,
            },
            examples: vec![example],
            ..Group::default()
        };
        self.results.failed_import = Some((group, verdict));
    }

    /// Returns the index of the group that ran. After a death, the next group gets a new process.
    pub fn run_next_group(&mut self) -> Result<usize> {
        let index = self.results.verdicts.len();
        if let Some(reason) = self.control.reason_to_stop() {
            self.skip_remaining_groups(&reason.verdict());
            return Ok(index);
        }
        let group = &self.task.plan.groups[index];
        if !has_steps(group) {
            // Every example is skipped for a reason of its own, so the default verdict is never
            // used.
            self.results
                .verdicts
                .push(unrun_verdicts(group, &Verdict::default()));
            return Ok(index);
        }
        if !self.session.is_open()
            && let Answer::Refused(refusal) = self.load()?
        {
            self.report_failed_import(&refusal);
            return Ok(index);
        }

        let groups = &self.task.plan.groups;
        let settings = &self.session.launcher().settings.run;
        let group_run = GroupRun {
            document: &self.task.document,
            rules: &self.task.rules,
            control: self.control,
            pdb: settings.pdb,
            keeps_output: settings.log.is_some(),
            first_run: self.first_run_of(index),
        };
        let is_last = !groups[index + 1..].iter().any(has_steps);
        if let Delivery::Interrupted = self.session.run(group_run.steps(&groups[index]), is_last)? {
            self.skip_remaining_groups(&StopReason::Interrupted.verdict());
            return Ok(index);
        }
        let verdicts = group_run.follow(&groups[index], &mut self.session);
        self.results.verdicts.push(verdicts);
        self.results.has_died |= self.session.has_died();
        if self.session.reason_to_confirm().is_none() {
            self.stop_if_group_failed(index);
        }
        Ok(index)
    }

    fn finish(&mut self) {
        let place = Place::start_of(&self.task.document.path);
        match self.session.finish() {
            Ok(finished) => {
                self.results.problems.extend(finished.problems(&place));
                self.results.facts.pytest_warnings += finished.pytest_warnings;
                self.results.inputs = finished.inputs;
            }
            Err(death) if death.is_interruption() || !self.session.has_run_group() => {}
            Err(death) => {
                let when = "after the last example, in an exit handler or a thread";
                let problem = Diagnostic::at(
                    Code::UncleanExit,
                    &place,
                    format!("{when}: {}", death.cause),
                );
                self.results.problems.push(problem);
            }
        }
    }
}
