//! The messages between docheck and `src/worker`.
//!
//! Commands are JSON after a four-byte length. Events are frames of a tag, a two-byte length and a
//! payload: `o`, `v` and `e` carry output, `m` a piece of a line of JSON, `k` the times of a step
//! that raised nothing, and `s` a request to drain descriptors 1 and 2 before the worker goes on.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;

use crate::compare::exception::Raised;
use crate::flags::Flags;
use crate::inputs::Inputs;
use crate::paths;
use crate::plan::{Action, Example, Kind, Origin, Style};
use crate::settings::preset::Namespace;

pub const BOOT: &str = include_str!("../worker/boot.py");

/// Each module's name and text, for `boot.py`, which compiles it when it is first imported.
pub const BUNDLE: &str = include_str!(concat!(env!("OUT_DIR"), "/worker_bundle"));

/// The worker's exit status when an example has closed its channel.
pub const CHANNEL_LOST: i32 = 97;

/// A folder's name as `os.fsdecode` spells it: a byte that is not UTF-8 becomes a lone surrogate.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Folder(pub PathBuf);

impl Serialize for Folder {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut json = String::new();
        for chunk in self.0.as_os_str().as_encoded_bytes().utf8_chunks() {
            let quoted = serde_json::Value::from(chunk.valid()).to_string();
            json.push_str(&quoted[1..quoted.len() - 1]);
            json.extend(
                chunk
                    .invalid()
                    .iter()
                    .map(|byte| format!("\\udc{byte:02x}")),
            );
        }
        RawValue::from_string(format!("\"{json}\""))
            .map_err(serde::ser::Error::custom)?
            .serialize(out)
    }
}

/// A supervisor's first message.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Preparation {
    /// The interpreter's arguments if children are spawned; empty if they are forked.
    pub spawn: Vec<String>,
    pub track: bool,
    pub folder: Folder,
    pub folder_varies: bool,
    pub path: Vec<Folder>,
    pub imports: Vec<String>,
    pub docstrings: bool,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Command<'c> {
    Open(&'c Opening),
    Ask(Question<'c>),
    Run(Vec<Vec<Step<'c>>>),
    Finish { stay: bool },
}

#[derive(Debug, Clone, Serialize)]
pub struct Opening {
    pub file: String,
    pub folder: Folder,
    pub folder_is_temporary: bool,
    pub path: Vec<Folder>,
    pub preload: Vec<String>,
    pub namespace: Namespace,
    pub top_level_await: bool,
    pub reused: bool,
    pub track: bool,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Question<'q> {
    Import {
        name: &'q str,
        file: Option<Cow<'q, str>>,
    },
    Skipif {
        expressions: &'q [String],
        setup: Vec<&'q str>,
        cleanup: Vec<&'q str>,
    },
    Conf {
        file: Cow<'q, str>,
    },
    Locate {
        name: &'q str,
    },
}

/// The answer to a step with `wait`; `None` lets the group go on.
#[derive(Debug, Serialize)]
pub struct Stop {
    pub reason: &'static str,
    pub run_cleanup: bool,
}

fn is_false(value: &bool) -> bool {
    !value
}

/// Keys that hold their default are left out, since most steps need only two.
#[derive(Debug, Serialize)]
pub struct Step<'s> {
    source: &'s str,
    line: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    lines: Option<&'s [u32]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mode: Option<&'static str>,
    /// Text that names the exception which the docs expect.
    #[serde(skip_serializing_if = "Option::is_none")]
    expects: Option<&'s str>,
    #[serde(skip_serializing_if = "is_false")]
    compile_only: bool,
    #[serde(skip_serializing_if = "is_false")]
    cleanup: bool,
    /// Its verdict decides whether the group goes on.
    #[serde(skip_serializing_if = "is_false")]
    wait: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    extras: Option<Extras<'s>>,
}

#[derive(Debug, Serialize)]
struct Extras<'s> {
    conditions: Vec<Condition<'s>>,
    stdin: Option<&'s str>,
    block: usize,
    merge_descriptors: bool,
    warnings: Option<&'static str>,
    in_loop: bool,
}

#[derive(Debug, Serialize)]
struct Condition<'s> {
    id: usize,
    expression: &'s str,
    reason: &'s str,
    is_inert: bool,
}

/// The file name and first line that an example is compiled under.
pub fn compiled_as(example: &Example) -> (String, u32) {
    let path = &example.place.path;
    match &example.origin {
        Origin::Setting(name) => (format!("<{name}>"), 1),
        Origin::Scattered(_) => (format!("<example at {}>", example.place), 1),
        // Another spelling of the path, so that the examples' lines do not replace the module's in `linecache`.
        _ if paths::extension(path) == "py" => {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            (
                format!("{}/./{name}", paths::folder_of(path).display()),
                example.place.line,
            )
        }
        _ => (path.to_string_lossy().into_owned(), example.place.line),
    }
}

impl<'s> Step<'s> {
    pub fn new(example: &'s Example, document: &Path, wait: bool) -> Self {
        let is_plain = matches!(example.origin, Origin::Consecutive)
            && example.place.path.as_os_str() == document.as_os_str()
            && document
                .extension()
                .is_none_or(|extension| extension != "py");
        let (file, line) = if is_plain {
            None
        } else {
            Some(compiled_as(example))
        }
        .unzip();
        let traceback = example
            .expected
            .as_ref()
            .map(|expected| &*expected.text)
            .filter(|text| text.contains("Traceback"));
        Self {
            source: &example.source,
            line: line.unwrap_or(example.place.line),
            lines: if let Origin::Gapped(lines) = &example.origin {
                Some(lines)
            } else {
                None
            },
            file,
            mode: match (example.kind, example.style()) {
                (Kind::Shell, Some(Style::Shell)) => Some("shell"),
                (Kind::Shell, _) => Some("script"),
                (Kind::Prompt, Some(Style::Prompt)) => None,
                (Kind::Prompt, Some(_)) => Some("value"),
                _ => Some("exec"),
            },
            expects: traceback.or(example.raises.as_deref()),
            compile_only: example.action == Action::Compile,
            cleanup: example.kind == Kind::Cleanup,
            wait,
            extras: Extras::of(example),
        }
    }
}

impl<'s> Extras<'s> {
    fn of(example: &'s Example) -> Option<Self> {
        let has = |flags| example.flags.contains(flags);
        let conditions = example.conditions.iter().map(|condition| Condition {
            id: Arc::as_ptr(condition).addr(),
            expression: &condition.expression,
            reason: &condition.reason,
            is_inert: condition.is_inert,
        });
        let extras = Self {
            conditions: conditions.collect(),
            stdin: example.stdin.as_deref(),
            block: example.block.index,
            merge_descriptors: has(Flags::FD | Flags::STDERR),
            warnings: has(Flags::SHOW_WARNINGS)
                .then_some("show")
                .or(has(Flags::IGNORE_WARNINGS).then_some("ignore")),
            in_loop: has(Flags::ASYNC),
        };
        let is_needed = example.kind == Kind::Shell
            || !extras.conditions.is_empty()
            || extras.stdin.is_some()
            || extras.merge_descriptors
            || extras.warnings.is_some()
            || extras.in_loop;
        is_needed.then_some(extras)
    }
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    /// Whether the supervisor's imports left it fit to fork from.
    Ready(bool),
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
    pub exit_status: i32,
}

#[derive(Debug, Deserialize)]
pub struct Exception {
    #[serde(flatten)]
    pub raised: Raised,
    /// It was `pytest.skip()` or its like, for this reason.
    pub skip: Option<String>,
    pub in_condition: bool,
}
