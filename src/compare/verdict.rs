//! What became of an example.

use std::borrow::Cow;
use std::ops::{Deref, DerefMut};
use std::sync::LazyLock;

use compact_str::CompactString;
use regex_lite::Regex;
use serde::{Deserialize, Serialize};

use super::cause::{Cause, Symptom};
use crate::diagnostic::Fix;
use crate::plan::SkipReason;
use crate::text::Place;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Passed,
    Compiled,
    Failed,
    Error,
    #[default]
    Skipped,
    Known,
    Pending,
}

impl Status {
    pub fn is_wrong(self) -> bool {
        matches!(self, Self::Failed | Self::Error)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Compiled => "compiled",
            Self::Failed => "failed",
            Self::Error => "error",
            Self::Skipped => "skipped",
            Self::Known => "known",
            Self::Pending => "pending",
        }
    }
}

/// A run keeps every verdict for the reports, so what a quiet pass lacks stands apart, in `Remarks`.
/// Those fields are read and written as if they were the verdict's own.
#[derive(Debug, Clone, Default)]
pub struct Verdict {
    pub status: Status,
    /// The output that is compared, or would be if the docs stated any.
    pub actual: CompactString,
    pub seconds: f64,
    /// Seconds since the Unix epoch; 0 if it did not run.
    pub started: f64,
    pub cached: bool,
    /// Skipped because its run was stopped, so this is not the example's own verdict.
    pub is_cut_short: bool,
    /// Skipped for want of this.
    pub lacks: Option<Lack>,
    remarks: Option<Box<Remarks>>,
}

/// What an example turned out to need.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Lack {
    Ipython,
    Shell,
    /// Its stored output holds a display that any later cell may have replaced.
    Frontend,
    /// Under `--no-network`.
    Network,
}

impl Lack {
    /// `None` for the network, where the worker says what the example tried to reach.
    pub fn skip_reason(self) -> Option<SkipReason> {
        match self {
            Self::Ipython => Some(SkipReason::NoIpython),
            Self::Shell => Some(SkipReason::NoShell),
            Self::Frontend => Some(SkipReason::UpdatableDisplay),
            Self::Network => None,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Remarks {
    /// One line: what went wrong, or why the example did not run.
    pub message: String,
    /// Standard output that is not compared.
    pub other_output: String,
    pub stderr: String,
    pub failure: Option<Box<Failure>>,
}

static NO_REMARKS: Remarks = Remarks {
    message: String::new(),
    other_output: String::new(),
    stderr: String::new(),
    failure: None,
};

impl Remarks {
    fn is_empty(&self) -> bool {
        let Self {
            message,
            other_output,
            stderr,
            failure,
        } = self;
        message.is_empty() && other_output.is_empty() && stderr.is_empty() && failure.is_none()
    }
}

impl Deref for Verdict {
    type Target = Remarks;

    fn deref(&self) -> &Remarks {
        self.remarks.as_deref().unwrap_or(&NO_REMARKS)
    }
}

impl DerefMut for Verdict {
    fn deref_mut(&mut self) -> &mut Remarks {
        self.remarks.get_or_insert_default()
    }
}

#[derive(Debug, Clone, Default)]
pub struct Failure {
    pub symptom: Symptom,
    /// The example's own statement that failed.
    pub at: Option<Place>,
    pub diff: Option<Difference>,
    /// A traceback, or the stack of a hang or crash.
    pub traceback: String,
    pub hint: Option<String>,
    /// What `--update` may write as the expected output.
    pub replacement: Option<String>,
    /// The class of the exception that nobody expected.
    pub raised: Option<String>,
    /// The earlier failure that this one only follows from.
    pub follows: Option<Place>,
    /// A second run gave the same wrong output.
    pub is_steady: bool,
    /// Why `--update` left it alone. The hint ends with this too.
    pub refusal: Option<String>,
    pub fix: Option<Fix>,
}

/// The expected and the actual text, where those differ.
#[derive(Debug, Clone)]
pub struct Difference {
    pub want: String,
    pub got: String,
}

impl Verdict {
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        let mut verdict = Self {
            status,
            ..Self::default()
        };
        verdict.message = message.into();
        verdict
    }

    /// Unlike `&mut self.failure`, it allocates no `Remarks` for a verdict that has none.
    pub fn failure_mut(&mut self) -> Option<&mut Failure> {
        self.remarks.as_mut()?.failure.as_deref_mut()
    }

    /// Gives back the memory that holds nothing.
    pub fn shrink_to_fit(&mut self) {
        self.remarks.take_if(|remarks| remarks.is_empty());
    }

    /// How it went wrong, if it did, whether or not that is known.
    pub fn symptom(&self) -> Option<Symptom> {
        if !self.status.is_wrong() && self.status != Status::Known {
            return None;
        }
        // Only a marker's condition that raised has no details.
        Some(match &self.failure {
            Some(failure) => failure.symptom.clone(),
            None => Cause::Exception.into(),
        })
    }

    /// The wrong output, with the docs' own `...` wherever those still match, and without addresses.
    pub fn wrong_output(&self) -> Option<Cow<'_, str>> {
        static ADDRESS: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(" at 0x[0-9a-fA-F]{7,}").expect("valid"));
        let failure = self.failure.as_ref()?;
        let output = match &failure.replacement {
            Some(replacement) => replacement.as_str(),
            None if failure.symptom.cause == Cause::Output => self.actual.as_str(),
            None => return None,
        };
        Some(ADDRESS.replace_all(output, " at 0x"))
    }

    pub fn cause(&self) -> Option<Cause> {
        Some(self.symptom()?.cause)
    }
}
