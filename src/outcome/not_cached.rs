//! Why a document's result did not come from the cache, and the words in which `-v` says so.

use std::fmt;
use std::path::PathBuf;

use crate::inputs::Doubt;
use crate::paths::shown;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum NotCached {
    // It had to run this time.
    /// Nothing is stored for this text, these settings and this interpreter.
    NoEntry,
    FileChanged,
    ListingChanged,
    ModulesChanged,
    VariableChanged,
    OutputIsShown,
    /// It is `serial`, so it may read what the documents before it write.
    FollowsOthers,

    // Its result cannot be stored either.
    Wrong,
    CutShort,
    InputsUnknown,
    Doubtful(Doubt),
    Writes(PathBuf),
    /// The document may have seen another state of this input than the present one.
    Unsettled(PathBuf),
    /// A device, a pipe, a file that the kernel makes up, or one that cannot be read.
    Incomparable(PathBuf),
    /// The cache is full, or cannot be written.
    NotSaved,
}

impl fmt::Display for NotCached {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = match self {
            Self::NoEntry => "no pass was stored for this text, these settings and this Python",
            Self::FileChanged => "a file or module that it uses has changed",
            Self::ListingChanged => "a folder that it lists has changed",
            Self::ModulesChanged => "the modules that it could import have changed",
            Self::VariableChanged => "an environment variable that it reads has changed",
            Self::OutputIsShown => "-s runs everything",
            Self::FollowsOthers => "it is `serial`, and other documents had to run",

            Self::Wrong => "it has a failure or a problem",
            Self::CutShort => "the run stopped before its last example",
            Self::InputsUnknown => "its process ended without telling what it used",
            Self::Doubtful(doubt) => &explain(doubt),
            Self::Writes(path) => &format!("it changes or leaves behind {}", shown(path)),
            Self::Unsettled(path) => &format!("{} changed during the run", shown(path)),
            Self::Incomparable(path) => {
                &format!("it uses {}, which is no plain, readable file", shown(path))
            }
            Self::NotSaved => "the cache is full or cannot be written",
        };
        out.write_str(words)
    }
}

fn explain(doubt: &Doubt) -> String {
    match doubt {
        Doubt::Process => "it starts a process".to_owned(),
        Doubt::Socket => "it uses a socket or looks up a host".to_owned(),
        Doubt::Database => "it uses a database".to_owned(),
        Doubt::FolderDescriptor(path) => {
            format!("it opens a descriptor of the folder {}", shown(path))
        }
        Doubt::LinkToFolder(path) => format!("it makes a link to the folder {}", shown(path)),
        Doubt::LargeFolder(path) => format!(
            "it names the folder {}, where C code could read too many files to follow",
            shown(path)
        ),
        Doubt::OddName => "it uses a path that is not UTF-8".to_owned(),
    }
}
