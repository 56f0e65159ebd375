//! `docheck --init`: writes the settings and the baseline, and says what to do next.

use std::io::stdout;
use std::path::Path;

use super::console::{self, print};
use crate::baseline::Baseline;
use crate::check::{FrontEnd, Request, conclude, repeat_wrong_output};
use crate::error::{EXIT_EMPTY, EXIT_OK, EXIT_WRONG, Fatal, Result};
use crate::init::{Proposal, propose};
use crate::outcome::{Report, drop_repeats};
use crate::report::progress::Progress;
use crate::report::renderer::Renderer;
use crate::report::terminal::Terminal;
use crate::report::{coverage, escape, summary};
use crate::settings::Settings;
use crate::settings::options::Options;
use crate::{paths, severity};

const FILE: &str = "docheck.toml";

/// `present` are the settings that a run would have now.
pub fn init(present: &Settings, command_line: &Options) -> Result<u8> {
    refuse_if_set_up(present)?;
    let Proposal {
        text,
        settings,
        mut report,
        warnings,
    } = propose(&present.root, command_line)?;
    let mut baseline = Baseline::load(&settings, true)?;
    let request = Request {
        no_bytecode: true,
        ..Request::default()
    };
    repeat_wrong_output(
        &settings,
        request,
        &baseline,
        &Progress::new(&settings.run),
        &mut report,
    )?;
    severity::apply(&mut report, &settings);
    let status = report.exit_status();
    let is_usable = status == EXIT_OK || status == EXIT_WRONG;
    if status == EXIT_WRONG {
        baseline.rewrite(&report)?;
    }
    if is_usable {
        let file = settings.root.join(FILE);
        paths::write_atomically(&file, text.as_bytes())
            .map_err(|cause| Fatal::io("write", &file, cause))?;
    }

    drop_repeats(&mut report.documents);
    let mut renderer = Renderer::new(&settings, None);
    renderer.colored = console::wants_color(settings.run.color, &stdout());
    let mut terminal = Terminal::new(&settings, renderer);
    terminal.is_first_run = true;
    let mut output = InitOutput {
        settings: &settings,
        text: terminal.render(&report),
        terminal,
        warnings,
        status,
    };
    conclude(&settings, report, &baseline, &mut output)?;
    Ok(if is_usable { EXIT_OK } else { status })
}

fn refuse_if_set_up(present: &Settings) -> Result<()> {
    let is_there = |file: &Path| file.symlink_metadata().is_ok();
    let file = match present.root.join(FILE) {
        file if is_there(&file) => file,
        _ if present.has_file() => present.root.join("pyproject.toml"),
        _ => return Ok(()),
    };
    Err(Fatal(format!(
        "{} has settings already, so --init changes nothing; \
         --update-baseline records today's failures",
        paths::shown(&file)
    )))
}

struct InitOutput<'s> {
    settings: &'s Settings,
    terminal: Terminal,
    /// The faults, from before they were known.
    text: String,
    warnings: Vec<String>,
    /// Of a run without the new baseline.
    status: u8,
}

impl InitOutput<'_> {
    fn next_steps(&self, report: &Report, baseline: &Baseline) -> String {
        let baseline = paths::shown(&baseline.file);
        match self.status {
            EXIT_OK => format!("Wrote {FILE}. Next, commit it, and run `docheck` in CI.\n"),
            EXIT_WRONG => format!(
                "Wrote {FILE}, and recorded what is wrong in {baseline}.\n\
                 `docheck` now gives {}, and fails only on what is new. Next:\n\
                 \x20 1. Commit both files, and run `docheck` in CI.\n\
                 \x20 2. Mend the faults above. `docheck --no-baseline` shows them again.\n\
                 \x20 3. Drop the mended ones from the baseline with `docheck --update-baseline`.\n",
                summary::counts(report)
            ),
            EXIT_EMPTY => "No file was written, since no example runs.\n".to_owned(),
            _ => "No file was written.\n".to_owned(),
        }
    }
}

fn what_was_checked(report: &Report) -> String {
    const MOST_REASONS: usize = 3;
    let mut lines = coverage::unrun(report, MOST_REASONS);
    if !lines.is_empty() {
        lines.insert(0, "Not run:".to_owned());
    }
    lines.push(coverage::in_one_line(report));
    lines.extend(coverage::best_step(report));
    format!("\n{}\n", lines.join("\n"))
}

impl FrontEnd for InitOutput<'_> {
    fn progress(&self) -> Progress {
        Progress::new(&self.settings.run)
    }

    fn renderer(&self) -> &Renderer {
        &self.terminal.renderer
    }

    fn present(&mut self, report: &Report, baseline: &Baseline) -> Result<()> {
        let mut text = format!("{}\n{}", self.text, self.next_steps(report, baseline));
        if report.signal.is_none() {
            for warning in &self.warnings {
                text += &format!("warning: {}\n", escape::one_line(warning));
            }
            text += &what_was_checked(report);
        }
        print(stdout(), &text)
    }
}
