//! Runs one document, and gives every example a verdict whatever its process does.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::protocol::{self, Command, Question, Step, StepResult, Stop};
use super::session::{Death, Refusal, Session};
use super::slot::Slot;
use super::worker::Silence;
use super::{Runner, Task};
use crate::compare::capture::LIMIT;
use crate::compare::verdict::{Failure, Status, Verdict};
use crate::compare::{self, Judge, Observed};
use crate::error::Result;
use crate::flags::Flags;
use crate::outcome::CheckedDocument;
use crate::plan::{self, BlockInfo, Example, Facts, Group, Kind, Origin};
use crate::text::{Place, Problem};

const STOPPED: &str = "the run stopped at an earlier failure";

struct Run<'s, 'r> {
    runner: &'r Runner<'r>,
    session: Session<'s, 'r>,
    job: Task,
    facts: Facts,
    /// For each group, those of its examples so far.
    verdicts: Vec<Vec<Verdict>>,
    inputs: Option<Arc<crate::inputs::Inputs>>,
}

pub fn run<'r>(runner: &'r Runner<'r>, slot: &mut Slot<'r>, job: Task) -> Result<CheckedDocument> {
    if let Some(reason) = runner.reason_to_stop() {
        return Ok(job.unrun(Status::Skipped, reason));
    }
    let session = Session::new(runner, slot, &job.document, &job.rules, &job.imports)?;
    let mut run = Run {
        runner,
        session,
        job,
        facts: Facts::default(),
        verdicts: Vec::new(),
        inputs: None,
    };
    if run.learn_facts()? {
        while run.verdicts.len() < run.job.plan.groups.len() {
            run.remaining_groups()?;
        }
    }
    let inputs = run.session.close().or(run.inputs);
    Ok(CheckedDocument {
        inputs,
        ..run.job.checked(run.facts, run.verdicts)
    })
}

fn is_sent(example: &Example) -> bool {
    !example.is_skipped()
}

/// Fills in the rest of a group's verdicts.
fn skip_rest(group: &Group, verdicts: &mut Vec<Verdict>, reason: &str) {
    let rest = group.examples[verdicts.len()..].iter();
    verdicts.extend(rest.map(|example| super::unrun(example, Status::Skipped, reason)));
}

impl Run<'_, '_> {
    fn import(&mut self) -> Result<std::result::Result<(), Refusal>> {
        let document = &self.job.document;
        let Some(module) = document
            .module
            .as_ref()
            .filter(|_| self.job.plan.needs_import)
        else {
            return Ok(Ok(()));
        };
        let file = module
            .import_root
            .is_some()
            .then(|| document.path.to_string_lossy());
        Ok(self
            .session
            .ask(Question::Import {
                name: &module.name,
                file,
            })?
            .map(|found| {
                self.facts.docstrings.get_or_insert(found);
                self.session.capture = Default::default();
            }))
    }

    /// Asks Python what the plan depends on. False if nothing can run.
    fn learn_facts(&mut self) -> Result<bool> {
        if let Err(refusal) = self.import()? {
            self.import_failed(refusal);
            return Ok(false);
        }
        if self.facts.docstrings.is_some() {
            self.replan();
        }
        let (rules, expressions) = (&self.job.rules, &self.job.plan.questions);
        if expressions.is_empty() || rules.compile_only {
            return Ok(true);
        }
        let [setup, cleanup] = [&rules.setup, &rules.cleanup]
            .map(|code| code.iter().map(|snippet| &*snippet.code).collect());
        self.facts.answers = match self.session.ask(Question::Skipif {
            expressions,
            setup,
            cleanup,
        })? {
            Ok(answers) => answers,
            Err(Refusal::Died(Death {
                silence: Silence::Interrupted,
                ..
            })) => return Ok(true),
            Err(refusal) => expressions
                .iter()
                .map(|text| (text.clone(), Err(refusal.describe())))
                .collect(),
        };
        self.session.capture = Default::default();
        self.replan();
        Ok(true)
    }

    fn replan(&mut self) {
        let needs_import = self.job.plan.needs_import;
        self.job.plan = plan::Plan {
            needs_import,
            ..plan::plan(&self.job.document, &self.job.rules, &self.facts)
        };
    }

    fn skip_all_remaining(&mut self, reason: &str) {
        for group in &self.job.plan.groups[self.verdicts.len()..] {
            let mut verdicts = Vec::new();
            skip_rest(group, &mut verdicts, reason);
            self.verdicts.push(verdicts);
        }
    }

