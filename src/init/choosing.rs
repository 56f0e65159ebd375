//! The order in which settings are tried. One that does not help is left out.

use std::path::Path;
use std::time::Instant;

use super::draft::Draft;
use super::imports;
use super::places::Places;
use super::styles::{self, Choice, Effect, Plain};
use super::tools::{SphinxInUse, ToolInUse, sphinx_as_second_tool, tool_in_use};
use super::trials::Trials;
use crate::compare::cause::Cause;
use crate::compare::verdict::Lack;
use crate::diagnostic::Category;
use crate::discover::{OwnPackages, own_packages};
use crate::error::{EXIT_EMPTY, Result};
use crate::outcome::{Outcome, Report};
use crate::plan::Kind;
use crate::process::presumed_imports::PresumedImport;
use crate::process::protocol::Question;
use crate::process::session::Answer;
use crate::settings::Settings;
use crate::settings::options::{Options, Tool};
use crate::{paths, platform};

/// Docs that were never run may start a server, and would hold up each trial for a minute.
const SHORT_TIMEOUT: i64 = 15;

pub struct Proposal {
    /// Of the settings file.
    pub text: String,
    pub settings: Settings,
    /// Of a run under those settings.
    pub report: Report,
    /// What the user should know of the settings that did not work.
    pub warnings: Vec<String>,
}

struct Chooser<'c> {
    trials: Trials<'c>,
    own: OwnPackages,
    draft: Draft,
    warnings: Vec<String>,
}

pub fn propose(root: &Path, command_line: &Options) -> Result<Proposal> {
    let started = Instant::now();
    let mut chooser = Chooser {
        trials: Trials { root },
        own: own_packages(root),
        draft: Draft::new(command_line)?,
        warnings: Vec::new(),
    };
    let tool = tool_in_use(root);
    // Sphinx tests nothing outside its own folder.
    let may_test_any_file = match command_line.compat {
        Some(preset) => preset != Tool::Sphinx,
        None => tool
            .as_ref()
            .is_some_and(|tool| tool.preset != Some("sphinx")),
    };
    chooser.choose_places(may_test_any_file)?;
    chooser.take_precautions(tool.is_some());
    let is_importable = chooser.choose_python_path()?;
    let has_tool = tool.is_some();
    let mut report = chooser.run_with_tool(tool)?;
    if report.signal.is_none() {
        // Under a tool that is in use, the docs are written for that tool.
        report = if has_tool {
            let report = chooser.add_second_tool(report)?;
            chooser.choose_setup(report)?
        } else {
            chooser.choose_styles_and_setup(report)?
        };
    }
    if is_importable && report.signal.is_none() {
        chooser.choose_api(&mut report);
    }
    chooser.drop_needless_precautions(&report);
    report.signal = platform::interruption();
    report.seconds = started.elapsed().as_secs_f64();
    Ok(Proposal {
        text: chooser.draft.text(),
        settings: chooser.draft.settings(root)?,
        report,
        warnings: chooser.warnings,
    })
}

