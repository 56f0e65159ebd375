//! The way in which an example went wrong. Reports sort by it, and the baseline records it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::exception::Raised;
use super::hints::missing_module;
use crate::diagnostic::Code;

/// The names are part of the JSON report and of baseline files.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cause {
    Output,
    #[default]
    Exception,
    UndefinedName,
    MissingModule,
    MissingFile,
    Syntax,
    Network,
    ExitStatus,
    Crash,
    Timeout,
}

impl Cause {
    pub fn code(self) -> Code {
        match self {
            Self::Output => Code::Output,
            Self::Exception => Code::Exception,
            Self::UndefinedName => Code::UndefinedName,
            Self::MissingModule => Code::MissingModule,
            Self::MissingFile => Code::MissingFile,
            Self::Syntax => Code::Syntax,
            Self::Network => Code::Network,
            Self::ExitStatus => Code::ExitStatus,
            Self::Crash => Code::Crash,
            Self::Timeout => Code::Timeout,
        }
    }

    pub fn name(self) -> &'static str {
        self.code().name()
    }

    /// Whether it is what a block meets that is only a part of a program.
    pub fn suggests_fragment(self) -> bool {
        matches!(
            self,
            Self::UndefinedName
                | Self::MissingModule
                | Self::MissingFile
                | Self::Syntax
                | Self::Network
        )
    }

    fn of_exception(raised: &Raised) -> Self {
        if raised.is_a("NameError") && !raised.is_a("UnboundLocalError") {
            return Self::UndefinedName;
        }
        // A missing submodule means that the package was found, and has changed.
        if missing_module(raised.headline()).is_some_and(|module| !module.contains('.')) {
            return Self::MissingModule;
        }
        if raised.is_a("FileNotFoundError") {
            return Self::MissingFile;
        }
        // With a frame, the example was running, and gave bad code to something else.
        if raised.is_a("SyntaxError") && !raised.traceback.contains(", in <module>") {
            return Self::Syntax;
        }
        if is_from_network(raised) {
            return Self::Network;
        }
        Self::Exception
    }
}

/// Libraries wrap the system's error in classes of their own, so its words are looked for.
fn is_from_network(raised: &Raised) -> bool {
    const SIGNS: [&str; 8] = [
        "socket.gaierror",
        "Name or service not known",
        "failure in name resolution",
        "nodename nor servname",
        "ConnectionRefusedError",
        "Connection refused",
        "Network is unreachable",
        "No route to host",
    ];
    // Indented lines are source code.
    let chain = raised
        .traceback
        .lines()
        .filter(|line| !line.starts_with(' '));
    let mut messages = chain.chain([raised.headline()]);
    messages.any(|message| SIGNS.iter().any(|sign| message.contains(sign)))
}

/// A cause, with the class of the exception if one was raised.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Symptom {
    pub cause: Cause,
    pub exception: Option<String>,
    /// The name, module or attribute that the exception says is not there.
    pub missing: Option<String>,
}

impl Symptom {
    pub fn of_exception(raised: &Raised) -> Self {
        Self {
            cause: Cause::of_exception(raised),
            exception: raised.classes.first().cloned(),
            missing: missing_in(raised.headline()),
        }
    }
}

impl From<Cause> for Symptom {
    fn from(cause: Cause) -> Self {
        Self {
            cause,
            exception: None,
            missing: None,
        }
    }
}

impl fmt::Display for Symptom {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = self.cause.name();
        match (&self.exception, &self.missing) {
            (Some(class), Some(name)) => write!(out, "{cause} ({class}, for `{name}`)"),
            (Some(class), None) => write!(out, "{cause} ({class})"),
            (None, _) => out.write_str(cause),
        }
    }
}

/// Python 3.9 has these names only in its messages.
fn missing_in(headline: &str) -> Option<String> {
    let leads = [
        "NameError: name '",
        "No module named '",
        "cannot import name '",
        "has no attribute '",
    ];
    let (_, rest) = leads.iter().find_map(|lead| headline.split_once(lead))?;
    Some(rest.split_once('\'')?.0.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::raises;

    #[test]
    fn an_exception_has_the_cause_that_it_points_to() {
        let running = "  File \"a.md\", line 1, in <module>\n    f('Connection refused')\n";
        let wrapped = "socket.gaierror: [Errno -2] x\n\nDuring handling...\n";
        for (message, traceback, cause) in [
            ("NameError: name 'a' is not defined", "", "undefined-name"),
            (
                "ModuleNotFoundError: No module named 'a'",
                "",
                "missing-module",
            ),
            (
                "ModuleNotFoundError: No module named 'a.b'",
                "",
                "exception",
            ),
            ("FileNotFoundError: a.csv", "", "missing-file"),
            ("SyntaxError: bad", "  File \"a.md\", line 1\n", "syntax"),
            ("SyntaxError: bad", running, "exception"),
            ("ClientError: no answer", wrapped, "network"),
            ("KeyError: 1", running, "exception"),
        ] {
            let mut raised = raises(message).raised.unwrap();
            raised.traceback = traceback.to_owned();
            let found = Cause::of_exception(&raised);
            assert_eq!(found.name(), cause, "{message}");
            assert_eq!(serde_json::json!(found), cause);
        }
    }
}
