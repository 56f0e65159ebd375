//! Whether, where and how long a cell runs. Each tool's metadata fills in this one policy.
//!
//! Misreading it would run code that its author turned off. So a value that is not understood
//! turns the cell off too, and says so.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Policy {
    pub off: Option<Off>,
    /// The classes that it may raise, and need not; empty for any.
    pub allowed_errors: Option<String>,
    pub timeout: Option<Duration>,
}

/// Why a cell does not run, with the setting or tag as the document has it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Off {
    Asked(String),
    NotUnderstood(String),
}

/// Where all the cells of a notebook run.
#[derive(Debug, Clone, Default)]
pub struct Surroundings {
    pub folder: Option<Folder>,
    pub variables: BTreeMap<String, String>,
}

#[derive(Debug, Clone)]
pub enum Folder {
    OfDocument,
    At(PathBuf),
    Temporary,
}

#[derive(Clone, Copy)]
enum Meaning {
    /// With the word that turns it off, and those that do not.
    Mode(&'static str, &'static [&'static str]),
    Skips,
    AllowsErrors,
    Timeout,
}

/// The keys of nbmake, nbsphinx, MyST-NB, mystmd and nbdev.
const METADATA: [(&str, Meaning); 11] = [
    ("execution.allow_errors", Meaning::AllowsErrors),
    ("execution.timeout", Meaning::Timeout),
    ("nbsphinx.allow_errors", Meaning::AllowsErrors),
    ("nbsphinx.timeout", Meaning::Timeout),
    (
        "nbsphinx.execute",
        Meaning::Mode("never", &["always", "auto"]),
    ),
    ("mystnb.execution_allow_errors", Meaning::AllowsErrors),
    ("mystnb.execution_timeout", Meaning::Timeout),
    (
        "mystnb.execution_mode",
        Meaning::Mode("off", &["force", "auto", "cache", "inline"]),
    ),
    ("execute.skip", Meaning::Skips),
    ("skip_execution", Meaning::Skips),
    ("skip_exec", Meaning::Skips),
];

/// In YAML's, JSON's and R's spellings.
pub(super) fn boolean(value: &str) -> Option<bool> {
    match value {
        "true" | "True" | "TRUE" | "T" => Some(true),
        "false" | "False" | "FALSE" | "F" => Some(false),
        _ => None,
    }
}

impl Policy {
    /// `value_of` looks up a dotted key in a notebook's metadata, or in a page's front matter.
    pub(super) fn of_metadata(value_of: impl Fn(&str) -> Option<String>) -> Self {
        let mut policy = Self::default();
        for (key, meaning) in METADATA {
            if let Some(value) = value_of(key)
                && policy.read(meaning, key, &value).is_none()
            {
                policy.refuse(key, &value);
            }
        }
        policy
    }

    /// `None` if the value is not understood.
    fn read(&mut self, meaning: Meaning, key: &str, value: &str) -> Option<()> {
        let mut is_off = false;
        match meaning {
            Meaning::Mode(off, _) if value == off => is_off = true,
            Meaning::Mode(_, on) => return on.contains(&value).then_some(()),
            Meaning::Skips => is_off = boolean(value)?,
            Meaning::AllowsErrors if boolean(value)? => self.allow_errors(true),
            Meaning::AllowsErrors => {}
            Meaning::Timeout => {
                // To these tools 0 and -1 mean no limit, which leaves docheck's own.
                let seconds = value.parse::<f64>().ok()?;
                if seconds > 0.0 {
                    self.timeout = Some(Duration::try_from_secs_f64(seconds.min(1e6)).ok()?);
                }
            }
        }
        if is_off {
            self.off = Some(Off::Asked(format!("{key}: {value}")));
        }
        Some(())
    }

    pub(super) fn refuse(&mut self, key: &str, value: &str) {
        let setting = format!("{key}: {value:.40}");
        self.off.get_or_insert(Off::NotUnderstood(setting));
    }

    pub(super) fn allow_errors(&mut self, is_allowed: bool) {
        self.allowed_errors = is_allowed.then(String::new);
    }

    pub fn read_tag(&mut self, tag: &str, as_written: &str) {
        match tag {
            "skip-execution" | "nbval-skip" => self.off = Some(Off::Asked(as_written.to_owned())),
            "raises-exception" | "nbval-raises-exception" => self.allow_errors(true),
            _ => {}
        }
    }

    /// Quarto's and knitr's `eval` and `error`. Each overrules what was said before.
    pub(super) fn read_option(&mut self, key: &str, value: &str) {
        match (key, boolean(value)) {
            ("eval", Some(true)) => self.off = None,
            ("eval", Some(false)) => self.off = Some(Off::Asked("eval: false".to_owned())),
            ("error", Some(is_allowed)) => self.allow_errors(is_allowed),
            ("eval" | "error", None) => self.refuse(key, value),
            _ => {}
        }
    }
}
