//! One example: its code, its place, and how it is to be run.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::Duration;

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use super::cell_run::{CellRun, CellStyle, IpythonNeed};
use super::expected::{Expected, Style, are_consecutive};
use super::file_step::FileStep;
use super::skip_reason::SkipReason;
use crate::flags::{FlagChange, Flags};
use crate::paths;
use crate::python::statements::assigned_target;
use crate::text::{Line, Place};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Prompt,
    Code,
    Shell,
    Setup,
    Cleanup,
}

impl Kind {
    pub fn is_hidden(self) -> bool {
        matches!(self, Self::Setup | Self::Cleanup)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Action {
    Run,
    Compile,
    /// Boxed, since a run holds an `Action` for every example.
    Skip(Box<SkipReason>),
}

/// A run keeps every example for the reports, so what few of them have stands apart, in `Unusual`.
/// Those fields are read and written as if they were the example's own.
#[derive(Debug, Clone)]
pub struct Example {
    pub kind: Kind,
    /// The first line of code, at the prompt if there is one.
    pub place: Place,
    pub source: CompactString,
    /// `None` if the docs state no output, so that none is compared.
    pub expected: Option<Expected>,
    pub flags: Flags,
    pub action: Action,
    pub block: Arc<BlockInfo>,
    /// Its docstring is not raw, so that Python turned an escape in it into a control character.
    pub has_escapes: bool,
    unusual: Option<Box<Unusual>>,
}

#[derive(Debug, Clone)]
pub struct Unusual {
    pub origin: Origin,
    /// The class that it must raise; empty for any.
    pub raises: Option<Arc<str>>,
    pub timeout: Option<Duration>,
    pub stdin: Option<Arc<str>>,
    pub conditions: Vec<Arc<Condition>>,
    /// It has another, which is not evaluated because nothing may run.
    pub has_untested_condition: bool,
    pub plot: Option<Arc<PlotStep>>,
    /// The pytest fixtures that it is given as names.
    pub fixtures: Vec<Arc<str>>,
    pub hosted: Option<Hosted>,
    /// `None` for plain Python.
    pub cell: Option<CellRun>,
    pub file_step: Option<Arc<FileStep>>,
    /// Python that the page does not show, which runs just before it and just after it.
    pub before: Option<Arc<str>>,
    pub after: Option<Arc<str>>,
}

static NOTHING_UNUSUAL: Unusual = Unusual {
    origin: Origin::Consecutive,
    raises: None,
    timeout: None,
    stdin: None,
    conditions: Vec::new(),
    has_untested_condition: false,
    plot: None,
    fixtures: Vec::new(),
    hosted: None,
    cell: None,
    file_step: None,
    before: None,
    after: None,
};

impl Unusual {
    fn is_nothing(&self) -> bool {
        // Without `..`, a new field cannot be overlooked here.
        matches!(
            self,
            Self {
                origin: Origin::Consecutive,
                raises: None,
                timeout: None,
                stdin: None,
                conditions,
                has_untested_condition: false,
                plot: None,
                fixtures,
                hosted: None,
                cell: None,
                file_step: None,
                before: None,
                after: None,
            } if conditions.is_empty() && fixtures.is_empty()
        )
    }
}

impl Deref for Example {
    type Target = Unusual;

    fn deref(&self) -> &Unusual {
        self.unusual.as_deref().unwrap_or(&NOTHING_UNUSUAL)
    }
}

impl DerefMut for Example {
    fn deref_mut(&mut self) -> &mut Unusual {
        self.unusual
            .get_or_insert_with(|| Box::new(NOTHING_UNUSUAL.clone()))
    }
}

/// What an example is to the project's pytest. Items are told by their numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Hosted {
    /// The set-up of the fixtures of its group's item.
    Enter {
        item: usize,
        /// pytest expects the item to fail.
        may_fail: bool,
    },
    /// This one among the examples of its group's item.
    Example(usize),
    /// An item by itself, as under Sybil.
    Item(usize),
    /// The tear-down of the fixtures.
    #[serde(skip)]
    Leave,
}

/// What matplotlib's `plot` directive does around an example.
#[derive(Debug, Serialize)]
pub struct PlotStep {
    /// `plot_pre_code`, which runs before a group's first plot; `None` for matplotlib's default.
    pub pre_code: Option<String>,
    /// The script or page, which is `sys.argv[0]`.
    pub file: String,
    /// It comes first in `sys.path`.
    pub folder: String,
    pub enters_folder: bool,
    /// `plt.show()` leaves the figures open.
    pub shares_figures: bool,
    /// Before the example.
    pub closes_figures: bool,
    /// After the example.
    pub draws: bool,
}

/// Where the lines of an example's source stand.
#[derive(Debug, Clone)]
pub enum Origin {
    /// One after another, from the example's place.
    Consecutive,
    /// In order in one file, with gaps, as an anchor leaves them.
    Gapped(Vec<u32>),
    /// In several files, or several on one line.
    Scattered(Vec<Place>),
    /// Not in the document: the value of the named setting.
    Setting(&'static str),
}

#[derive(Debug)]
pub struct BlockInfo {
    /// Counts through the document.
    pub index: usize,
    /// Its opening line, or its first marker's.
    pub place: Place,
    pub last_line: u32,
    /// The heading above it, or its docstring's Python name.
    pub title: Arc<str>,
}

/// A Python expression. If it is true, the example is skipped.
#[derive(Debug)]
pub struct Condition {
    pub expression: String,
    pub skip: SkipReason,
    /// `skip` in words, for the worker.
    pub reason: String,
    /// It holds no code from the document and imports nothing, so `--static` may evaluate it.
    pub is_inert: bool,
}

impl Origin {
    pub fn of(lines: &[Line<'_>]) -> Self {
        let is_in_order =
            |pair: &[Line<'_>]| pair[0].path == pair[1].path && pair[0].number < pair[1].number;
        if are_consecutive(lines) {
            Self::Consecutive
        } else if lines.windows(2).all(is_in_order) {
            Self::Gapped(lines.iter().map(|line| line.number).collect())
        } else {
            Self::Scattered(lines.iter().map(Line::place).collect())
        }
    }
}

impl Example {
    /// The file name and first line that an example is compiled under.
    pub fn compiled_as(&self) -> (String, u32) {
        let (path, line) = (&self.place.path, self.place.line);
        match &self.origin {
            Origin::Setting(name) => (format!("<{name}>"), 1),
            // All the cells of a notebook may stand on one line.
            Origin::Scattered(_) if self.cell.is_some() => {
                let place = &self.place;
                (format!("<cell at {place}:{}>", place.column), 1)
            }
            Origin::Scattered(_) => (format!("<example at {}>", self.place), 1),
            // Another spelling, so that the examples' lines do not replace the module's in `linecache`.
            _ if paths::extension(path) == "py" => {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                (
                    format!("{}/./{name}", paths::folder_of(path).display()),
                    line,
                )
            }
            _ => (path.to_string_lossy().into_owned(), line),
        }
    }

    /// The number under which Python knows each line of the source.
    pub fn compiled_lines(&self) -> Vec<u32> {
        let count = self.source.lines().count();
        match &self.origin {
            Origin::Gapped(lines) => lines.iter().copied().take(count).collect(),
            _ => (self.compiled_as().1..).take(count).collect(),
        }
    }

    /// Which line of the source a frame of Python's is on, counted from 0.
    pub fn index_of_frame(&self, file: &str, line: u32) -> Option<usize> {
        if file != self.compiled_as().0 {
            return None;
        }
        self.compiled_lines().iter().position(|own| *own == line)
    }

    pub fn new(kind: Kind, place: Place, source: String, block: Arc<BlockInfo>) -> Self {
        Self {
            kind,
            place,
            source: source.as_str().into(),
            expected: None,
            flags: Flags::empty(),
            action: Action::Run,
            block,
            has_escapes: false,
            unusual: None,
        }
    }

    /// Gives back the memory that holds nothing.
    pub(crate) fn shrink_to_fit(&mut self) {
        self.unusual.take_if(|unusual| unusual.is_nothing());
    }

    pub fn skip(&mut self, reason: SkipReason) {
        let earlier = self.skip_reason().cloned();
        self.action = Action::Skip(Box::new(SkipReason::prevailing(earlier, reason)));
    }

    pub fn skip_reason(&self) -> Option<&SkipReason> {
        match &self.action {
            Action::Skip(reason) => Some(reason),
            Action::Run | Action::Compile => None,
        }
    }

    pub(crate) fn only_compile(&mut self) {
        if self.kind == Kind::Shell {
            self.skip(SkipReason::ShellCannotBeCompiled);
        } else if self
            .cell
            .is_some_and(|cell| cell.need == IpythonNeed::Syntax)
        {
            self.skip(SkipReason::MagicCannotBeCompiled);
        } else if !self.is_skipped() {
            self.action = Action::Compile;
        }
    }

    /// Takes the output that a later block states, with that block's flags.
    pub(crate) fn state_output(&mut self, expected: Expected, flags: FlagChange) {
        self.flags = flags.apply(self.flags);
        if expected.style == Style::ExactBlock {
            self.flags |= Flags::DONT_ACCEPT_BLANKLINE;
        }
        if self.flags.contains(Flags::SKIP) {
            self.skip(SkipReason::Flagged("SKIP"));
        }
        self.expected = Some(expected);
    }

    pub fn is_skipped(&self) -> bool {
        matches!(self.action, Action::Skip(_))
    }

    /// It is a command that runs one of the page's scripts, with no shell.
    pub fn runs_script(&self) -> bool {
        self.kind == Kind::Shell && self.file_step.is_some()
    }

    /// Under `SHOW_ASSIGNED`: what it assigns to, if the docs state output under it.
    pub fn shown_target(&self) -> Option<&str> {
        let expected = self.expected.as_ref()?;
        let is_wanted = self.flags.contains(Flags::SHOW_ASSIGNED) && !expected.text.is_empty();
        if !is_wanted || expected.style != Style::Prompt || self.cell.is_some() {
            return None;
        }
        assigned_target(&self.source)
    }

    /// Whether an exception is allowed, and not required. `raises` may limit its class.
    pub fn is_notebook_cell(&self) -> bool {
        self.cell
            .is_some_and(|cell| cell.style == CellStyle::Notebook)
    }

    pub fn may_raise(&self) -> bool {
        self.cell.is_some_and(|cell| cell.may_raise)
    }

    pub fn style(&self) -> Option<Style> {
        self.expected.as_ref().map(|expected| expected.style)
    }

    /// The place of the source's line `index`, counted from 0.
    pub fn place_of(&self, index: usize) -> Place {
        let place = match &self.origin {
            Origin::Consecutive => Some(self.place.on_line(self.place.line + index as u32)),
            Origin::Gapped(lines) => lines.get(index).map(|line| self.place.on_line(*line)),
            Origin::Scattered(places) => places.get(index).cloned(),
            Origin::Setting(_) => None,
        };
        place.unwrap_or_else(|| self.place.clone())
    }

    pub fn first_line(&self) -> &str {
        self.source
            .lines()
            .map(str::trim)
            .find(|line| !line.is_empty())
            .unwrap_or("")
    }

    /// The source's lines as the document shows them, with their prompts.
    pub fn shown_lines(&self) -> impl Iterator<Item = String> {
        let number = self.cell.and_then(|cell| cell.number);
        let input = number.map_or("In [ ]: ".to_owned(), |number| format!("In [{number}]: "));
        let dots = format!("{:>1$}", "...: ", input.len());
        let (first_prompt, later_prompt) = match self.kind {
            Kind::Prompt if self.cell.is_some() => (&*input, &*dots),
            Kind::Prompt => (">>> ", "... "),
            Kind::Shell if self.style() == Some(Style::Shell) || self.runs_script() => ("$ ", "> "),
            _ => ("", ""),
        };
        let (first_prompt, later_prompt) = (first_prompt.to_owned(), later_prompt.to_owned());
        self.source.lines().enumerate().map(move |(index, line)| {
            let prompt = if index == 0 {
                &first_prompt
            } else {
                &later_prompt
            };
            format!("{prompt}{line}")
        })
    }
}
