//! What is printed when a run ends.

use anstyle::AnsiColor;

use super::fault::faults;
use super::gathering::gather;
use super::renderer::Renderer;
use super::{also, coverage, digest, escape, github, summary};
use crate::compare::verdict::Status;
use crate::diagnostic::Code;
use crate::error::EXIT_OK;
use crate::outcome::{CheckedDocument, Outcome, Report};
use crate::paths;
use crate::settings::Settings;
use crate::settings::options::Style;

const MOST_WARNINGS_AT_FIRST: usize = 4;

pub struct Terminal {
    pub renderer: Renderer,
    /// Under `--init`, even a few faults are sorted, and the advice is its own.
    pub is_first_run: bool,
    style: Style,
    quiet: bool,
    verbose: bool,
    durations: usize,
    shows_coverage: bool,
    has_settings_file: bool,
}

impl Terminal {
    pub fn new(settings: &Settings, renderer: Renderer) -> Self {
        Self {
            renderer,
            is_first_run: false,
            style: settings.run.format,
            quiet: settings.run.quiet,
            verbose: settings.run.verbose,
            durations: settings.run.durations,
            shows_coverage: settings.run.show_coverage,
            has_settings_file: settings.has_file(),
        }
    }

    /// Whether what is printed may be read as GitHub's workflow commands.
    pub fn is_read_by_github(&self) -> bool {
        self.style == Style::Github || std::env::var_os("GITHUB_ACTIONS").is_some()
    }

    pub fn render(&self, report: &Report) -> String {
        let mut lines = Vec::new();
        if self.verbose || report.is_listing {
            for (_, outcome) in report.outcomes(Outcome::is_counted) {
                lines.push(self.listed(outcome));
            }
        }
        if self.verbose {
            lines.extend(report.documents.iter().filter_map(why_not_cached));
        }
        let mut annotations = String::new();
        if self.shows_digest(report) {
            lines.extend(digest::render(report, &self.renderer, self.is_first_run));
        } else {
            let mut faults = faults(report, self.style != Style::Short);
            if self.style == Style::Human && !self.verbose {
                faults = gather(faults);
            }
            for fault in faults {
                match self.style {
                    Style::Human => lines.push(self.renderer.fault(&fault) + "\n"),
                    Style::Short => lines.push(format!(
                        "{} [{}]",
                        fault.in_one_line(),
                        fault.diagnostic.code
                    )),
                    Style::Github => {
                        annotations += &github::annotation(&fault, self.renderer.as_warnings);
                    }
                }
            }
        }
        let most_warnings = if self.is_first_run && !self.verbose {
            MOST_WARNINGS_AT_FIRST
        } else {
            usize::MAX
        };
        for warning in report.all_warnings().take(most_warnings) {
            let label = self.painted(AnsiColor::Yellow, "warning");
            lines.push(format!(
                "{label}: {} [{}]",
                escape::one_line(&warning.to_string()),
                warning.code
            ));
        }
        let unshown = report.all_warnings().count().saturating_sub(most_warnings);
        if unshown > 0 {
            lines.push(format!("{unshown} more warnings; `docheck` shows them all"));
        }
        lines.extend(self.slowest(report));
        if self.shows_coverage && !report.is_listing {
            lines.extend(coverage::Table::of(report).lines());
            lines.extend(coverage::best_step(report));
        }
        if let Some(shortfall) = coverage::shortfall(report) {
            lines.push(format!(
                "{}: {shortfall}",
                self.painted(AnsiColor::Red, "error")
            ));
        }
        if !self.quiet {
            let notes = [
                summary::how_many_are_fixable(report),
                also::what_more_could_run(report),
                coverage::note_on_comments(report),
                summary::advice_on_imports(report),
            ];
            for note in notes.into_iter().flatten() {
                lines.push(format!("{}: {note}", self.painted(AnsiColor::Cyan, "note")));
            }
        }
        if let Some(advice) = self.advice(report) {
            lines.push(format!(
                "{}: {advice}",
                self.painted(AnsiColor::Cyan, "help")
            ));
        }
        let mut text: String = lines.iter().flat_map(|line| [line, "\n"]).collect();
        if self.is_read_by_github() {
            text = github::shielded(text);
        }
        text + &annotations + &self.last_line(report)
    }

