//! What markers ask for, in whichever tool's spelling.

use std::sync::Arc;
use std::time::Duration;

use super::requirements::split_requirements;
use crate::flags::FlagChange;
use crate::plan::model::example::{Condition, Kind};
use crate::plan::model::skip_reason::SkipReason;
use crate::text::{Line, dedent};

#[derive(Debug, Clone, Default)]
pub struct Marks {
    pub skip: Option<SkipReason>,
    pub no_run: bool,
    pub run: bool,
    /// The class that it must raise; empty for any.
    pub raises: Option<Arc<str>>,
    pub group: Option<GroupChoice>,
    pub output: bool,
    /// It shares the namespace and conditions of the code before it, even if blocks are isolated.
    pub continues: bool,
    pub timeout: Option<Duration>,
    pub stdin: Option<Arc<str>>,
    pub save_as: Option<Arc<str>>,
    pub conditions: Vec<Arc<Condition>>,
    pub serial: bool,
    pub flags: FlagChange,
    /// The code is setup or cleanup.
    pub hidden: Option<Kind>,
    pub fixtures: Vec<Arc<str>>,
    /// As in `Unusual`.
    pub before: Option<Arc<str>>,
    pub after: Option<Arc<str>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum GroupChoice {
    Isolated,
    Named(String),
}

/// How far a marker's effect goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Block,
    /// The next examples, up to a blank line.
    Run,
    Example,
    /// Until `Instruction::EndRegion`.
    Region,
    /// To the end of the page or docstring.
    Rest,
    Document,
}

/// What a comment asks for.
#[derive(Debug)]
pub enum Instruction<'a> {
    Mark(Reach, Marks),
    Hidden(Marks, Vec<Line<'a>>),
    EndRegion,
    ClearNamespace,
}

impl<'a> Instruction<'a> {
    /// `body` is what follows the comment's first line.
    pub fn hidden(marks: Marks, body: &[Line<'a>]) -> Self {
        let mut code = body.to_vec();
        dedent(&mut code);
        Self::Hidden(marks, code)
    }
}

/// Text as a Python string literal.
pub fn python_string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl Marks {
    pub fn skipping(reason: SkipReason) -> Self {
        Self {
            skip: Some(reason),
            ..Self::default()
        }
    }

    pub fn hiding(kind: Kind) -> Self {
        Self {
            hidden: Some(kind),
            ..Self::default()
        }
    }

    /// Skips if the Python expression is true.
    pub fn skipping_if(expression: String, reason: SkipReason) -> Self {
        Self::with_condition(expression, reason, false)
    }

    /// The same, for an expression that `--static` may evaluate.
    pub fn skipping_if_inert(expression: String, reason: SkipReason) -> Self {
        Self::with_condition(expression, reason, true)
    }

    fn with_condition(expression: String, skip: SkipReason, is_inert: bool) -> Self {
        let condition = Condition {
            expression,
            reason: skip.to_string(),
            skip,
            is_inert,
        };
        Self {
            conditions: vec![Arc::new(condition)],
            ..Self::default()
        }
    }

    /// `requirement` is a module's name, a distribution's with a version specifier, or the oldest
    /// version of Python.
    pub fn requiring(requirement: &str) -> Self {
        let is_number = |part: &str| part.parse::<u32>().is_ok();
        if requirement.split('.').all(is_number) {
            return Self::for_python(&format!(">={requirement}"));
        }
        let expression = format!("__docheck__.lacks({})", python_string(requirement));
        Self::skipping_if(expression, SkipReason::Requires(requirement.into()))
    }

    pub fn requiring_all(list: &str) -> Self {
        let mut marks = Self::default();
        for requirement in split_requirements(list) {
            marks.add(&Self::requiring(&requirement));
        }
        marks
    }

    pub fn for_python(specifier: &str) -> Self {
        let expression = format!("not __docheck__.python_is({})", python_string(specifier));
        Self::skipping_if_inert(expression, SkipReason::ForPython(specifier.into()))
    }

    pub fn faulty() -> Self {
        Self::skipping(SkipReason::FaultyMarker)
    }

    /// Lays `later` over these.
    pub fn add(&mut self, later: &Self) {
        if let Some(reason) = &later.skip {
            self.skip = Some(SkipReason::prevailing(self.skip.take(), reason.clone()));
        }
        // `run` on a block undoes the whole file's `no_run`.
        self.no_run = later.no_run || (self.no_run && !later.run);
        self.run |= later.run;
        self.output |= later.output;
        self.continues |= later.continues;
        self.serial |= later.serial;
        self.raises = later.raises.clone().or(self.raises.take());
        self.group = later.group.clone().or(self.group.take());
        self.stdin = later.stdin.clone().or(self.stdin.take());
        self.save_as = later.save_as.clone().or(self.save_as.take());
        self.before = later.before.clone().or(self.before.take());
        self.after = later.after.clone().or(self.after.take());
        self.timeout = later.timeout.or(self.timeout);
        self.hidden = later.hidden.or(self.hidden);
        self.conditions.extend(later.conditions.iter().cloned());
        self.fixtures.extend(later.fixtures.iter().cloned());
        self.flags = self.flags.then(later.flags);
    }
}
