//! The `docheck` command.

use std::io::stdout;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use super::{print, sphinx, wants_color, watch};
use crate::baseline::Baseline;
use crate::check::{Request, check};
use crate::error::{EXIT_OK, Fatal, Result};
use crate::outcome::Report;
use crate::report::diagnostic::Diagnostics;
use crate::report::progress::Progress;
use crate::report::terminal::Terminal;
use crate::report::{self, github};
use crate::settings::Settings;
use crate::settings::options::{MODES, Options};
use crate::{paths, update};

const AFTER_HELP: &str = "\
Most options are also keys in docheck.toml, or under [tool.docheck] in pyproject.toml.

Exit status: 0 nothing wrong; 1 a failure or a problem; 2 docheck could not do its job;
5 nothing was checked; 128 + the signal when interrupted.";

/// Runs the Python examples in Markdown, reStructuredText and docstrings
#[derive(Parser)]
#[command(name = "docheck", version, after_help = AFTER_HELP, args_override_self = true, max_term_width = 110)]
struct Arguments {
    #[command(flatten)]
    options: Options,

    /// List the examples, running and importing nothing
    #[arg(long, conflicts_with_all = ["update", "update_baseline", "watch"], help_heading = MODES)]
    list: bool,

    /// Only compile the examples; safe for docs that you do not trust
    #[arg(long = "static", conflicts_with = "update", help_heading = MODES)]
    is_static: bool,

    /// Rewrite wrong expected output in place
    #[arg(long, conflicts_with = "watch", help_heading = MODES)]
    update: bool,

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
    let arguments = Arguments::parse();
    super::exit_with(|| {
        if let Some(shell) = arguments.completions {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "docheck", &mut script);
            return print(stdout(), &String::from_utf8_lossy(&script)).map(|()| EXIT_OK);
        }
        if arguments.sphinx_request {
            return sphinx::answer();
        }
        if arguments.watch {
            return watch::watch(
                || arguments.settings(),
                |settings| arguments.run(settings),
                arguments.config.as_deref(),
            );
        }
        let report = arguments.run(&arguments.settings()?)?;
        let status = report.exit_status();
        // Freeing a large report takes time that the exit does not need.
        std::mem::forget(report);
        Ok(status)
    })
}

impl Arguments {
    fn settings(&self) -> Result<Settings> {
        if !paths::current().is_absolute() {
            return Err(Fatal(
                "cannot find the current folder; it may have been deleted".to_owned(),
            ));
        }
        let mut settings = Settings::load(
            paths::current(),
            self.config.as_deref(),
            self.options.clone(),
            self.is_static,
        )?;
        if self.update_baseline {
            settings.insist().fail_fast = Some(false);
        }
        Ok(settings)
    }

    fn run(&self, settings: &Settings) -> Result<Report> {
        let mut baseline = Baseline::load(settings, self.update_baseline)?;
        let mut diagnostics = Diagnostics::new(settings, self.config.as_deref());
        diagnostics.colored = wants_color(settings, &stdout());
        let terminal = Terminal::new(settings, diagnostics);
        let request = Request {
            list_only: self.list,
            track: self.watch,
            ..Request::new(settings, &baseline, self.watch)
        };

        let is_exposed =
            terminal.is_read_by_github() && settings.general().is_on(|source| source.show_output);
        let (commands_off, commands_on) = if is_exposed {
            github::shield()
        } else {
            Default::default()
        };
        print(stdout(), &commands_off)?;
        let checked = check(request, &Progress::new(settings));
        print(
            stdout(),
            &if is_exposed {
                format!("\n{commands_on}")
            } else {
                commands_on
            },
        )?;
        let mut report = checked?;

        let mut closing = String::new();
        if self.update && report.signal.is_none() {
            update::update(&mut report);
        }
        if self.update_baseline && report.signal.is_none() {
            let count = baseline.rewrite(&report)?;
            closing = format!(
                "{} now holds {count} known failure(s)\n",
                paths::shown(&baseline.file)
            );
        }
        baseline.apply(&mut report);
        let written = report::write_files(&report, settings, &terminal.diagnostics);
        print(stdout(), &(terminal.render(&report) + &closing))?;
        written.map(|()| report)
    }
}
