//! The messages between docheck and the worker, which receives commands and sends events.
//!
//! `worker/base/messages.py` has the same types for Python. Names of fields and variants are keys
//! of the JSON, so the two files change together.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;

use super::api::{ApiQuestion, ReferencesQuestion};
use super::presumed_imports::RunExample;
use super::step::Step;
use crate::also::Also;
use crate::compare::exception::Raised;
use crate::compare::verdict::Lack;
use crate::diagnostic::{Code, Diagnostic};
use crate::extract::docstring::Docstring;
use crate::flags::Flags;
use crate::inputs::Inputs;
use crate::paths;
use crate::plan::ToolItem;
use crate::settings::Settings;
use crate::settings::preset::{Collection, Namespace};
use crate::settings::values::Variables;
use crate::text::Place;

pub const BOOT: &str = include_str!("../worker/boot.py");

/// The worker's other modules, as `build.rs` packs them for `boot.py`.
pub const BUNDLE: &str = include_str!(concat!(env!("OUT_DIR"), "/worker_bundle"));

/// A folder's name as `os.fsdecode` spells it: a byte that is not UTF-8 becomes a lone surrogate.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Folder(pub PathBuf);

impl Serialize for Folder {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut json = String::new();
        for chunk in self.0.as_os_str().as_encoded_bytes().utf8_chunks() {
            let quoted = serde_json::Value::from(chunk.valid()).to_string();
            json.push_str(&quoted[1..quoted.len() - 1]);
            for byte in chunk.invalid() {
                json.push_str(&format!("\\udc{byte:02x}"));
            }
        }
        let string = RawValue::from_string(format!("\"{json}\""));
        string.map_err(serde::ser::Error::custom)?.serialize(out)
    }
}

/// A supervisor's first message.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Preparation {
    /// The interpreter's arguments if children are spawned; empty if they are forked.
    pub spawn: Vec<String>,
    /// Record what is read, for the cache.
    pub track: bool,
    pub folder: Folder,
    /// Each document will run in a temporary folder instead of `folder`.
    pub folder_varies: bool,
    pub path: Vec<Folder>,
    /// Variables to set before `imports` run. Unused without imports.
    pub environment: Variables,
    /// Import statements, which make the supervisor a warm parent.
    pub imports: Vec<String>,
    /// The documents are modules, so the supervisor loads the code that finds docstrings.
    pub docstrings: bool,
    /// The tool whose collector forks this supervisor. The collector is the process in which pytest
    /// has collected. `None` if docheck starts the supervisor itself.
    pub origin: Option<Collection>,
}

impl Preparation {
    pub fn is_warm(&self) -> bool {
        !self.imports.is_empty()
    }

    /// Whether none of the project's code runs in the supervisor.
    pub fn is_cold(&self) -> bool {
        !self.is_warm() && self.origin.is_none()
    }

