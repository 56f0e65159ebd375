//! What is printed when a run ends.

use std::collections::HashMap;

use anstyle::{AnsiColor, Style as Ink};

use super::diagnostic::Diagnostics;
use super::{escape, github};
use crate::compare::verdict::Status;
use crate::error::EXIT_EMPTY;
use crate::outcome::{CheckedDocument, Outcome, Report, Summary};
use crate::paths;
use crate::plan::Kind;
use crate::settings::Settings;
use crate::settings::options::Style;
use crate::text::{Place, Problem};

/// From this many plain blocks that look like fragments, the summary says how to adopt docheck gradually.
const MANY_FRAGMENTS: usize = 5;

pub struct Terminal {
    pub diagnostics: Diagnostics,
    style: Style,
    quiet: bool,
    verbose: bool,
    durations: usize,
}

/// A problem, or a failure with those that only follow from it.
pub enum Fault<'r> {
    Problem(&'r Problem),
    Failure(&'r CheckedDocument, &'r Outcome, Vec<&'r Outcome>),
}

impl Fault<'_> {
    pub fn place(&self) -> &Place {
        match self {
            Self::Problem(problem) => &problem.place,
            Self::Failure(_, outcome, _) => outcome.at(),
        }
    }
}

/// In order of path and line.
pub fn faults(report: &Report, fold: bool) -> Vec<Fault<'_>> {
    let mut faults: Vec<_> = report.problems().into_iter().map(Fault::Problem).collect();
    for checked in &report.documents {
        let mut causes = HashMap::new();
        for outcome in checked
            .outcomes
            .iter()
            .filter(|outcome| outcome.verdict.status.is_wrong())
        {
            let cause = outcome
                .failure()
                .and_then(|failure| failure.follows.as_ref())
                .filter(|_| fold);
            match cause
                .and_then(|place| causes.get(&(&outcome.group, place)))
                .map(|index: &usize| &mut faults[*index])
            {
                Some(Fault::Failure(_, _, followers)) => followers.push(outcome),
                _ => {
                    causes.insert((&outcome.group, &outcome.example.place), faults.len());
                    faults.push(Fault::Failure(checked, outcome, Vec::new()));
                }
            }
        }
    }
    faults.sort_by(|a, b| a.place().cmp(b.place()));
    faults
}

/// Such as `12 passed, 2 skipped`.
pub fn counts(report: &Report) -> String {
    let Summary {
        passed,
        compiled,
        failed,
        error,
        skipped,
        known,
        problems,
        pending,
        cached,
    } = report.summary();
    let plural = |count: usize, word: &str| format!("{word}{}", if count == 1 { "" } else { "s" });
    let parts = [
        (pending, plural(pending, "example")),
        (failed, "failed".to_owned()),
        (error, plural(error, "error")),
        (problems, plural(problems, "problem")),
        (passed, "passed".to_owned()),
        (compiled, "compiled".to_owned()),
        (known, "known".to_owned()),
        (skipped, "skipped".to_owned()),
    ];
    let words: Vec<_> = parts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, word)| format!("{count} {word}"))
        .collect();
    let asides = [(cached, "cached"), (report.updated, "updated")]
        .into_iter()
        .filter(|(count, _)| *count > 0);
    let asides: String = asides
        .map(|(count, word)| format!(" ({count} {word})"))
        .collect();
    if words.is_empty() {
        "no examples".to_owned()
    } else {
        words.join(", ") + &asides
    }
}

fn located(place: &Place, text: &str) -> String {
    format!(
        "{}:{}: {}",
        escape::one_line(&place.to_string()),
        place.column,
        escape::one_line(text)
    )
}

impl Terminal {
    pub fn new(settings: &Settings, diagnostics: Diagnostics) -> Self {
        Self {
            diagnostics,
            style: settings.run.format,
            quiet: settings.run.quiet,
            verbose: settings.run.verbose,
            durations: settings.run.durations,
        }
    }

    fn painted(&self, color: AnsiColor, text: &str) -> String {
        let ink = if self.diagnostics.colored {
            color.on_default().bold()
        } else {
            Ink::new()
        };
        format!("{ink}{text}{ink:#}")
    }

    /// Whether what is printed may be read as GitHub's workflow commands.
    pub fn is_read_by_github(&self) -> bool {
        self.style == Style::Github || std::env::var_os("GITHUB_ACTIONS").is_some()
    }

