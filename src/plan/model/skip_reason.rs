//! Why an example does not run, and the words in which reports say so.

use std::fmt;
use std::sync::Arc;

use crate::also::Also;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum SkipReason {
    // The author asked, in the document.
    /// By this marker, docheck's or another tool's.
    Marked(Arc<str>),
    /// By the flag of this name.
    Flagged(&'static str),
    /// By a marker that gives its reason in these words.
    Explained(Arc<str>),
    /// By the docstring's module, as with `__doctest_skip__`; in the worker's words.
    AskedByModule(Arc<str>),
    /// By a comment such as xdoctest's `# DISABLE_DOCTEST`.
    DisabledByFirstLine,
    /// It stands in a notebook, but in no cell of code.
    Illustration,
    /// The notebook's kernel is for this language.
    OtherKernel(Arc<str>),

    // The author set a condition.
    Requires(Arc<str>),
    /// Only for the versions that this specifier allows.
    ForPython(Arc<str>),
    NotForPlatform(Arc<str>),
    /// The expression of docheck's `skipif=`.
    SkipIfMarker(Arc<str>),
    /// The arguments, in parentheses, of Sybil's `if` or pytest's `skipif`.
    SkipIfCall(Arc<str>),
    /// The expression of Sphinx's `:skipif:`.
    SkipIfOption(Arc<str>),
    /// A literal block is an example only if it compiles.
    LiteralIsNotPython,

    // A preset or a setting leaves it out.
    PresetRunsOnlyPrompts,
    CodeBlocksAreOff,
    BareDoctestBlocksAreOff,
    PromptBehindMark,
    NotTestedBySphinx,
    OutsideExampleSections,
    InIgnoredSection,
    /// Under `no_run` or `--static`.
    ShellCannotBeCompiled,
    /// Under `--list` or `--static`.
    LooseStringWithoutImport,
    /// It runs as a docstring of the module of this name.
    RunsWithModule(Arc<str>),
    MagicCannotBeCompiled,

    // The project's own test set-up leaves it out.
    NotCollected,
    Deselected,
    SkippedByTool,

    // Nobody asked: docheck does not reach it, or cannot tell that it is meant to run.
    /// It runs only under `--also` with this kind.
    NeedsAlso(Also),
    UnreachedDocstring,
    LooseString,
    RemoteSnippet,
    /// A setting of its notebook, which may turn it off.
    NotUnderstood(Arc<str>),
    /// The name of its Jupyter kernel does not tell the language.
    UnknownKernel(Arc<str>),
    /// The worker finds this out.
    NoIpython,
    /// This too.
    NoShell,
    /// And this.
    UpdatableDisplay,
    Autodoc,
    IndentedFence,
    FenceInComment,
    PromptInProse,
    /// Prompts in a block of this language.
    OtherLanguage(Arc<str>),
    UnmarkedShell,
    OutputWithoutCode,
    NoGroupForStar,

    // It has a fault, which is reported too.
    FaultyMarker,
    FaultySkipIfOption,
    /// Its prompts or flags cannot be read; with the fault's message.
    Malformed(Arc<str>),
}

impl SkipReason {
    /// Whether neither the author nor a setting asked for it, so that `--strict` fails.
    pub fn is_unasked(&self) -> bool {
        match self {
            Self::NeedsAlso(_)
            | Self::UnreachedDocstring
            | Self::LooseString
            | Self::RemoteSnippet
            | Self::NotUnderstood(_)
            | Self::UnknownKernel(_)
            | Self::NoIpython
            | Self::NoShell
            | Self::UpdatableDisplay
            | Self::Autodoc
            | Self::IndentedFence
            | Self::FenceInComment
            | Self::PromptInProse
            | Self::OtherLanguage(_)
            | Self::UnmarkedShell
            | Self::OutputWithoutCode
            | Self::NoGroupForStar => true,

            Self::Marked(_)
            | Self::Flagged(_)
            | Self::Explained(_)
            | Self::AskedByModule(_)
            | Self::DisabledByFirstLine
            | Self::Illustration
            | Self::OtherKernel(_)
            | Self::Requires(_)
            | Self::ForPython(_)
            | Self::NotForPlatform(_)
            | Self::SkipIfMarker(_)
            | Self::SkipIfCall(_)
            | Self::SkipIfOption(_)
            | Self::LiteralIsNotPython
            | Self::PresetRunsOnlyPrompts
            | Self::CodeBlocksAreOff
            | Self::BareDoctestBlocksAreOff
            | Self::PromptBehindMark
            | Self::NotTestedBySphinx
            | Self::OutsideExampleSections
            | Self::InIgnoredSection
            | Self::LooseStringWithoutImport
            | Self::RunsWithModule(_)
            | Self::NotCollected
            | Self::Deselected
            | Self::SkippedByTool
            | Self::MagicCannotBeCompiled
            | Self::ShellCannotBeCompiled => false,

            // The fault is a problem or a near miss already.
            Self::FaultyMarker | Self::FaultySkipIfOption | Self::Malformed(_) => false,
        }
    }

    /// Whether it is a docstring that this document did not find on an object of its own.
    pub(crate) fn is_out_of_reach(&self) -> bool {
        matches!(
            self,
            Self::NeedsAlso(Also::Unreached)
                | Self::UnreachedDocstring
                | Self::LooseString
                | Self::LooseStringWithoutImport
                | Self::RunsWithModule(_)
                | Self::NotCollected
        )
    }

    /// The reason to report: the earlier one, unless only the later one was asked for.
    pub(crate) fn prevailing(earlier: Option<Self>, later: Self) -> Self {
        match earlier {
            Some(earlier) if !earlier.is_unasked() || later.is_unasked() => earlier,
            _ => later,
        }
    }
}

impl fmt::Display for SkipReason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = match self {
            Self::Marked(marker) => &format!("marked `{marker}`"),
            Self::Flagged(flag) => &format!("flagged {flag}"),
            Self::Explained(words) | Self::AskedByModule(words) | Self::Malformed(words) => {
                words.as_ref()
            }
            Self::DisabledByFirstLine => "disabled by its first line",
            Self::Illustration => "the notebook shows this code and does not run it; mark it `run`",
            Self::OtherKernel(language) => &format!("a cell in {language}"),

            Self::Requires(requirement) => &format!("requires {requirement}"),
            Self::ForPython(specifier) => &format!("for Python {specifier}"),
            Self::NotForPlatform(platform) => &format!("not for {platform}"),
            Self::SkipIfMarker(expression) => &format!("skipif {expression}"),
            Self::SkipIfCall(arguments) => &format!("skipped if{arguments}"),
            Self::SkipIfOption(expression) => &format!(":skipif: {expression}"),
            Self::LiteralIsNotPython => "a literal block that does not compile as Python",

            Self::PresetRunsOnlyPrompts => "this preset runs only prompts",
            Self::CodeBlocksAreOff => "plain code blocks are skipped",
            Self::BareDoctestBlocksAreOff => "`doctest_test_doctest_blocks` is empty",
            Self::PromptBehindMark => "doctest does not see a prompt behind a quote or list mark",
            Self::NotTestedBySphinx => "Sphinx tests only doctest blocks and its own directives",
            Self::OutsideExampleSections => {
                "xdoctest runs only the `Example:` sections of this docstring"
            }
            Self::InIgnoredSection => "in a section that xdoctest ignores",
            Self::ShellCannotBeCompiled => "shell commands cannot be compiled",
            Self::LooseStringWithoutImport => {
                "only an import tells whether this string is a docstring"
            }
            Self::RunsWithModule(name) => &format!("it runs with the module `{name}`"),
            Self::MagicCannotBeCompiled => "IPython's own syntax cannot be compiled",

            Self::NotCollected => "the project's pytest does not collect it",
            Self::Deselected => "the project's pytest deselects it",
            Self::SkippedByTool => "the project's test set-up skips it",

            Self::NeedsAlso(kind) => &format!("{}; --also {kind} runs it", kind.description()),
            Self::UnreachedDocstring => {
                "the imported module does not show this docstring; \
                 it may be in a branch that was not taken"
            }
            Self::LooseString => {
                "no object of the checked modules has this string as its docstring"
            }
            Self::NotUnderstood(setting) => {
                &format!("docheck cannot tell what `{setting}` means for this cell")
            }
            Self::UnknownKernel(name) => {
                &format!("the kernel `{name}` may not be Python's; if it is, mark the cell `run`")
            }
            Self::NoIpython => "it depends on IPython, which is not installed",
            Self::NoShell => "it needs a POSIX shell, and no `bash` or `sh` was found",
            Self::UpdatableDisplay => {
                "it ran, but its display can be updated later, so its stored output is not compared"
            }
            Self::RemoteSnippet => {
                "it includes a snippet from a URL, and docheck downloads nothing"
            }
            Self::Autodoc => "only the Sphinx extension can follow autodoc; see also --docstrings",
            Self::IndentedFence => {
                "its fence is indented four spaces, so Markdown shows it as text"
            }
            Self::FenceInComment => "its fence is inside a comment; for hidden code see `setup`",
            Self::PromptInProse => "a prompt in Markdown prose; put it in a fence",
            Self::OtherLanguage(language) => &format!("in a `{language}` block"),
            Self::UnmarkedShell => "a shell block runs only if marked `run`",
            Self::OutputWithoutCode => "no plain Python block comes right before this output",
            Self::NoGroupForStar => "the page has no group for `*` to stand for",

            Self::FaultyMarker => "its marker has a problem",
            Self::FaultySkipIfOption => "its `:skipif:` has a problem",
        };
        out.write_str(words)
    }
}
