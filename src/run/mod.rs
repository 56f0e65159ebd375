//! Fans documents out over Python workers.

mod document;
pub mod interpreter;
mod parents;
mod protocol;
mod session;
mod slot;
mod worker;

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use serde::Deserialize;

pub use slot::Launcher;

use crate::baseline::Baseline;
use crate::compare::verdict::{Status, Verdict};
use crate::error::{Fatal, Result};
use crate::extract::Format;
use crate::outcome::{CheckedDocument, Observer, Outcome};
use crate::plan::{Action, Document, Example, Facts, Plan};
use crate::platform;
use crate::settings::Settings;
use crate::settings::adopted::ConfValues;
use crate::settings::options::{Isolation, Start, Workdir};
use crate::settings::rules::{Rules, Surroundings};
use protocol::Question;
use session::Session;
use slot::Slot;

/// A document that is ready to run.
pub struct Task {
    pub document: Document,
    pub rules: Arc<Rules>,
    pub plan: Plan,
    /// What its warm parent imports.
    imports: Vec<String>,
}

fn unrun(example: &Example, status: Status, reason: &str) -> Verdict {
    match &example.action {
        Action::Skip(own_reason) => Verdict::new(Status::Skipped, own_reason.to_string()),
        _ => Verdict::new(status, reason),
    }
}

impl Task {
    pub fn new(document: Document, rules: Arc<Rules>, plan: Plan) -> Self {
        Self {
            document,
            rules,
            plan,
            imports: Vec::new(),
        }
    }

    pub fn needs_python(&self) -> bool {
        self.plan.needs_import || self.plan.examples().any(|example| !example.is_skipped())
    }

    /// A guess at how long it takes, which is the same on every machine.
    pub fn weight(&self) -> usize {
        const PROCESS: usize = 500;
        PROCESS
            + self
                .plan
                .examples()
                .filter(|example| !example.is_skipped())
                .map(|example| example.source.len())
                .sum::<usize>()
    }

    pub fn unrun(self, status: Status, reason: &str) -> CheckedDocument {
        let of_group = |examples: &[Example]| {
            examples
                .iter()
                .map(|example| unrun(example, status, reason))
                .collect()
        };
        let verdicts = self
            .plan
            .groups
            .iter()
            .map(|group| of_group(&group.examples))
            .collect();
        self.checked(Facts::default(), verdicts)
    }

    pub fn checked(self, facts: Facts, verdicts: Vec<Vec<Verdict>>) -> CheckedDocument {
        let mut outcomes = Vec::with_capacity(verdicts.iter().map(Vec::len).sum());
        for (group, verdicts) in self.plan.groups.into_iter().zip(verdicts) {
            let start = outcomes.len();
            let pairs = group.examples.into_iter().zip(verdicts);
            outcomes.extend(pairs.map(|(example, verdict)| Outcome {
                example,
                group: group.id.clone(),
                verdict,
            }));
            crate::outcome::fold_consequences(&mut outcomes[start..]);
        }
        let Plan {
            problems,
            warnings,
            files,
            ..
        } = self.plan;
        CheckedDocument {
            document: self.document,
            rules: self.rules,
            facts,
            outcomes,
            problems,
            warnings,
            files,
            inputs: None,
        }
    }
}

pub struct Runner<'r> {
    pub launcher: &'r Launcher,
    observer: &'r dyn Observer,
    baseline: &'r Baseline,
    settings: &'r Settings,
    root: PathBuf,
    start: Start,
    isolation: Isolation,
    preload: Vec<String>,
    fail_fast: bool,
    /// Record each document's inputs.
    track: bool,
    keep_output: bool,
    stopped: AtomicBool,
}

/// A module of a package that `--module` names.
#[derive(Deserialize)]
pub struct Located {
    pub name: String,
    pub file: Option<PathBuf>,
}

impl<'r> Runner<'r> {
    pub fn new(
        settings: &'r Settings,
        launcher: &'r Launcher,
        baseline: &'r Baseline,
        observer: &'r dyn Observer,
        track: bool,
    ) -> Self {
        let general = settings.general();
        Self {
            launcher,
            observer,
            baseline,
            settings,
            root: settings.root.clone(),
            start: general
                .last(|source| source.start)
                .unwrap_or(platform::DEFAULT_START),
            isolation: general.chosen(|source| source.isolation),
            preload: general.joined(|source| &source.preload),
            fail_fast: general.is_on(|source| source.fail_fast),
            track,
            keep_output: general.last(|source| source.log.as_ref()).is_some(),
            stopped: AtomicBool::new(false),
        }
    }

