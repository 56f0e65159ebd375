//! An example as the worker receives it.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;

use crate::flags::Flags;
use crate::plan::{
    Action, CellStyle, Example, FileStep, Hosted, IpythonNeed, Kind, Origin, PlotStep, Stated,
    Style, stated_results,
};
use crate::settings::rules::Rules;

/// Keys that hold their default are left out, since most steps need only two.
#[derive(Debug, Serialize)]
pub struct Step<'s> {
    source: &'s str,
    line: u32,
    /// The number of each line, if they have gaps.
    #[serde(skip_serializing_if = "Option::is_none")]
    lines: Option<&'s [u32]>,
    /// The file name that the source is compiled under, if that is not the document's.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip_serializing_if = "Mode::is_usual")]
    mode: Mode,
    /// Text that names the exception which the docs expect.
    #[serde(skip_serializing_if = "Option::is_none")]
    expects: Option<&'s str>,
    /// The time-out in seconds, if it differs from the document's.
    #[serde(skip_serializing_if = "Option::is_none")]
    timeout: Option<f64>,
    #[serde(skip_serializing_if = "is_false")]
    compile_only: bool,
    #[serde(skip_serializing_if = "is_false")]
    cleanup: bool,
    /// The worker waits for this step's verdict, which decides whether the group goes on.
    #[serde(skip_serializing_if = "is_false")]
    wait: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    extras: Option<Extras<'s>>,
    /// In a group's first step: the module whose globals the group starts with, if that is not the
    /// document's module.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub globals_of: Option<&'s str>,
    /// The step's role in a pytest item, if the project's pytest runs the group.
    #[serde(skip_serializing_if = "Option::is_none")]
    hosted: Option<Hosted>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    fixtures: &'s [Arc<str>],
    #[serde(skip_serializing_if = "Option::is_none")]
    check: Option<Check<'s>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cell: Option<Cell>,
}

/// What the project's checker needs, should there be one.
#[derive(Debug, Serialize)]
struct Check<'s> {
    want: &'s str,
    flags_on: Vec<String>,
    flags_off: Vec<String>,
}

impl<'s> Check<'s> {
    fn of(example: &'s Example, rules: &Rules) -> Option<Self> {
        let may_have_checker = rules.checker.is_some() || rules.pytest.is_some();
        let is_plain =
            example.raises.is_none() && !example.may_raise() && example.action == Action::Run;
        let expected = example.expected.as_ref()?;
        let is_whole_output = matches!(
            expected.style,
            Style::Prompt | Style::Block | Style::ExactBlock
        );
        if !may_have_checker || !is_plain || !is_whole_output || example.kind == Kind::Shell {
            return None;
        }
        // No other checker knows these, so docheck itself judges.
        let house_styles = Flags::OPTIONAL_OUTPUT | Flags::SHOW_ASSIGNED | Flags::BY_VALUE;
        if example.flags.intersects(house_styles) || !rules.replacements.is_empty() {
            return None;
        }
        // The tool's own example starts with the tool's own flags.
        let base = if example.hosted.is_some() {
            rules.adopted_flags
        } else {
            Flags::empty()
        };
        let names = |flags: Flags| {
            flags
                .iter_names()
                .map(|(name, _)| name.to_owned())
                .collect()
        };
        let mut check = Self {
            want: &expected.text,
            flags_on: names(example.flags - base),
            flags_off: names(base - example.flags),
        };
        for (name, is_on) in &rules.checker_flags {
            if *is_on {
                check.flags_on.push(name.clone());
            } else {
                check.flags_off.push(name.clone());
            }
        }
        Some(check)
    }
}

fn is_false(value: &bool) -> bool {
    !value
}

/// How the source is run.
#[derive(Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Mode {
    /// As at the interactive prompt.
    Single,
    /// As an expression if it is one, whose value is shown even if it is `None`.
    Value,
    Exec,
    /// One command of a shell transcript.
    Shell,
    Script,
}

impl Mode {
    fn of(example: &Example) -> Self {
        match (example.kind, example.style()) {
            _ if example.cell.is_some() => Self::Exec,
            (Kind::Shell, Some(Style::Shell)) => Self::Shell,
            (Kind::Shell, _) => Self::Script,
            (Kind::Prompt, Some(Style::Prompt)) => Self::Single,
            (Kind::Prompt, Some(_)) => Self::Value,
            _ => Self::Exec,
        }
    }

    fn is_usual(&self) -> bool {
        *self == Self::Single
    }
}

/// What few examples need, and the worker loads only for them.
#[derive(Debug, Serialize)]
struct Extras<'s> {
    conditions: Vec<Condition<'s>>,
    stdin: Option<&'s str>,
    block: usize,
    merge_descriptors: bool,
    warnings: Option<&'static str>,
    in_loop: bool,
    plot: Option<&'s PlotStep>,
    file_step: Option<&'s FileStep>,
    before: Option<&'s str>,
    after: Option<&'s str>,
    /// An expression whose value is shown afterwards.
    shown: Option<&'s str>,
    /// The statements whose output is told apart from the rest.
    stated: Vec<StatedLines>,
}

