//! `--log`: a timestamped transcript of every example, each document in running order.

use jiff::Timestamp;

use super::{details, escape, summary};
use crate::compare::verdict::Verdict;
use crate::diagnostic::Standing;
use crate::outcome::{Outcome, Report};

fn time_of(verdict: &Verdict) -> String {
    if verdict.started > 0.0
        && let Ok(time) = Timestamp::from_millisecond((verdict.started * 1000.0) as i64)
    {
        return format!("{time:.3}");
    }
    if verdict.cached { "cached" } else { "not run" }.to_owned()
}

fn entry(outcome: &Outcome) -> String {
    let verdict = &outcome.verdict;
    let mut entry = format!(
        "[{}] {} {} in {:.3}s",
        time_of(verdict),
        outcome.example.place,
        verdict.status.name(),
        verdict.seconds,
    );
    if !verdict.message.is_empty() {
        entry += &escape::one_line(&format!(": {}", verdict.message));
    }
    entry.push('\n');
    for line in outcome.example.shown_lines() {
        entry.extend(["    ", &line, "\n"]);
    }
    for (label, text) in [
        ("out", &*verdict.actual),
        ("out", &verdict.other_output),
        ("err", &verdict.stderr),
        ("exc", &details::traceback(outcome)),
    ] {
        for line in text.lines() {
            entry.extend(["  ", label, "| ", line, "\n"]);
        }
    }
    entry
}

pub fn render(report: &Report) -> std::io::Result<Vec<u8>> {
    let mut log = String::new();
    for checked in &report.documents {
        for error in checked.errors() {
            let known = if error.standing == Standing::Known {
                "known "
            } else {
                ""
            };
            let category = error.category().name();
            log += &format!("[{known}{category}] {}: {}\n", error.place(), error.message);
        }
        log.extend(checked.outcomes.iter().map(entry));
    }
    log += &summary::with_interruption(report, &summary::counts(report));
    log.push('\n');
    Ok(escape::harmless(&log).into_owned().into_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{checked, prints, report_of};

    #[test]
    fn an_entry_has_its_time_source_and_output() {
        let mut checked = checked("a.rst", ">>> f()\n1\n", [prints("2\n")]);
        checked.outcomes[0].verdict.started = 1.5;
        assert_eq!(
            String::from_utf8(render(&report_of(checked)).unwrap()).unwrap(),
            "[1970-01-01T00:00:01.500Z] a.rst:1 failed in 0.000s: the output differs from the docs
    >>> f()
  out| 2
1 failed
"
        );
    }
}
