//! Tells the wrong output that every run would repeat from that which varies, such as a time.
//!
//! Only the first kind may be written into a page, or recorded in the baseline.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use regex_lite::Regex;

use crate::outcome::{self, Outcome, Report};
use crate::platform;

fn outcomes_with_wrong_output(report: &Report) -> impl Iterator<Item = (&Outcome, Cow<'_, str>)> {
    let outcomes = report.documents.iter().flat_map(|checked| checked.wrong());
    outcomes.filter_map(|outcome| Some((outcome, outcome.verdict.wrong_output()?)))
}

pub fn documents_to_repeat(report: &Report) -> HashSet<PathBuf> {
    let mut paths = HashSet::new();
    for checked in &report.documents {
        if checked
            .wrong()
            .any(|outcome| outcome.verdict.wrong_output().is_some())
        {
            paths.insert(checked.document.path.clone());
        }
    }
    paths
}

/// Two runs within one second would show the same clock.
pub fn let_the_clock_move(report: &Report) {
    static CLOCK: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\d:\d\d:\d\d|\d{10}|\btime\(|tm_sec").expect("valid"));
    let clocks = outcomes_with_wrong_output(report).filter(|(_, output)| CLOCK.is_match(output));
    let ends = clocks.map(|(outcome, _)| outcome.verdict.started + outcome.verdict.seconds);
    let next_second = ends.fold(0.0, f64::max).floor().min(outcome::now()) + 1.0;
    while outcome::now() < next_second && platform::interruption().is_none() {
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Marks the failures of `first` whose output `second` has repeated.
pub fn mark_steady(first: &mut Report, second: &Report) {
    let repeated: HashMap<_, _> = second
        .documents
        .iter()
        .map(|checked| (&checked.document.path, &checked.outcomes))
        .collect();
    let today = spellings_of_today();
    for checked in &mut first.documents {
        let Some(again) = repeated.get(&checked.document.path) else {
            continue;
        };
        let mut outputs_again: HashMap<_, Vec<_>> = HashMap::new();
        for outcome in *again {
            let key = (&outcome.group, &outcome.example.place);
            outputs_again
                .entry(key)
                .or_default()
                .push(outcome.verdict.wrong_output());
        }
        let is_steady = |outcome: &Outcome| {
            let Some(output) = outcome.verdict.wrong_output() else {
                return false;
            };
            let again = outputs_again.get(&(&outcome.group, &outcome.example.place));
            // Both runs show the same date, which the example's own text does not account for.
            let shows_today = today.iter().any(|date| output.contains(date.as_str()))
                && !names_this_year(outcome, &today);
            again.is_some_and(|outputs| outputs.contains(&Some(output))) && !shows_today
        };
        let marks: Vec<_> = checked.outcomes.iter().map(is_steady).collect();
        for (outcome, is_steady) in checked.outcomes.iter_mut().zip(marks) {
            if let Some(failure) = outcome.verdict.failure_mut() {
                failure.is_steady = is_steady;
            }
        }
    }
}

fn names_this_year(outcome: &Outcome, today: &[String]) -> bool {
    today
        .iter()
        .any(|date| outcome.example.source.contains(&date[..4]))
}

/// As `str` and `repr` write a date, for every time zone. Each starts with the year.
fn spellings_of_today() -> Vec<String> {
    let mut spellings = Vec::new();
    for hours in [-12, 0, 14] {
        let there = Timestamp::now() + SignedDuration::from_hours(hours);
        for format in ["%Y-%m-%d", "%Y, %-m, %-d,", "%Y, %-m, %-d)"] {
            spellings.push(there.strftime(format).to_string());
        }
    }
    spellings
}
