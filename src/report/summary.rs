//! A run in a few words: its counts, and advice when it went badly as a whole.

use super::escape;
use super::fault::faults;
use crate::compare::cause::Cause;
use crate::compare::verdict::Status;
use crate::error::EXIT_EMPTY;
use crate::outcome::{Outcome, Phase, Report};
use crate::paths;
use crate::plan::Kind;

/// From this many fragments on, the advice is to adopt docheck gradually.
const MANY_FRAGMENTS: usize = 5;
/// A shorter run gets no advice on its speed.
const LONG_RUN_SECONDS: f64 = 3.0;

/// Such as `12 passed, 2 skipped`.
pub fn counts(report: &Report) -> String {
    let summary = report.summary();
    let mut parts = Vec::new();
    for (count, one, many) in [
        (summary.pending, "example", "examples"),
        (summary.failed, "failed", "failed"),
        (summary.error, "error", "errors"),
        (summary.problems, "problem", "problems"),
        (summary.findings, "finding", "findings"),
        (summary.passed, "passed", "passed"),
        (summary.compiled, "compiled", "compiled"),
        (summary.known, "known", "known"),
        (summary.skipped, "skipped", "skipped"),
        (
            report.references.unwrap_or(0),
            "reference read",
            "references read",
        ),
    ] {
        match count {
            0 => {}
            1 => parts.push(format!("1 {one}")),
            _ => parts.push(format!("{count} {many}")),
        }
    }
    if parts.is_empty() {
        return "no examples".to_owned();
    }
    let mut counts = parts.join(", ");
    for (count, word) in [
        (summary.cached, "cached"),
        (report.fixed, "fixed"),
        (report.updated, "updated"),
    ] {
        if count > 0 {
            counts += &format!(" ({count} {word})");
        }
    }
    counts
}

/// The counts, marked if a signal cut the run short.
pub fn with_interruption(report: &Report, counts: &str) -> String {
    match report.signal {
        Some(_) => format!("interrupted: {counts}"),
        None => counts.to_owned(),
    }
}

fn looks_like_fragment(outcome: &Outcome) -> bool {
    outcome.example.kind == Kind::Code
        && !outcome.example.is_notebook_cell()
        && outcome.verdict.status == Status::Failed
        && outcome
            .verdict
            .cause()
            .is_some_and(Cause::suggests_fragment)
}

pub fn advice_on_digest(may_init: bool) -> String {
    let next = if may_init {
        "`docheck --init` chooses settings that help, and records what still fails"
    } else {
        "--update-baseline records them, so that only new ones fail"
    };
    format!("-v shows every failure in full. {next}")
}

pub fn advice_on_fragments(report: &Report, may_init: bool) -> Option<String> {
    let fragments = report.outcomes(looks_like_fragment).len();
    if fragments < MANY_FRAGMENTS {
        return None;
    }
    let init = if may_init {
        "  --init                  choose settings that help, and record what still fails\n"
    } else {
        ""
    };
    Some(format!(
        "{fragments} plain blocks look like fragments that were never meant to run. \
         To adopt docheck gradually:\n{init}\
         \x20 --update-baseline       record today's failures, and fail only on new ones\n\
         \x20 --code-blocks compile   check plain blocks for syntax alone (or `skip` them)\n\
         \x20 `no_run` or `ignore`    mark one block"
    ))
}

pub fn advice_on_empty_run(report: &Report) -> Option<String> {
    if report.exit_status() != EXIT_EMPTY {
        return None;
    }
    let cause = escape::one_line(&why_nothing_was_checked(report));
    Some(format!(
        "nothing was checked: {cause}. --allow-empty accepts that"
    ))
}

fn why_nothing_was_checked(report: &Report) -> String {
    let Some(first) = report.documents.first() else {
        let cause = "no Markdown or RST file was found that is not excluded; \
                     for .py files add --docstrings";
        return cause.to_owned();
    };
    if report.summary().skipped > 0 {
        return "every example was skipped; -v says why".to_owned();
    }
    if first.document.filter.is_some() {
        return "no example matches -k".to_owned();
    }
    if report.documents.len() == 1 && !first.document.lines.is_empty() {
        let path = paths::shown(&first.document.path);
        return format!("no example is on that line of {path}");
    }
    format!("no example was found in {} file(s)", report.documents.len())
}