    fn ask_once<T: serde::de::DeserializeOwned>(
        &'r self,
        about: &Path,
        question: Question<'_>,
    ) -> Result<std::result::Result<T, String>> {
        let mut rules = self.settings.rules_for(about, Surroundings::default());
        rules
            .python_path
            .extend(matches!(question, Question::Locate { .. }).then(|| self.root.join("src")));
        // Fault a module runs none of its code, so it may search the project even under `--static`.
        let rules = Rules {
            workdir: Workdir::Root,
            compile_only: false,
            timeout: rules.timeout.max(slot::STARTUP_LIMIT / 6),
            ..rules
        };
        let mut slot = Slot::new(self.launcher);
        let session = Session::new(
            self,
            &mut slot,
            &Document::new(about.to_owned(), Format::Text),
            &rules,
            &[],
        )?;
        let mut session = session.for_one_question();
        let answer = session.ask(question)?;
        Ok(answer.map_err(|refusal| refusal.describe()))
    }

    pub fn evaluate_conf(&'r self, conf: &Path) -> Result<std::result::Result<ConfValues, String>> {
        self.ask_once(
            conf,
            Question::Conf {
                file: conf.to_string_lossy(),
            },
        )
    }

    pub fn locate_module(&'r self, name: &str) -> Result<Vec<Located>> {
        let cause = match self.ask_once::<Vec<Located>>(&self.root, Question::Locate { name })? {
            Ok(found) if !found.is_empty() => return Ok(found),
            Ok(_) => "install it, or add its folder with --python-path".to_owned(),
            Err(cause) => cause,
        };
        Err(Fatal(format!(
            "{} cannot find the module `{name}`: {cause}",
            self.launcher.interpreter.program.display()
        )))
    }

    /// Runs the jobs on the current rayon pool, one on each thread at a time.
    pub fn run(&'r self, mut jobs: Vec<Task>) -> Result<Vec<CheckedDocument>> {
        let threads = rayon::current_num_threads();
        let mut imports: Vec<_> = jobs
            .iter()
            .map(|job| parents::leading_imports(&job.document, &job.plan))
            .collect();
        parents::keep_shared(&mut imports, threads);
        jobs.iter_mut()
            .zip(imports)
            .for_each(|(job, imports)| job.imports = imports);
        self.observer.starting(jobs.len());

        let serial: Vec<_> = jobs.extract_if(.., |job| job.plan.serial).collect();
        if threads > 1 {
            order_for_speed(&mut jobs);
        }
        let queue = Mutex::new(jobs.into_iter());
        let shares = rayon::broadcast(|_| self.work(|| queue.lock().ok()?.next()));
        let mut serial = serial.into_iter();
        let last = (serial.len() > 0).then(|| self.work(|| serial.next()));
        shares
            .into_iter()
            .chain(last)
            .try_fold(Vec::new(), |mut all, share| {
                all.extend(share?);
                Ok(all)
            })
    }

    fn work(&'r self, next_job: impl FnMut() -> Option<Task>) -> Result<Vec<CheckedDocument>> {
        let mut slot = Slot::new(self.launcher);
        std::iter::from_fn(next_job)
            .map(|job| {
                document::run(self, &mut slot, job)
                    .inspect(|checked| self.observer.finished(checked))
                    .inspect_err(|_| self.stopped.store(true, Ordering::Relaxed))
            })
            .collect()
    }
}

/// Documents that share a parent stay together, so that a slot needs one at a time; otherwise the longest go first.
fn order_for_speed(jobs: &mut [Task]) {
    let mut longest: HashMap<Vec<String>, usize> = HashMap::new();
    for job in jobs.iter() {
        let weight = longest.entry(job.imports.clone()).or_default();
        *weight = job.weight().max(*weight);
    }
    jobs.sort_by_cached_key(|job| {
        let folder = (job.rules.workdir == Workdir::Document)
            .then(|| job.document.path.parent().map(Path::to_owned));
        (
            Reverse(longest[&job.imports]),
            job.imports.clone(),
            folder,
            Reverse(job.weight()),
        )
    });
}