impl Chooser<'_> {
    fn choose_places(&mut self, has_tool: bool) -> Result<()> {
        let mut with_all_files = self.draft.clone();
        with_all_files.choose("docstrings", true, "");
        with_all_files.choose("also", vec!["notebooks"], "");
        let places = Places {
            root: self.trials.root,
            own: &self.own,
            has_tool,
        };
        places.choose(&self.trials.list(&with_all_files)?, &mut self.draft);
        Ok(())
    }

    fn take_precautions(&mut self, has_tool: bool) {
        let reason = "Each document runs in an empty folder. With \"root\", it could use the project's files.";
        // Examples that a tool runs today may count on its working folder.
        if !has_tool {
            self.draft.choose("workdir", "temp", reason);
        }
        self.draft.choose(
            "no-network",
            true,
            "Skip the examples that use the network.",
        );
        if !has_tool {
            let reason = "Seconds for each example. Some took longer, and may never end.";
            self.draft.choose("timeout", SHORT_TIMEOUT, reason);
        }
    }

    fn drop_needless_precautions(&mut self, report: &Report) {
        let uses_network = |outcome: &Outcome| outcome.verdict.lacks == Some(Lack::Network);
        if report.outcomes(uses_network).is_empty() {
            self.draft.withdraw("no-network");
        }
        let has_timed_out = |outcome: &Outcome| outcome.verdict.cause() == Some(Cause::Timeout);
        if report.outcomes(has_timed_out).is_empty() {
            self.draft.withdraw("timeout");
        }
    }

    /// Returns whether the project has packages, and all can be imported.
    fn choose_python_path(&mut self) -> Result<bool> {
        let Some(folder) = &self.own.folder else {
            return Ok(false);
        };
        let as_installed = self.draft.clone();
        let is_on_path = folder == self.trials.root;
        if !is_on_path {
            let folder = paths::relative(folder, self.trials.root);
            self.draft.choose(
                "python-path",
                vec![folder],
                "Where the library is imported from.",
            );
        }
        let Some(complaint) = self.try_importing(&self.draft)? else {
            return Ok(true);
        };
        // Only an installed copy may have the compiled or generated parts.
        if !is_on_path && self.try_importing(&as_installed)?.is_none() {
            self.draft = as_installed;
            return Ok(true);
        }
        self.warnings.push(format!(
            "{complaint}. If that is your library, activate an environment that has it, \
             delete the new files, and run --init again"
        ));
        Ok(false)
    }

    /// What went wrong, if anything did.
    fn try_importing(&self, draft: &Draft) -> Result<Option<String>> {
        for name in &self.own.names {
            let question = Question::Package { name, folders: &[] };
            if let Answer::Refused(refusal) = self.trials.ask::<()>(draft, question)? {
                return Ok(Some(format!("`{name}` cannot be imported: {refusal}")));
            }
        }
        Ok(None)
    }

    fn run_with_tool(&mut self, tool: Option<ToolInUse>) -> Result<Report> {
        let Some(ToolInUse { preset, file }) = tool else {
            return self.trials.run(&self.draft, "as they are");
        };
        if self.draft.is_given("compat") {
            return self.trials.run(&self.draft, "as they are");
        }
        let without_tool = self.draft.clone();
        match preset {
            Some(preset) => {
                let reason = format!("Give the verdicts of the tool that {file} uses.");
                self.draft.choose("compat", preset, reason);
            }
            None => {
                let reason = format!("Give examples pytest's fixtures, as {file} does.");
                self.draft.choose("conftest", true, reason);
            }
        }
        let obstacle = match self.trials.run(&self.draft, "as they are") {
            Ok(report) if report.exit_status() != EXIT_EMPTY => return Ok(report),
            Ok(_) => "it runs no example".to_owned(),
            Err(error) => error.to_string(),
        };
        self.warnings.push(format!(
            "the settings do without the tool that {file} uses, since that did not work: {obstacle}"
        ));
        self.draft = without_tool;
        self.trials.run(&self.draft, "without the project's tool")
    }

    /// A project may test its docstrings with one tool, and its Sphinx pages with Sphinx.
    fn add_second_tool(&mut self, before: Report) -> Result<Report> {
        let Some(SphinxInUse { folder, file }) = sphinx_as_second_tool(self.trials.root) else {
            return Ok(before);
        };
        if self.draft.is_given("compat") {
            return Ok(before);
        }
        let mut table = toml::Table::new();
        table.insert(
            "paths".to_owned(),
            vec![format!("/{}", globset::escape(&folder))].into(),
        );
        table.insert("compat".to_owned(), "sphinx".into());
        let reason = format!("These pages are tested by Sphinx, as {file} shows.");
        self.draft.choose("override", vec![table], reason);
        match self
            .trials
            .run(&self.draft, "with Sphinx's rules for its pages")
        {
            Ok(after) if after.summary().passed >= before.summary().passed => Ok(after),
            _ => {
                self.draft.withdraw("override");
                Ok(before)
            }
        }
    }

    /// Returns the report for the settings that it leaves.
    fn choose_styles_and_setup(&mut self, plain_report: Report) -> Result<Report> {
        let plain = Plain::of(&plain_report);
        let passed_plainly = plain_report.summary().passed;
        drop(plain_report);
        styles::choose(&styles::ALL, &mut self.draft);
        let report = self
            .trials
            .run(&self.draft, "with scripts, literal blocks and house styles")?;
        // A block may pass only once it has the imports that its page takes for granted.
        let mut report = self.choose_setup(report)?;
        let effects = styles::ALL.map(|choice| (choice, choice.effect(&report, &plain)));
        let gains = effects.iter().filter(|(_, effect)| *effect == Effect::Gain);
        let mut kept: Vec<_> = gains.map(|(choice, _)| *choice).collect();
        let mut is_outdated = effects.iter().any(|(_, effect)| *effect == Effect::NoGain);
        // The blocks that now run too may have spoilt more than they gained.
        let has_harmed = 2 * report.summary().passed < passed_plainly;
        if has_harmed && !kept.contains(&Choice::Scripts) {
            kept.retain(|choice| !matches!(choice, Choice::Also(_)));
            is_outdated = true;
        }
        styles::choose(&kept, &mut self.draft);
        if is_outdated && report.signal.is_none() {
            report = self
                .trials
                .run(&self.draft, "with the settings that helped")?;
        }
        self.choose_isolation(report)
    }

    /// Some pages hold a series of whole programs, each of which trips over what the last has left.
    fn choose_isolation(&mut self, before: Report) -> Result<Report> {
        let may_be_spoilt = |it: &Outcome| {
            let is_later_block = it.example.kind == Kind::Code && it.example.block.index > 1;
            is_later_block && matches!(it.verdict.cause(), Some(Cause::Exception | Cause::Output))
        };
        if before.signal.is_some() || before.outcomes(may_be_spoilt).is_empty() {
            return Ok(before);
        }
        self.draft
            .choose("isolated", true, "Each block is a program of its own.");
        let after = self
            .trials
            .run(&self.draft, "with a namespace for each block")?;
        if after.signal.is_some() || after.summary().passed > before.summary().passed {
            return Ok(after);
        }
        self.draft.withdraw("isolated");
        Ok(before)
    }

    /// Returns the report for the settings that it leaves.
    fn choose_setup(&mut self, before: Report) -> Result<Report> {
        let undefined = imports::count_undefined(&before);
        if undefined == 0 || before.signal.is_some() {
            return Ok(before);
        }
        let question = Question::Presumed {
            packages: &self.own.names,
            groups: imports::groups_that_ran(&before),
        };
        let mut presumed: Vec<PresumedImport> = match self.trials.ask(&self.draft, question)? {
            Answer::Given(presumed) => presumed,
            Answer::Refused(refusal) => {
                self.warnings.push(format!(
                    "cannot tell which imports the pages lack: {refusal}"
                ));
                return Ok(before);
            }
        };
        while !presumed.is_empty() {
            let reason = "Imports that the pages take for granted. They run before each group.";
            self.draft
                .choose("setup", imports::statements(&presumed), reason);
            let after = self
                .trials
                .run(&self.draft, "with the imports that pages take for granted")?;
            if after.signal.is_some() {
                return Ok(after);
            }
            let count = presumed.len();
            imports::drop_those_used_by(&mut presumed, &imports::broken(&before, &after));
            if presumed.len() < count {
                continue;
            }
            // An example that now gets further may undo what a later one passed by.
            if after.summary().passed >= before.summary().passed {
                return Ok(after);
            }
            break;
        }
        self.draft.withdraw("setup");
        Ok(before)
    }

    fn choose_api(&mut self, report: &mut Report) {
        let mut checks = vec![
            (
                "api",
                "Also check the names and arguments that examples use, even where they cannot run.",
            ),
            (
                "references",
                "Also check the links, signatures and parameter lists in the prose.",
            ),
        ];
        checks.retain(|(key, _)| !self.draft.is_given(key));
        if checks.is_empty() {
            return;
        }
        for (key, reason) in &checks {
            self.draft.choose(key, true, *reason);
        }
        if let Err(error) = self.trials.check_api(&self.draft, report) {
            self.warnings
                .push(format!("the settings do without the API check: {error}"));
            for (key, _) in checks {
                self.draft.withdraw(key);
            }
            report.has_api_check = false;
            report.references = None;
            for checked in &mut report.documents {
                checked
                    .diagnostics
                    .retain(|it| it.category() != Category::Finding);
            }
        }
    }
}
