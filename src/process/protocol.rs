//! The messages between docheck and `src/worker`: commands go to it, and events come back.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;

use super::step::Step;
use crate::compare::exception::Raised;
use crate::inputs::Inputs;
use crate::settings::preset::Namespace;
use crate::settings::values::Variables;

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
    /// Each document will have a temporary folder instead.
    pub folder_varies: bool,
    pub path: Vec<Folder>,
    /// Set before the imports, if there are any.
    pub environment: Variables,
    /// Import statements, which make the supervisor a warm parent.
    pub imports: Vec<String>,
    /// Its documents are modules, so it loads the code that finds docstrings.
    pub docstrings: bool,
}

impl Preparation {
    pub fn is_warm(&self) -> bool {
        !self.imports.is_empty()
    }

    /// Cold supervisors are all alike, since each document sets its own folder and path.
    pub fn serves_for(&self, wanted: &Self) -> bool {
        self == wanted || (!self.is_warm() && !wanted.is_warm())
    }
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Command<'c> {
    Open(&'c Opening),
    Ask(Question<'c>),
    /// The steps of each group.
    Run(Vec<Vec<Step<'c>>>),
    Finish {
        /// The process waits for another document, if it is fit to.
        stay: bool,
    },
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
    pub namespace: Namespace,
    pub top_level_await: bool,
    /// The process may have run other documents.
    pub reused: bool,
    pub track: bool,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Question<'q> {
    /// Import the document's module. What are its docstrings?
    Import {
        name: &'q str,
        file: Option<Cow<'q, str>>,
    },
    /// What is the value of each `:skipif:`?
    Skipif {
        expressions: &'q [String],
        setup: Vec<&'q str>,
        cleanup: Vec<&'q str>,
    },
    /// What does this `conf.py` set?
    Conf { file: Cow<'q, str> },
    /// Which modules does this package hold?
    Locate { name: &'q str },
}

/// The reply to a step that waits, if its group is not to go on.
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
    /// A document's process has this ID.
    Started(u32),
    Opened(()),
    Answer(serde_json::Value),
    Refused(Box<Exception>),
    Step(StepResult),
    Finished {
        inputs: Option<Arc<Inputs>>,
        stays: bool,
    },
    /// The exit status, or minus the signal.
    Exited(i32),
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct StepResult {
    pub started: f64,
    pub seconds: f64,
    pub skipped: Option<String>,
    pub raised: Option<Box<Exception>>,
    /// Of a shell command.
    pub exit_status: i32,
}

#[derive(Debug, Deserialize)]
pub struct Exception {
    #[serde(flatten)]
    pub raised: Raised,
    /// It was `pytest.skip()` or its like, for this reason.
    pub skip: Option<String>,
    /// A marker's condition raised it, and the example did not run.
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