    /// The import is reported as the module's setup, in a group of its own.
    fn import_failed(&mut self, refusal: Refusal) {
        let traceback = match &refusal {
            Refusal::Died(Death {
                silence: Silence::Interrupted,
                ..
            }) => {
                return self.skip_all_remaining(&refusal.describe());
            }
            Refusal::Died(death) => without_own_frames(&death.stack),
            Refusal::Raised(exception) => match &exception.skip {
                Some(reason) => return self.skip_all_remaining(reason),
                None => exception.raised.traceback.clone(),
            },
        };
        self.skip_all_remaining("its module cannot be imported");
        let document = &self.job.document;
        let name: Arc<str> = document
            .module
            .as_ref()
            .map_or("", |module| &module.name)
            .into();
        let line = first_line_in(&traceback, &document.path.to_string_lossy(), false);
        let place = Place::start_of(&document.path).on_line(line.unwrap_or(1));
        let block = BlockInfo {
            index: 0,
            place: place.clone(),
            last_line: place.line,
            title: name.clone(),
        };
        let mut example = Example::new(
            Kind::Setup,
            place,
            format!("import {name}\n"),
            Arc::new(block),
        );
        example.origin = Origin::Setting("import");
        let verdict = Verdict {
            status: Status::Error,
            message: format!("cannot import {name}: {}", refusal.describe()),
            failure: Some(Box::new(Failure {
                traceback,
                ..Failure::default()
            })),
            ..compare::captured(&example, &std::mem::take(&mut self.session.capture))
        };
        self.runner.note_wrong(&self.job.document, &example);
        self.job.plan.groups.push(Group {
            id: plan::GroupId {
                docstring: Some(name),
                kind: plan::GroupKind::Own,
            },
            examples: vec![example],
        });
        self.verdicts.push(vec![verdict]);
    }

    /// Runs the groups that are left in one process, until they are done or it dies.
    fn remaining_groups(&mut self) -> Result<()> {
        let first = self.verdicts.len();
        let has_work = self.job.plan.groups[first..]
            .iter()
            .flat_map(|group| &group.examples)
            .any(is_sent);
        if let Some(reason) = self.runner.reason_to_stop().or((!has_work).then_some("")) {
            self.skip_all_remaining(reason);
            return Ok(());
        }
        if !self.session.is_open()
            && let Err(refusal) = self.import()?
        {
            self.import_failed(refusal);
            return Ok(());
        }
        let steps = self.job.plan.groups[first..].iter().map(|group| {
            let sent = group.examples.iter().filter(|example| is_sent(example));
            sent.map(|example| {
                Step::new(
                    example,
                    &self.job.document.path,
                    self.awaits_verdict(example),
                )
            })
            .collect::<Vec<_>>()
        });
        let commands = vec![
            Command::Run(steps.filter(|steps| !steps.is_empty()).collect()),
            self.session.finish_command(),
        ];
        if let Err(death) = self.session.send(commands)? {
            self.skip_all_remaining(&death.silence.describe());
            return Ok(());
        }
        let groups = std::mem::take(&mut self.job.plan.groups);
        let survived = groups[first..].iter().all(|group| self.group(group));
        self.job.plan.groups = groups;
        match survived.then(|| self.session.await_finish()) {
            Some(Ok(inputs)) => self.inputs = inputs,
            Some(Err(death)) if death.silence != Silence::Interrupted => {
                let message = format!(
                    "after the last example, in an exit handler or a thread: {}",
                    death.silence.describe()
                );
                self.job.plan.problems.push(Problem::of_file(
                    Place::start_of(&self.job.document.path),
                    message,
                ));
            }
            _ => {}
        }
        Ok(())
    }

    fn awaits_verdict(&self, example: &Example) -> bool {
        self.runner.fail_fast
            || example.kind == Kind::Setup
            || example.flags.contains(Flags::FAIL_FAST)
    }

    /// False if the process died.
    fn group(&mut self, group: &Group) -> bool {
        let mut verdicts = Vec::with_capacity(group.examples.len());
        let mut judge = Judge::default();
        for example in &group.examples {
            if !is_sent(example) {
                verdicts.push(super::unrun(example, Status::Skipped, ""));
                continue;
            }
            let result = self.session.next_step(example.timeout);
            let observed = Observed {
                capture: std::mem::take(&mut self.session.capture),
                ..Observed::default()
            };
            let verdict = match &result {
                Ok(result) => judged(&mut judge, example, result, observed),
                Err(death) => died(example, death, &observed),
            };
            let is_wrong = verdict.status.is_wrong();
            verdicts.push(if is_wrong || self.runner.keep_output {
                verdict
            } else {
                shortened(verdict)
            });
            if is_wrong {
                self.runner.note_wrong(&self.job.document, example);
            }
            if let Err(death) = result {
                let reason = self
                    .runner
                    .reason_to_stop()
                    .filter(|_| death.silence == Silence::Interrupted);
                skip_rest(
                    group,
                    &mut verdicts,
                    reason.unwrap_or("an earlier example crashed or timed out"),
                );
                break;
            }
            if self.awaits_verdict(example) {
                self.session.reply(self.stop_after(example, is_wrong));
            }
        }
        self.verdicts.push(verdicts);
        self.session.is_open()
    }