    /// What goes with the diff under `--diff`: the edits that it lacks, and the counts.
    pub fn render_beside_diff(&self, report: &Report) -> String {
        let mut lines = Vec::new();
        for (_, outcome) in report.outcomes(|outcome| outcome.verdict.status.is_wrong()) {
            if let Some(refusal) = outcome.failure().and_then(|it| it.refusal.as_ref()) {
                lines.push(format!("{}: {refusal}", outcome.example.place));
            }
        }
        let unsaved = report
            .warnings
            .iter()
            .filter(|it| it.code == Code::NotUpdated);
        lines.extend(unsaved.map(ToString::to_string));
        lines.push(
            if report.has_diff() {
                "nothing was written"
            } else {
                "there is nothing to write"
            }
            .to_owned(),
        );
        let text: String = lines
            .iter()
            .map(|line| escape::one_line(line) + "\n")
            .collect();
        text + &self.last_line(report)
    }

    fn shows_digest(&self, report: &Report) -> bool {
        self.style == Style::Human
            && !self.verbose
            && (self.is_first_run || digest::is_needed(report))
    }

    fn painted(&self, color: AnsiColor, text: &str) -> String {
        if !self.renderer.colored {
            return text.to_owned();
        }
        let style = color.on_default().bold();
        format!("{style}{text}{style:#}")
    }

    /// An example's line under `-v` and `--list`.
    fn listed(&self, outcome: &Outcome) -> String {
        let status = outcome.verdict.status;
        let place = escape::one_line(&outcome.example.place.to_string());
        let mut source = outcome.example.shown_lines().next().unwrap_or_default();
        if status == Status::Skipped {
            source += &format!(" ({})", outcome.verdict.message);
        }
        let source = escape::one_line(&source);
        let color = match status {
            Status::Pending => return format!("{place}: {source}"),
            Status::Passed | Status::Compiled => AnsiColor::Green,
            Status::Skipped | Status::Known => AnsiColor::Yellow,
            Status::Failed | Status::Error => AnsiColor::Red,
        };
        format!("{place}: {} {source}", self.painted(color, status.name()))
    }

    fn slowest(&self, report: &Report) -> Vec<String> {
        if self.durations == 0 {
            return Vec::new();
        }
        let mut timed = report.outcomes(|outcome| outcome.verdict.started > 0.0);
        if timed.is_empty() {
            return Vec::new();
        }
        timed.sort_by(|(_, a), (_, b)| b.verdict.seconds.total_cmp(&a.verdict.seconds));
        let mut lines = vec!["slowest examples:".to_owned()];
        for (_, outcome) in timed.iter().take(self.durations) {
            let example = &outcome.example;
            let seconds = outcome.verdict.seconds;
            let line = format!(
                "{seconds:8.3}s  {}  {}",
                example.place,
                example.first_line()
            );
            lines.push(escape::one_line(&line));
        }
        lines.push(summary::where_the_time_went(report));
        lines.extend(summary::repeated_imports(report));
        lines
    }

    fn advice(&self, report: &Report) -> Option<String> {
        if self.is_first_run {
            return summary::advice_on_empty_run(report);
        }
        let may_init = !self.has_settings_file && !report.is_build;
        if self.shows_digest(report) {
            return Some(summary::advice_on_digest(may_init));
        }
        if !self.quiet
            && let Some(advice) = summary::advice_on_fragments(report, may_init)
        {
            return Some(advice);
        }
        summary::advice_on_empty_run(report)
    }

    fn last_line(&self, report: &Report) -> String {
        let is_fine = report.exit_status() == EXIT_OK;
        if self.quiet && is_fine {
            return String::new();
        }
        let color = if is_fine {
            AnsiColor::Green
        } else {
            AnsiColor::Red
        };
        let counts = self.painted(color, &summary::counts(report));
        format!(
            "{} in {:.2}s\n",
            summary::with_interruption(report, &counts),
            report.seconds
        )
    }
}

fn why_not_cached(checked: &CheckedDocument) -> Option<String> {
    let reason = checked.not_cached.as_ref()?;
    let path = paths::shown(&checked.document.path);
    Some(escape::one_line(&format!("{path}: not cached: {reason}")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{checked, default_settings, prints, raises, report_of};

    #[test]
    fn the_short_format_has_a_line_for_each_failure() {
        let settings = default_settings();
        let mut terminal = Terminal::new(&settings, Renderer::new(&settings, None));
        terminal.style = Style::Short;
        terminal.verbose = true;
        let report = report_of(checked(
            "a.rst",
            ">>> a\n>>> b\n",
            [prints(""), raises("OSError")],
        ));
        assert_eq!(
            terminal.render(&report),
            "a.rst:1: passed >>> a\n\
             a.rst:2: failed >>> b\n\
             a.rst:2:1: failed: OSError [exception]\n\
             1 failed, 1 passed in 0.00s\n"
        );
    }
}
