//! `--log`: a timestamped transcript of every example, each document in running order.

use std::fmt::Write;

use super::{diagnostic, escape, terminal};
use crate::outcome::{Outcome, Report};

fn entry(outcome: &Outcome, log: &mut String) -> std::fmt::Result {
    let Outcome {
        example, verdict, ..
    } = outcome;
    let started = jiff::Timestamp::from_millisecond((verdict.started * 1000.0) as i64)
        .ok()
        .filter(|_| verdict.started > 0.0);
    let time = started.map_or_else(
        || if verdict.cached { "cached" } else { "not run" }.to_owned(),
        |time| format!("{time:.3}"),
    );
    let message = if verdict.message.is_empty() {
        String::new()
    } else {
        format!(": {}", verdict.message)
    };
    writeln!(
        log,
        "[{time}] {} {} in {:.3}s{}",
        example.place,
        verdict.status.name(),
        verdict.seconds,
        escape::one_line(&message)
    )?;
    example
        .shown_lines()
        .try_for_each(|line| writeln!(log, "    {line}"))?;
    let traceback = outcome
        .failure()
        .map(|failure| diagnostic::shortened(&failure.traceback))
        .unwrap_or_default();
    for (label, text) in [
        ("out", &verdict.actual),
        ("out", &verdict.other_output),
        ("err", &verdict.stderr),
        ("exc", &traceback),
    ] {
        text.lines()
            .try_for_each(|line| writeln!(log, "  {label}| {line}"))?;
    }
    Ok(())
}

pub fn render(report: &Report) -> std::io::Result<Vec<u8>> {
    let mut log = String::new();
    for checked in &report.documents {
        log.extend(
            checked
                .problems
                .iter()
                .map(|problem| format!("[problem] {}: {}\n", problem.place, problem.message)),
        );
        checked
            .outcomes
            .iter()
            .try_for_each(|outcome| entry(outcome, &mut log))
            .map_err(std::io::Error::other)?;
    }
    log.extend([
        if report.signal.is_some() {
            "interrupted: "
        } else {
            ""
        },
        &terminal::counts(report),
        "\n",
    ]);
    Ok(escape::harmless(&log).into_owned().into_bytes())
}
