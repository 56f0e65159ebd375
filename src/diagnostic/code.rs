//! The stable names of what can be wrong. Users put them in settings, so none is ever renamed.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::message::Message;

/// How a code is treated unless the user says otherwise.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// An example went wrong.
    Failure,
    /// A fault in a document outside any example's run.
    Problem,
    /// The docs use something that the library, as installed, does not have.
    Finding,
    /// A warning that `--strict` makes a problem. Real, correct docs must get none of these.
    NearMiss,
    Warning,
}

macro_rules! codes {
    ($($class:ident: { $($code:ident = $name:literal,)+ })+) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Code {
            $($(#[serde(rename = $name)] $code,)+)+
        }

        impl Code {
            pub const ALL: &[Self] = &[$($(Self::$code,)+)+];

            pub fn name(self) -> &'static str {
                match self {
                    $($(Self::$code => $name,)+)+
                }
            }

            pub fn class(self) -> Class {
                match self {
                    $($(Self::$code)|+ => Class::$class,)+
                }
            }
        }
    };
}

codes! {
    Failure: {
        Output = "output",
        Exception = "exception",
        UndefinedName = "undefined-name",
        MissingModule = "missing-module",
        MissingFile = "missing-file",
        Syntax = "syntax",
        Network = "network",
        ExitStatus = "exit-status",
        Crash = "crash",
        Timeout = "timeout",
    }
    Problem: {
        UnreadableFile = "unreadable-file",
        TooLarge = "too-large",
        BadNotebook = "bad-notebook",
        MergeConflict = "merge-conflict",
        BadInclude = "bad-include",
        BadMarker = "bad-marker",
        BadFlag = "bad-flag",
        BadPrompt = "bad-prompt",
        BadOutputBlock = "bad-output-block",
        BadCondition = "bad-condition",
        PytestSession = "pytest-session",
        UncleanExit = "unclean-exit",
    }
    Finding: {
        UnknownName = "unknown-name",
        UnknownKeyword = "unknown-keyword",
        TooManyArguments = "too-many-arguments",
        MissingArgument = "missing-argument",
        UnimportedSubmodule = "unimported-submodule",
        MissingAwait = "missing-await",
        UnsupportedOperation = "unsupported-operation",
        DeadLink = "dead-link",
        StaleSignature = "stale-signature",
        StaleParameter = "stale-parameter",
    }
    NearMiss: {
        MisspeltLanguage = "misspelt-language",
        BrokenFence = "broken-fence",
        BrokenDirective = "broken-directive",
        BrokenPrompt = "broken-prompt",
        LostPrompt = "lost-prompt",
        StrayOutput = "stray-output",
        MisspeltMarker = "misspelt-marker",
        MisspeltFlag = "misspelt-flag",
        MalformedDoctest = "malformed-doctest",
        NeverAwaited = "never-awaited",
        UncaughtException = "uncaught-exception",
        PageNotImported = "page-not-imported",
        Flaky = "flaky",
        AddedExamples = "added-examples",
        Unchecked = "unchecked",
    }
    Warning: {
        Deprecated = "deprecated",
        StoredError = "stored-error",
        UncheckedAutodoc = "unchecked-autodoc",
        NoExample = "no-example",
        NotUpdated = "not-updated",
        NoPackage = "no-package",
        UnimportableModule = "unimportable-module",
        StaleBaseline = "stale-baseline",
        KnownError = "known-error",
        UnreadSettings = "unread-settings",
        UnknownFlag = "unknown-flag",
        NoPytest = "no-pytest",
    }
}

impl Code {
    /// Whether it is a finding of `--references`, and not of `--api`.
    pub fn is_of_reference(self) -> bool {
        matches!(
            self,
            Self::DeadLink | Self::StaleSignature | Self::StaleParameter
        )
    }

    pub fn named(name: &str) -> Result<Self, Message> {
        if let Some(code) = Self::ALL.iter().find(|code| code.name() == name) {
            return Ok(*code);
        }
        let names = Self::ALL.iter().map(|code| code.name());
        Err(Message::from(format!("unknown code `{name}`")).with_nearest(name, names))
    }
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_book_lists_every_code_under_its_class() {
        let page = concat!(env!("CARGO_MANIFEST_DIR"), "/book/src/reference/codes.md");
        let mut listed = Vec::new();
        let mut heading = "";
        let text = std::fs::read_to_string(page).unwrap();
        for line in text.lines() {
            if let Some(title) = line.strip_prefix("## ") {
                heading = title;
            } else if let Some(row) = line.strip_prefix("| `") {
                listed.push((heading, row.split('`').next().unwrap()));
            }
        }
        let heading_of = |code: Code| match code.class() {
            Class::Failure => "Failures",
            Class::Problem => "Problems",
            Class::Finding => "Findings",
            Class::NearMiss => "Near misses",
            Class::Warning => "Other warnings",
        };
        let all = Code::ALL
            .iter()
            .map(|code| (heading_of(*code), code.name()));
        assert_eq!(listed, all.collect::<Vec<_>>());
    }
}