    fn stop_after(&self, example: &Example, is_wrong: bool) -> Option<Stop> {
        if is_wrong && example.kind == Kind::Setup {
            return Some(Stop {
                reason: "its setup failed",
                run_cleanup: false,
            });
        }
        let is_stopped = self.runner.stopped.load(Ordering::Relaxed);
        (is_stopped || is_wrong && example.flags.contains(Flags::FAIL_FAST)).then_some(Stop {
            reason: STOPPED,
            run_cleanup: true,
        })
    }
}

impl Runner<'_> {
    fn reason_to_stop(&self) -> Option<&'static str> {
        let interrupted = crate::platform::interruption().map(|_| "the run was interrupted");
        interrupted.or(self.stopped.load(Ordering::Relaxed).then_some(STOPPED))
    }

    fn note_wrong(&self, document: &plan::Document, example: &Example) {
        if self.fail_fast && !self.baseline.mentions(&document.path, example) {
            self.stopped.store(true, Ordering::Relaxed);
        }
    }
}

fn judged(
    judge: &mut Judge,
    example: &Example,
    result: &StepResult,
    mut observed: Observed,
) -> Verdict {
    let verdict = match (&result.skipped, &result.raised) {
        (Some(reason), _) => Verdict::new(Status::Skipped, reason),
        (_, Some(exception)) if exception.in_condition => Verdict::new(
            Status::Error,
            exception
                .raised
                .message
                .split_once(": ")
                .map_or("", |(_, cause)| cause.trim_end()),
        ),
        (_, raised) => {
            observed.raised = raised.as_ref().map(|exception| exception.raised.clone());
            observed.exit_status = result.exit_status;
            judge.judge(example, &observed)
        }
    };
    Verdict {
        started: result.started,
        seconds: result.seconds,
        ..verdict
    }
}

fn died(example: &Example, death: &Death, observed: &Observed) -> Verdict {
    let mut verdict = Verdict {
        message: death.silence.describe(),
        ..compare::captured(example, &observed.capture)
    };
    if death.silence == Silence::Interrupted {
        return verdict;
    }
    let (file, first_line) = protocol::compiled_as(example);
    let index = first_line_in(&death.stack, &file, true).and_then(|line| match &example.origin {
        Origin::Gapped(lines) => lines.iter().position(|own| *own == line),
        _ => Some(line.checked_sub(first_line)? as usize)
            .filter(|index| *index < example.source.lines().count()),
    });
    let mut failure = Failure {
        at: index.map(|index| example.place_of(index)),
        ..Failure::default()
    };
    failure.traceback = without_own_frames(&death.stack);
    if let Silence::TimedOut(limit) = death.silence {
        verdict.seconds = limit.as_secs_f64();
        failure.hint = Some(
            "if it only needs longer, raise `--timeout` or mark its block `timeout=SECONDS`"
                .to_owned(),
        );
    }
    verdict.started = crate::outcome::now() - verdict.seconds;
    Verdict {
        status: Status::Error,
        failure: Some(Box::new(failure)),
        ..verdict
    }
}

/// The line of the outermost frame in `file`. `faulthandler` lists frames innermost first.
fn first_line_in(stack: &str, file: &str, innermost_first: bool) -> Option<u32> {
    let prefix = format!("File \"{file}\", line ");
    let mut lines = stack.lines().filter_map(|line| {
        line.trim_start()
            .strip_prefix(&prefix)?
            .split([',', ' '])
            .next()?
            .parse()
            .ok()
    });
    if innermost_first {
        lines.next_back()
    } else {
        lines.next()
    }
}

fn without_own_frames(stack: &str) -> String {
    let is_own = |line: &str| {
        ["\"<docheck ", "\"<string>\"", "\"<frozen importlib"]
            .iter()
            .any(|name| line.contains(name))
    };
    let shown = stack
        .lines()
        .filter(|line| !is_own(line) && !line.is_empty() && !line.starts_with("Extension modules"));
    let named = shown.map(|line| match line.split_once(" 0x") {
        Some((thread, rest)) if !line.starts_with(' ') => {
            format!(
                "{thread} {}\n",
                rest.split_once(' ').map_or("", |(_, rest)| rest)
            )
        }
        _ => format!("{line}\n"),
    });
    let text: String = named.collect();
    if text.contains("File \"") {
        text
    } else {
        String::new()
    }
}

/// Thousands of passing examples must not each keep megabytes of output.
fn shortened(mut verdict: Verdict) -> Verdict {
    for text in [
        &mut verdict.actual,
        &mut verdict.other_output,
        &mut verdict.stderr,
    ] {
        if text.len() > LIMIT / 128 {
            *text = crate::outcome::head_and_tail(text, LIMIT / 128).into_owned();
        }
    }
    verdict
}