#[derive(Debug, Serialize)]
struct StatedLines {
    start: usize,
    end: usize,
    is_expression: bool,
}

impl StatedLines {
    fn all_in(example: &Example) -> Vec<Self> {
        if example.style() != Some(Style::Commented) || example.action != Action::Run {
            return Vec::new();
        }
        let lines_of = |stated: Stated<'_>| Self {
            start: stated.lines.start,
            end: stated.lines.end,
            is_expression: stated.is_expression,
        };
        stated_results(&example.source)
            .into_iter()
            .map(lines_of)
            .collect()
    }
}

#[derive(Debug, Serialize)]
struct Condition<'s> {
    /// The same for all the examples that share the condition, which is evaluated once.
    id: usize,
    expression: &'s str,
    reason: &'s str,
    is_inert: bool,
}

/// For code that is run as IPython would run it.
#[derive(Debug, Serialize)]
struct Cell {
    style: CellStyle,
    needs_ipython: bool,
    may_raise: bool,
    has_stored_output: bool,
    number: Option<u32>,
}

impl Cell {
    fn of(example: &Example) -> Option<Self> {
        let cell = example.cell?;
        Some(Self {
            style: cell.style,
            needs_ipython: cell.need >= IpythonNeed::Names,
            may_raise: cell.may_raise,
            has_stored_output: example.style() == Some(Style::Stored),
            number: cell.number,
        })
    }
}

/// Whether the example is compiled under the document's path, so that no file name need be sent.
fn is_compiled_as_document(example: &Example, document: &Path) -> bool {
    matches!(example.origin, Origin::Consecutive)
        && example.place.path.as_os_str() == document.as_os_str()
        && document
            .extension()
            .is_none_or(|extension| extension != "py")
}

fn expected_exception(example: &Example) -> Option<&str> {
    match &example.expected {
        Some(expected) if expected.text.contains("Traceback") => Some(&expected.text),
        _ => example.raises.as_deref(),
    }
}

impl<'s> Step<'s> {
    pub fn new(example: &'s Example, document: &Path, rules: &Rules, wait: bool) -> Self {
        let mut step = Self {
            source: &example.source,
            line: example.place.line,
            lines: None,
            file: None,
            mode: Mode::of(example),
            expects: expected_exception(example),
            timeout: example.timeout.map(|limit| limit.as_secs_f64()),
            compile_only: example.action == Action::Compile,
            cleanup: example.kind == Kind::Cleanup,
            wait,
            extras: Extras::of(example),
            globals_of: None,
            hosted: example.hosted.filter(|hosted| *hosted != Hosted::Leave),
            fixtures: &example.fixtures,
            check: Check::of(example, rules),
            cell: Cell::of(example),
        };
        if !is_compiled_as_document(example, document) {
            let (file, line) = example.compiled_as();
            step.file = Some(file);
            step.line = line;
        }
        if let Origin::Gapped(lines) = &example.origin {
            step.lines = Some(lines);
        }
        step
    }
}

impl<'s> Extras<'s> {
    /// `None` if the example needs no extras.
    fn of(example: &'s Example) -> Option<Self> {
        let conditions = example.conditions.iter().map(|condition| Condition {
            id: Arc::as_ptr(condition).addr(),
            expression: &condition.expression,
            reason: &condition.reason,
            is_inert: condition.is_inert,
        });
        let runs = example.action == Action::Run;
        let extras = Self {
            conditions: conditions.collect(),
            stdin: example.stdin.as_deref(),
            block: example.block.index,
            merge_descriptors: example.flags.contains(Flags::FD | Flags::STDERR),
            warnings: warnings_action(example.flags),
            in_loop: example.flags.contains(Flags::ASYNC),
            plot: example.plot.as_deref(),
            file_step: example.file_step.as_deref(),
            before: example.before.as_deref().filter(|_| runs),
            after: example.after.as_deref().filter(|_| runs),
            shown: example.shown_target().filter(|_| runs),
            stated: StatedLines::all_in(example),
        };
        let is_needed = example.kind == Kind::Shell
            || !extras.conditions.is_empty()
            || extras.stdin.is_some()
            || extras.merge_descriptors
            || extras.warnings.is_some()
            || extras.plot.is_some()
            || extras.file_step.is_some()
            || extras.before.is_some()
            || extras.after.is_some()
            || extras.shown.is_some()
            || !extras.stated.is_empty()
            || extras.in_loop;
        if is_needed { Some(extras) } else { None }
    }
}

fn warnings_action(flags: Flags) -> Option<&'static str> {
    if flags.contains(Flags::SHOW_WARNINGS) {
        return Some("show");
    }
    if flags.contains(Flags::IGNORE_WARNINGS) {
        return Some("ignore");
    }
    None
}