    pub fn render(&self, report: &Report) -> String {
        let mut lines = self.listing(report);
        let mut annotations = String::new();
        for fault in faults(report, self.style != Style::Short) {
            match (self.style, &fault) {
                (Style::Github, _) => {
                    annotations += &github::annotation(&fault, self.diagnostics.as_warnings)
                }
                (Style::Human, Fault::Problem(problem)) => {
                    lines.push(self.diagnostics.problem(problem) + "\n")
                }
                (Style::Human, Fault::Failure(checked, outcome, followers)) => {
                    lines.push(self.diagnostics.failure(checked, outcome, followers) + "\n");
                }
                (Style::Short, Fault::Problem(problem)) => lines.push(located(
                    &problem.place,
                    &format!("problem: {}", problem.message),
                )),
                (Style::Short, Fault::Failure(_, outcome, _)) => {
                    lines.push(located(
                        outcome.at(),
                        &format!(
                            "{}: {}",
                            outcome.verdict.status.name(),
                            outcome.verdict.message
                        ),
                    ));
                }
            }
        }
        let warning = self.painted(AnsiColor::Yellow, "warning");
        lines.extend(
            report
                .all_warnings()
                .map(|text| format!("{warning}: {}", escape::one_line(&text.to_string()))),
        );
        lines.extend(self.slowest(report));
        lines.extend(
            self.advice(report)
                .map(|text| format!("{}: {text}", self.painted(AnsiColor::Cyan, "help"))),
        );
        let text: String = lines.iter().flat_map(|line| [line, "\n"]).collect();
        let text = if self.is_read_by_github() {
            github::shielded(text)
        } else {
            text
        };
        text + &annotations + &self.summary(report)
    }

    /// One line for each example: all under `-v`, and those that `--list` found.
    fn listing(&self, report: &Report) -> Vec<String> {
        let is_shown =
            |outcome: &Outcome| outcome.is_counted() && (self.verbose || report.is_listing);
        let lines = report.outcomes(is_shown).into_iter().map(
            |(
                _,
                Outcome {
                    example, verdict, ..
                },
            )| {
                let status = match verdict.status {
                    Status::Pending => String::new(),
                    Status::Passed | Status::Compiled => {
                        self.painted(AnsiColor::Green, verdict.status.name()) + " "
                    }
                    Status::Skipped | Status::Known => {
                        self.painted(AnsiColor::Yellow, verdict.status.name()) + " "
                    }
                    Status::Failed | Status::Error => {
                        self.painted(AnsiColor::Red, verdict.status.name()) + " "
                    }
                };
                let source = example.shown_lines().next().unwrap_or_default();
                let reason = if verdict.status == Status::Skipped {
                    format!(" ({})", verdict.message)
                } else {
                    String::new()
                };
                format!(
                    "{}: {status}{}",
                    escape::one_line(&example.place.to_string()),
                    escape::one_line(&(source + &reason))
                )
            },
        );
        lines.collect()
    }

    fn slowest(&self, report: &Report) -> Vec<String> {
        let mut timed =
            report.outcomes(|outcome| self.durations > 0 && outcome.verdict.started > 0.0);
        timed.sort_by(|(_, a), (_, b)| b.verdict.seconds.total_cmp(&a.verdict.seconds));
        let lines = timed.iter().take(self.durations).map(
            |(
                _,
                Outcome {
                    example, verdict, ..
                },
            )| {
                escape::one_line(&format!(
                    "{:8.3}s  {}  {}",
                    verdict.seconds,
                    example.place,
                    example.first_line()
                ))
            },
        );
        (!timed.is_empty())
            .then(|| "slowest examples:".to_owned())
            .into_iter()
            .chain(lines)
            .collect()
    }

    fn advice(&self, report: &Report) -> Option<String> {
        let is_fragment = |outcome: &Outcome| {
            let raised = outcome
                .failure()
                .and_then(|failure| failure.raised.as_deref());
            outcome.example.kind == Kind::Code
                && outcome.verdict.status == Status::Failed
                && matches!(
                    raised,
                    Some(
                        "NameError"
                            | "SyntaxError"
                            | "IndentationError"
                            | "ModuleNotFoundError"
                            | "FileNotFoundError"
                    )
                )
        };
        let fragments = report.outcomes(is_fragment).len();
        if fragments >= MANY_FRAGMENTS && !self.quiet {
            return Some(format!(
                "{fragments} plain blocks look like fragments that were never meant to run. To adopt docheck gradually:\n\
                 \x20 --update-baseline       record today's failures, and fail only on new ones\n\
                 \x20 --code-blocks compile   check plain blocks for syntax alone (or `skip` them)\n\
                 \x20 `no_run` or `ignore`    mark one block"
            ));
        }
        if report.exit_status() != EXIT_EMPTY {
            return None;
        }
        let cause = match (&report.documents[..], report.summary().skipped) {
            ([], _) => {
                "no Markdown or RST file was found that is not excluded; for .py files add --docstrings".to_owned()
            }
            (_, 1..) => "every example was skipped; -v says why".to_owned(),
            ([first, ..], _) if first.document.filter.is_some() => "no example matches -k".to_owned(),
            ([only], _) if !only.document.lines.is_empty() => {
                format!("no example is on that line of {}", paths::shown(&only.document.path))
            }
            (documents, _) => format!("no example was found in {} file(s)", documents.len()),
        };
        Some(format!(
            "nothing was checked: {}. --allow-empty accepts that",
            escape::one_line(&cause)
        ))
    }

    fn summary(&self, report: &Report) -> String {
        let is_fine = report.exit_status() == 0;
        if self.quiet && is_fine {
            return String::new();
        }
        let counts = self.painted(
            if is_fine {
                AnsiColor::Green
            } else {
                AnsiColor::Red
            },
            &counts(report),
        );
        format!(
            "{}{counts} in {:.2}s\n",
            if report.signal.is_some() {
                "interrupted: "
            } else {
                ""
            },
            report.seconds
        )
    }
}
