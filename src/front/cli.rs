//! The `docheck` command.

use std::io::{stderr, stdout};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgGroup, CommandFactory, FromArgMatches, Parser};

use super::console::{self, print};
use super::{init, mdbook, sphinx, watch};
use crate::baseline::Baseline;
use crate::check::{FrontEnd, Request, check};
use crate::edit;
use crate::error::{EXIT_OK, Fatal, Result};
use crate::outcome::Report;
use crate::paths;
use crate::report::github;
use crate::report::progress::Progress;
use crate::report::renderer::Renderer;
use crate::report::terminal::Terminal;
use crate::settings::Settings;
use crate::settings::negations::with_negations;
use crate::settings::options::{MODES, Options};

/// The first argument with which `mdbook-docheck` starts this program.
const AS_PREPROCESSOR: &str = "--mdbook-preprocessor";

const AFTER_HELP: &str = "\
Most options are also keys in docheck.toml, or under [tool.docheck] in pyproject.toml.
A switch that the settings turn on is turned off by its --no- form, such as --no-fail-fast.

Exit status: 0 nothing wrong; 1 a failure, problem or finding; 2 docheck could not do its job;
5 nothing was checked; 128 + the signal when interrupted.";

/// The other modes, and what would leave a part of the project untried.
const NOT_WITH_INIT: [&str; 13] = [
    "fix",
    "list",
    "is_static",
    "api_only",
    "update",
    "update_baseline",
    "no_baseline",
    "watch",
    "pdb",
    "config",
    "filter",
    "shard",
    "fail_fast",
];

/// Runs the Python examples in Markdown, reStructuredText and docstrings
#[derive(Parser)]
#[command(name = "docheck", bin_name = "docheck")]
#[command(version, after_help = AFTER_HELP, args_override_self = true, max_term_width = 110)]
#[command(group = ArgGroup::new("edits").multiple(true))]
struct Arguments {
    #[command(flatten)]
    options: Options,

    /// Try the examples, and write settings and a baseline with which the run is green
    #[arg(long, conflicts_with_all = NOT_WITH_INIT, help_heading = MODES)]
    init: bool,

    /// List the examples, running and importing nothing
    #[arg(long, conflicts_with_all = ["update", "update_baseline", "watch"], help_heading = MODES)]
    list: bool,

    /// Only compile the examples; safe for docs that you do not trust
    #[arg(long = "static", conflicts_with_all = ["update", "api_only"], help_heading = MODES)]
    is_static: bool,

    /// Make the API check, and run no example
    #[arg(long, conflicts_with_all = ["update", "list"], help_heading = MODES)]
    api_only: bool,

    /// Rewrite wrong expected output in place
    #[arg(long, group = "edits", conflicts_with = "watch", help_heading = MODES)]
    update: bool,

    /// Let --update also replace lines that it cannot show to be output
    #[arg(long, requires = "update", help_heading = MODES)]
    force: bool,

    /// Make the fixes that are certain, and then check the mended docs
    #[arg(long, group = "edits", conflicts_with_all = ["watch", "list"], help_heading = MODES)]
    fix: bool,

    /// Let --fix rewrite the findings of the dotted name OLD, whose last part is now NEW
    #[arg(long, value_name = "OLD=NEW", requires = "fix", help_heading = MODES)]
    rename: Vec<edit::Rename>,

    /// Print what --update or --fix would change, write nothing, and exit 1 if there is a change
    #[arg(long, requires = "edits", conflicts_with = "update_baseline", help_heading = MODES)]
    diff: bool,

    /// Record today's failures as known
    #[arg(long, conflicts_with_all = ["watch", "fail_fast"], help_heading = MODES)]
    update_baseline: bool,

    /// Run again whenever a document or something it uses is saved
    #[arg(long, help_heading = MODES)]
    watch: bool,

    /// The settings file [default: the nearest docheck.toml or pyproject.toml]
    #[arg(long, value_name = "FILE", help_heading = "Other")]
    config: Option<PathBuf>,

    /// Print a completion script for a shell
    #[arg(long, value_name = "SHELL", help_heading = "Other")]
    completions: Option<clap_complete::Shell>,

    /// The Sphinx extension's private entry.
    #[arg(long, hide = true)]
    sphinx_request: bool,
}