    /// Whether a supervisor prepared in this way can be used where `wanted` is asked for. Without
    /// imports only the origin matters, since each document sets its own folder and path.
    pub fn serves_for(&self, wanted: &Self) -> bool {
        self == wanted || (!self.is_warm() && !wanted.is_warm() && self.origin == wanted.origin)
    }
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Command<'c> {
    Open(&'c Opening),
    Ask(Question<'c>),
    /// Tells pytest's collector to fork a supervisor. The new channel's descriptors follow.
    Branch(()),
    /// Runs one group.
    Run {
        steps: Vec<Step<'c>>,
        /// No other group of the document follows.
        is_last: bool,
    },
    Finish {
        /// The process should wait for another document, unless it has threads or children left.
        stay: bool,
        /// The process calls the hooks with which pytest ends its session.
        ends_session: Option<SessionEnd>,
    },
}

/// Whether a process is the first to call the hooks that end pytest's session.
#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum SessionEnd {
    First,
    /// Another process has called the hooks already, so a hook that raises may only have found its
    /// work done.
    Again,
}

/// A document's first command.
#[derive(Debug, Clone, Serialize)]
pub struct Opening {
    pub file: String,
    pub folder: Folder,
    pub folder_is_temporary: bool,
    pub path: Vec<Folder>,
    pub environment: Variables,
    pub preload: Vec<String>,
    pub checker: Option<String>,
    pub pdb: bool,
    /// In seconds, for a worker that cannot be asked for its stack. `None` under `--pdb`.
    pub timeout: Option<f64>,
    pub namespace: Namespace,
    pub top_level_await: bool,
    pub no_network: bool,
    pub allowed_hosts: Vec<String>,
    /// The process may have run other documents.
    pub reused: bool,
    pub track: bool,
    /// How to start pytest, if the document needs pytest and the process has not started it.
    pub collect: Option<Arc<Collect>>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Question<'q> {
    /// Import the document's module. What are its docstrings?
    Import {
        name: &'q str,
        file: Option<Cow<'q, str>>,
        /// docheck has the docstrings from another process, so the answer may be empty.
        is_known: bool,
    },
    /// What is the value of each `:skipif:`?
    Skipif {
        expressions: &'q [String],
        setup: Vec<&'q str>,
        cleanup: Vec<&'q str>,
    },
    /// What does this `conf.py` set?
    Conf { file: Cow<'q, str> },
    /// Start pytest. Which files does it collect?
    Collect(&'q Collect),
    /// What has pytest collected from the document? A process without pytest first starts it.
    Items {
        /// docheck has the items from another process, so the answer may be empty.
        is_known: bool,
    },
    /// Tear down the fixtures that are left.
    EndFixtures(()),
    /// Load this checker. Which flags does doctest know then?
    Flags { checker: &'q str },
    /// Import this package, for the API check. `folders` go at the end of `sys.path`.
    Package {
        name: &'q str,
        folders: &'q [Folder],
    },
    /// Do not import these modules, each of which has hung or ended an earlier process.
    Avoid(&'q [String]),
    /// Which of this document's uses of the packages are wrong?
    Api(ApiQuestion<'q>),
    /// Which of this document's references are stale?
    References(ReferencesQuestion<'q>),
    /// Which imports do the examples that lack a name take for granted?
    Presumed {
        packages: &'q [String],
        groups: Vec<Vec<RunExample<'q>>>,
    },
    /// Which modules does this package hold?
    Locate { name: &'q str },
}

/// How pytest is started.
#[derive(Debug, Serialize)]
pub struct Collect {
    pub tool: Collection,
    arguments: Vec<String>,
    /// The working directory in which pytest starts.
    folder: Folder,
    /// As on pytest's command line.
    #[serde(serialize_with = "as_text")]
    pub paths: Vec<PathBuf>,
    #[serde(serialize_with = "as_text")]
    pub documents: Vec<PathBuf>,
    /// Files besides `documents` that the tool may collect. docheck's `exclude` rules out all the
    /// rest.
    #[serde(serialize_with = "as_text")]
    pub other_files: Vec<PathBuf>,
    /// Files that pytest must not import, since their import has crashed or hung.
    pub fatal_files: Vec<PathBuf>,
    /// Each module also gets an item for the docstrings that the tool does not reach.
    runs_unreached: bool,
    /// The folder in which pytest makes the base of `tmp_path`.
    temporary_folder: Option<String>,
    /// docheck's flags, which doctest must be taught or it refuses docstrings that use them.
    own_flags: Vec<&'static str>,
}

impl Collect {
    pub fn new(
        tool: Collection,
        arguments: &[String],
        settings: &Settings,
        temporary_folder: Option<&Path>,
    ) -> Self {
        Self {
            temporary_folder: temporary_folder
                .and_then(|folder| paths::real(folder).to_str().map(str::to_owned)),
            tool,
            arguments: arguments.to_vec(),
            folder: Folder(settings.root.clone()),
            paths: Vec::new(),
            documents: Vec::new(),
            other_files: Vec::new(),
            fatal_files: Vec::new(),
            runs_unreached: Self::runs_unreached(tool, settings),
            own_flags: <Flags as bitflags::Flags>::FLAGS
                .iter()
                .map(|flag| flag.name())
                .collect(),
        }
    }

    pub fn runs_unreached(tool: Collection, settings: &Settings) -> bool {
        tool != Collection::Sybil && settings.run.also.contains(Also::Unreached)
    }
}

fn as_text<S: Serializer>(paths: &[PathBuf], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

/// What pytest has collected from one document.
#[derive(Deserialize)]
pub struct FileItems {
    pub items: Vec<ToolItem>,
    pub docstrings: Option<Vec<Docstring>>,
}

/// Ends a group early, in reply to a step that waits for its verdict.
#[derive(Debug, Serialize)]
pub struct Stop {
    pub reason: &'static str,
    pub run_cleanup: bool,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    Ready(()),
    /// Why no session may be forked from this supervisor.
    Unfit(String),
    /// The ID of the document's new process.
    Started(u32),
    Opened(()),
    /// The file that pytest starts to collect, or `None` when it has finished with a file.
    Collecting(Option<PathBuf>),
    /// The module that the API check starts to import, or `None` when it has finished with one.
    Importing(Option<String>),
    /// The ID of the supervisor that `Command::Branch` asked for.
    Branched(u32),
    Debugger(DebuggerEvent),
    Answer(serde_json::Value),
    Refused(Box<Exception>),
    /// A statement whose output is stated starts or ends here.
    Boundary(()),
    /// A cell called `clear_output`, with this as its `wait`.
    Clear(bool),
    Step(StepResult),
    Finished(Finished),
    /// The exit status, or minus the signal.
    Exited(i32),
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Finished {
    pub inputs: Option<Arc<Inputs>>,
    /// The process waits for another document.
    pub stays: bool,
    /// Modules with the seconds that their import took, including the imports inside it.
    pub slow_imports: Vec<(String, f64)>,
    /// What pytest would fail for, though no item has failed.
    session_faults: Vec<SessionFault>,
    /// How many warnings pytest has recorded since this process last reported the count.
    pub pytest_warnings: usize,
}

#[derive(Debug, Deserialize)]
struct SessionFault {
    /// A file and a line, if a traceback names one.
    place: Option<(PathBuf, u32)>,
    message: String,
}

impl Finished {
    /// The faults of pytest's session. A fault without a place of its own is put at `otherwise`.
    pub fn problems(&self, otherwise: &Place) -> Vec<Diagnostic> {
        let problem = |fault: &SessionFault| {
            let place = match &fault.place {
                Some((file, line)) => Place::start_of(file).on_line(*line),
                None => otherwise.clone(),
            };
            Diagnostic::at(Code::PytestSession, &place, fault.message.clone())
        };
        self.session_faults.iter().map(problem).collect()
    }
}

/// How the examples of an item went wrong.
#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ItemFailure {
    Output,
    Exception,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DebuggerEvent {
    Says(String),
    /// The debugger waits for a line from the user.
    Asks(()),
    /// A post-mortem is over.
    Ends(()),
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StepResult {
    /// The answer of the project's checker or tool, if one was asked.
    pub accepted: Option<bool>,
    /// The checker would reject the example even if the docs showed its actual output.
    pub rejects_own_output: bool,
    /// A fixture raised, and not the example.
    pub in_fixture: bool,
    /// After a group's last step: why pytest expected its failures.
    pub excused: Option<String>,
    pub started: f64,
    pub seconds: f64,
    pub skipped: Option<String>,
    pub lacks: Option<Lack>,
    pub raised: Option<Box<Exception>>,
    /// The exit status, if the step is a shell command.
    pub exit_status: i32,
}

#[derive(Debug, Deserialize)]
pub struct Exception {
    #[serde(flatten)]
    pub raised: Raised,
    /// The reason, if the exception came from `pytest.skip()` or its like.
    pub skip: Option<String>,
    /// The exception came from a marker's condition, and the example did not run.
    pub in_condition: bool,
}

impl Exception {
    pub fn saying(message: String) -> Self {
        Self {
            raised: Raised {
                message,
                ..Raised::default()
            },
            skip: None,
            in_condition: false,
        }
    }
}