/// Such as `time in all jobs: 0.03s start-up, 1.20s examples`.
pub fn where_the_time_went(report: &Report) -> String {
    let outcomes = report
        .documents
        .iter()
        .flat_map(|checked| &checked.outcomes);
    let examples: f64 = outcomes.map(|outcome| outcome.verdict.seconds).sum();
    let seconds = |phase| report.timing.seconds(phase);
    let parts = [
        (seconds(Phase::Startup), "start-up"),
        (seconds(Phase::Collection), "pytest's collection"),
        (seconds(Phase::ParentImports), "parents' imports"),
        (seconds(Phase::ModuleImports), "loading modules"),
        (examples, "examples"),
    ];
    let spent = parts.iter().filter(|(seconds, _)| *seconds > 0.0);
    let words: Vec<_> = spent
        .map(|(seconds, name)| format!("{seconds:.2}s {name}"))
        .collect();
    let (words, imports) = (words.join(", "), report.timing.seconds_of_imports());
    format!("time in all jobs: {words}; documents spent {imports:.2}s of that on imports")
}

/// As in `repeated imports: scipy.stats 3.01s (6 times)`. These are what `--preload` is for.
pub fn repeated_imports(report: &Report) -> Option<String> {
    const MOST_SHOWN: usize = 3;
    let imports = report.timing.repeated_imports();
    let words: Vec<_> = imports
        .iter()
        .take(MOST_SHOWN)
        .map(|(module, cost)| format!("{module} {:.2}s ({} times)", cost.seconds, cost.times))
        .collect();
    if words.is_empty() {
        return None;
    }
    Some(format!("repeated imports: {}", words.join(", ")))
}

pub fn how_many_are_fixable(report: &Report) -> Option<String> {
    let faults = faults(report, false);
    let errors = faults.iter().map(|fault| &fault.diagnostic);
    let fixable = errors
        .chain(report.all_warnings())
        .filter(|it| it.certain_fix().is_some());
    match fixable.count() {
        0 => None,
        count => Some(format!(
            "{count} fixable with --fix; --fix --diff shows how"
        )),
    }
}

/// For a long run that spent most of its time on importing the same modules for each document.
pub fn advice_on_imports(report: &Report) -> Option<String> {
    let jobs = report.isolating_jobs?;
    let imports = report.timing.repeated_imports();
    let mut avoidable_seconds = 0.0;
    for (_, cost) in &imports {
        // Each job would still import it once.
        let repeats = cost.times.saturating_sub(jobs);
        avoidable_seconds += cost.seconds * repeats as f64 / cost.times as f64;
    }
    let seconds_in_all_jobs = report.seconds * jobs as f64;
    if report.seconds < LONG_RUN_SECONDS || avoidable_seconds < seconds_in_all_jobs / 2.0 {
        return None;
    }
    let (module, cost) = imports.first()?;
    Some(format!(
        "repeated imports took most of this run, and `{module}` was imported {} times; \
         `--preload {module}` imports it ahead, and `--isolation worker` lets documents share a process",
        cost.times
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{checked, prints, raises, report_of};

    #[test]
    fn counts_put_what_is_wrong_first_and_leave_out_zeros() {
        assert_eq!(counts(&Report::default()), "no examples");
        let observed = [prints(""), prints(""), raises("OSError")];
        let mut report = report_of(checked("a.rst", ">>> a\n>>> b\n>>> c\n", observed));
        report.updated = 1;
        assert_eq!(counts(&report), "1 failed, 2 passed (1 updated)");
    }

    #[test]
    fn only_many_fragments_get_advice() {
        for (count, error, is_advised) in [
            (5, "NameError", true),
            (4, "NameError", false),
            (5, "KeyError", false),
        ] {
            let page = "```python\nf()\n```\n".repeat(count);
            let report = report_of(checked("a.md", &page, (0..count).map(|_| raises(error))));
            assert_eq!(advice_on_fragments(&report, false).is_some(), is_advised);
        }
    }
}