pub fn main() -> ExitCode {
    if std::env::args_os()
        .nth(1)
        .is_some_and(|first| first == AS_PREPROCESSOR)
    {
        return mdbook::main(std::env::args_os().skip(2));
    }
    let matches = Arguments::parser().get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    console::exit_with(|| arguments.obey())
}

impl Arguments {
    fn parser() -> clap::Command {
        with_negations(Self::command())
    }

    fn obey(&self) -> Result<u8> {
        if let Some(shell) = self.completions {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Self::parser(), "docheck", &mut script);
            print(stdout(), &String::from_utf8_lossy(&script))?;
            return Ok(EXIT_OK);
        }
        if self.sphinx_request {
            return sphinx::answer();
        }
        if self.init {
            return init::init(&self.settings()?, &self.options);
        }
        if self.watch {
            let config = self.config.as_deref();
            return watch::watch(|| self.settings(), |settings| self.run(settings), config);
        }
        let report = self.run(&self.settings()?)?;
        let status = report.exit_status();
        // Freeing a large report takes time that the exit does not need.
        std::mem::forget(report);
        Ok(status)
    }

    fn settings(&self) -> Result<Settings> {
        if !paths::current().is_absolute() {
            return Err(Fatal(
                "cannot find the current folder; it may have been deleted".to_owned(),
            ));
        }
        let mut options = self.options.clone();
        for (name, value) in [("--api", options.api), ("--references", options.references)] {
            if self.is_static && value == Some(true) {
                let message =
                    format!("{name} imports the library, so it cannot be used with --static");
                return Err(Fatal(message));
            }
        }
        if self.update_baseline {
            options.fail_fast = Some(false);
        }
        let mut settings = Settings::load(
            paths::current(),
            self.config.as_deref(),
            options,
            self.is_static,
        )?;
        if self.api_only {
            settings.set_api_only();
        }
        Ok(settings)
    }

    fn run(&self, settings: &Settings) -> Result<Report> {
        let request = Request {
            list_only: self.list,
            edits: edit::Wanted {
                update: self.update,
                fix: self.fix,
                force: self.force,
                diff: self.diff,
            },
            renames: self.rename.clone(),
            update_baseline: self.update_baseline,
            cache: settings.cache_folder(self.watch),
            track_inputs: self.watch,
            ..Request::default()
        };
        let mut renderer = Renderer::new(settings, self.config.as_deref());
        renderer.colored = console::wants_color(settings.run.color, &stdout());
        let mut command = CommandOutput {
            settings,
            terminal: Terminal::new(settings, renderer),
            github_resume: None,
        };
        command.suspend_github_commands()?;
        let report = check(settings, request, &mut command);
        command.resume_github_commands()?;
        report
    }
}

struct CommandOutput<'s> {
    settings: &'s Settings,
    terminal: Terminal,
    /// The line that makes GitHub obey workflow commands again, while it does not.
    github_resume: Option<String>,
}

impl CommandOutput<'_> {
    /// With `-s`, an example could print a workflow command.
    fn suspend_github_commands(&mut self) -> Result<()> {
        if !self.terminal.is_read_by_github() || !self.settings.run.show_output {
            return Ok(());
        }
        let (suspend, resume) = github::shield();
        self.github_resume = Some(resume);
        print(stdout(), &suspend)
    }

    fn resume_github_commands(&mut self) -> Result<()> {
        match self.github_resume.take() {
            Some(resume) => print(stdout(), &format!("\n{resume}")),
            None => Ok(()),
        }
    }
}

impl FrontEnd for CommandOutput<'_> {
    fn progress(&self) -> Progress {
        Progress::new(&self.settings.run)
    }

    fn renderer(&self) -> &Renderer {
        &self.terminal.renderer
    }

    fn present(&mut self, report: &Report, baseline: &Baseline) -> Result<()> {
        self.resume_github_commands()?;
        if let Some(diff) = &report.diff {
            // Standard output holds only the diff, so that `git apply` can take it.
            if self.terminal.is_read_by_github() {
                print(stdout(), &github::shielded(diff.clone()))?;
            } else {
                print(stdout(), diff)?;
            }
            return print(stderr(), &self.terminal.render_beside_diff(report));
        }
        let mut text = self.terminal.render(report);
        if baseline.was_rewritten {
            let (file, count) = (paths::shown(&baseline.file), baseline.count());
            text.push_str(&format!("{file} now holds {count} known failure(s)\n"));
        }
        print(stdout(), &text)
    }
}
