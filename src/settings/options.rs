//! Every setting, as one layer gives it. The same type is the command line and a settings table.
//!
//! Modes such as `--update` are not here: they have no key, so that a committed file cannot stop CI
//! from checking.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::replacement::Replacement;
use super::values::{
    AlsoWords, ClassName, CodeWords, Encoding, FlagWords, Percent, Seconds, Shard, one_or_many,
};
use super::variable::{self, Variable};

const CHOOSING: &str = "Choosing";
const RUNNING: &str = "Running";
pub const MODES: &str = "Modes";
const REPORTING: &str = "Reporting";

#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Options {
    /// Files and folders to check; PATH:LINE picks one block [default: the project root]
    #[arg(value_name = "PATH")]
    #[serde(deserialize_with = "one_or_many")]
    pub paths: Vec<PathBuf>,

    /// Also read matching files in folders, as plain text
    #[arg(long, value_name = "GLOB", help_heading = CHOOSING)]
    #[serde(deserialize_with = "one_or_many")]
    pub include: Vec<String>,

    /// Leave matching files and folders out of the walk
    #[arg(long, value_name = "GLOB", help_heading = CHOOSING)]
    #[serde(deserialize_with = "one_or_many")]
    pub exclude: Vec<String>,

    /// Only examples whose path, heading, group or Python name holds TEXT
    #[arg(short = 'k', long, value_name = "TEXT", help_heading = CHOOSING)]
    pub filter: Option<String>,

    /// Also check the docstrings of .py files in folders
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = CHOOSING)]
    pub docstrings: Option<bool>,

    /// Check the docstrings of an importable module or package
    #[arg(long, value_name = "NAME", help_heading = CHOOSING)]
    #[serde(deserialize_with = "one_or_many")]
    pub module: Vec<String>,

    /// Run more kinds of example: unreached, literal, ipython, notebooks, snippets, plots or all
    #[arg(long, value_name = "KIND", help_heading = CHOOSING)]
    #[serde(deserialize_with = "one_or_many")]
    pub also: Vec<AlsoWords>,

    /// Run `$ ` transcripts, even without the `run` marker
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = CHOOSING)]
    pub shell: Option<bool>,

    /// Save the blocks that name a file, and check the `$ ` commands that run the page's scripts
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = CHOOSING)]
    pub scripts: Option<bool>,

    /// Under --scripts, let `$ NAME ARGS` run the Python block above it
    #[arg(long, value_name = "NAME", help_heading = CHOOSING)]
    #[serde(deserialize_with = "one_or_many")]
    pub script_command: Vec<String>,

    /// What to do with plain Python blocks [default: run]
    #[arg(long, value_name = "ACTION", help_heading = CHOOSING)]
    pub code_blocks: Option<CodeBlocks>,

    /// Pick the examples, flags and namespace that another tool would
    #[arg(long, value_name = "TOOL", help_heading = CHOOSING)]
    pub compat: Option<Tool>,

    /// Check only the I-th of N shares of the documents
    #[arg(long, value_name = "I/N", help_heading = CHOOSING)]
    pub shard: Option<Shard>,

    /// Exit 0 instead of 5 when there is nothing to check
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = CHOOSING)]
    pub allow_empty: Option<bool>,

    /// Fail on near misses, and on blocks that go unchecked without being asked to
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = CHOOSING)]
    pub strict: Option<bool>,

    /// Drop the warnings or findings with this code
    #[arg(long, value_name = "CODE", help_heading = CHOOSING)]
    #[serde(deserialize_with = "one_or_many")]
    pub ignore: Vec<CodeWords>,

    /// Fail on the warnings with this code
    #[arg(long, value_name = "CODE", help_heading = CHOOSING)]
    #[serde(deserialize_with = "one_or_many")]
    pub deny: Vec<CodeWords>,

    /// The encoding of documents without a byte-order mark [default: utf-8]
    #[arg(long, value_name = "NAME", help_heading = CHOOSING)]
    pub encoding: Option<Encoding>,

    /// Documents to run at a time [default: the number of processors]
    #[arg(short, long, value_name = "N", help_heading = RUNNING)]
    pub jobs: Option<std::num::NonZeroUsize>,

    /// Time allowed for each example [default: 60]
    #[arg(long, value_name = "SECONDS", help_heading = RUNNING)]
    pub timeout: Option<Seconds>,

    /// Stop at the first failure
    #[arg(short = 'x', long, num_args = 0, default_missing_value = "true", help_heading = RUNNING)]
    pub fail_fast: Option<bool>,

    /// The interpreter [default: the active environment's, the project's .venv, python3]
    #[arg(long, value_name = "PATH", help_heading = RUNNING)]
    pub python: Option<PathBuf>,

    /// Pass an option to the interpreter, as in --python-arg=-Werror
    #[arg(long, value_name = "ARG", allow_hyphen_values = true, help_heading = RUNNING)]
    #[serde(deserialize_with = "one_or_many")]
    pub python_arg: Vec<String>,

    /// Add a folder to sys.path
    #[arg(long, value_name = "DIR", help_heading = RUNNING)]
    #[serde(deserialize_with = "one_or_many")]
    pub python_path: Vec<PathBuf>,

    /// Run CODE at the start of every group
    #[arg(long, value_name = "CODE", help_heading = RUNNING)]
    #[serde(deserialize_with = "one_or_many")]
    pub setup: Vec<String>,

    /// Import MODULE before every document
    #[arg(long, value_name = "MODULE", help_heading = RUNNING)]
    #[serde(deserialize_with = "one_or_many")]
    pub preload: Vec<String>,

    /// Set an environment variable for the examples
    #[arg(long, value_name = "NAME=VALUE", help_heading = RUNNING)]
    #[serde(deserialize_with = "variable::from_table")]
    pub env: Vec<Variable>,

    /// Load conftest.py and plugins with the project's pytest [default: under pytest's presets]
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = RUNNING)]
    pub conftest: Option<bool>,

    /// Pass an option to pytest, as in --pytest-arg=--import-mode=importlib
    #[arg(long, value_name = "ARG", allow_hyphen_values = true, help_heading = RUNNING)]
    #[serde(deserialize_with = "one_or_many")]
    pub pytest_arg: Vec<String>,

    /// Compare output with this doctest.OutputChecker
    #[arg(long, value_name = "MODULE:CLASS", help_heading = RUNNING)]
    pub checker: Option<ClassName>,

    /// Start the debugger at each failure and breakpoint(), one document at a time
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = RUNNING)]
    #[serde(skip)]
    pub pdb: Option<bool>,

    /// The examples' working directory [default: root]
    #[arg(long, value_name = "WHERE", help_heading = RUNNING)]
    pub workdir: Option<Workdir>,

    /// Skip the examples that open a connection or look up a name; --network undoes it
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = RUNNING)]
    pub no_network: Option<bool>,

    /// Let examples reach this host under --no-network
    #[arg(long, value_name = "HOST", help_heading = RUNNING)]
    #[serde(deserialize_with = "one_or_many")]
    pub allow_host: Vec<String>,

    /// Give each block of a page its own namespace
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = RUNNING)]
    pub isolated: Option<bool>,

    /// A process for each document, or one shared by each job [default: worker under
    /// the pytest presets, else document]
    #[arg(long, value_name = "UNIT", help_heading = RUNNING)]
    pub isolation: Option<Isolation>,

    /// How processes start [default: fork on Linux, else spawn]
    #[arg(long, value_name = "HOW", help_heading = RUNNING)]
    pub start: Option<Start>,

    /// Turn a comparison flag on, or with -FLAG off
    #[arg(short = 'o', long, value_name = "FLAG", allow_hyphen_values = true, help_heading = RUNNING)]
    #[serde(deserialize_with = "one_or_many")]
    pub flags: Vec<FlagWords>,

    /// Skip documents that passed and whose inputs are unchanged
    #[arg(long, num_args = 0, default_missing_value = "true", overrides_with = "no_cache", help_heading = MODES)]
    pub cache: Option<bool>,

    /// Run everything, whatever the settings say
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = MODES)]
    pub no_cache: Option<bool>,

    /// Also check the examples' uses of the library against the library as installed
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = MODES)]
    pub api: Option<bool>,

    /// Also check the links, signatures and parameter lists in prose against the library
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = MODES)]
    pub references: Option<bool>,

    /// A package for the API check and --references [default: the project's own]
    #[arg(long, value_name = "NAME", help_heading = MODES)]
    #[serde(deserialize_with = "one_or_many")]
    pub package: Vec<String>,

    /// The file of known failures [default: docheck-baseline.toml, if it exists]
    #[arg(long, value_name = "FILE", help_heading = MODES)]
    pub baseline: Option<PathBuf>,

    /// Show known failures as failures, as if there were no baseline
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = MODES)]
    pub no_baseline: Option<bool>,

    /// The terminal report's style [default: human]
    #[arg(long, value_name = "STYLE", help_heading = REPORTING)]
    pub format: Option<Style>,

    /// Write a JUnit XML report
    #[arg(long, value_name = "FILE", help_heading = REPORTING)]
    pub junit: Option<PathBuf>,

    /// Leave out of the JUnit report what Jenkins' junit-10.xsd rejects
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = REPORTING)]
    pub junit_strict: Option<bool>,

    /// Write a JSON report
    #[arg(long, value_name = "FILE", help_heading = REPORTING)]
    pub json: Option<PathBuf>,

    /// Write a self-contained HTML report
    #[arg(long, value_name = "FILE", help_heading = REPORTING)]
    pub html: Option<PathBuf>,

    /// Write a timestamped transcript of every example
    #[arg(long, value_name = "FILE", help_heading = REPORTING)]
    pub log: Option<PathBuf>,

    /// Show the examples' output as they run
    #[arg(short, long, num_args = 0, default_missing_value = "true", help_heading = REPORTING)]
    pub show_output: Option<bool>,

    /// Print only what is wrong
    #[arg(short, long, num_args = 0, default_missing_value = "true", help_heading = REPORTING)]
    pub quiet: Option<bool>,

    /// List every example, with the reason for each skip
    #[arg(short, long, num_args = 0, default_missing_value = "true", help_heading = REPORTING)]
    pub verbose: Option<bool>,

    /// Show how many of each document's examples passed, and how many stated outputs matched
    #[arg(long, num_args = 0, default_missing_value = "true", help_heading = REPORTING)]
    pub show_coverage: Option<bool>,

    /// Exit 1 if a smaller share of the examples passed
    #[arg(long, value_name = "PERCENT", help_heading = REPORTING)]
    pub fail_under: Option<Percent>,

    /// List the N slowest examples
    #[arg(long, value_name = "N", help_heading = REPORTING)]
    pub durations: Option<usize>,

    /// When to use colour [default: auto]
    #[arg(long, value_name = "WHEN", help_heading = REPORTING)]
    pub color: Option<Color>,

    #[arg(skip)]
    pub replace: Vec<Replacement>,

    #[arg(skip)]
    pub fail_build: Option<bool>,

    #[arg(skip)]
    pub serial: Option<bool>,

    #[arg(skip)]
    #[serde(rename = "override")]
    pub overrides: Vec<Options>,
}

/// The keys that bear on a verdict, which the command that reruns an example must repeat.
pub const RERUN_KEYS: &[&str] = &[
    "also",
    "compat",
    "shell",
    "scripts",
    "script-command",
    "isolated",
    "code-blocks",
    "encoding",
    "timeout",
    "python",
    "python-arg",
    "python-path",
    "setup",
    "preload",
    "workdir",
    "no-network",
    "allow-host",
    "no-baseline",
    "start",
    "flags",
    "env",
    "conftest",
    "pytest-arg",
    "checker",
];

/// The keys that may differ between the documents of one run.
pub const OVERRIDE_KEYS: &[&str] = &[
    "paths",
    "also",
    "flags",
    "setup",
    "code-blocks",
    "compat",
    "shell",
    "scripts",
    "script-command",
    "isolated",
    "encoding",
    "timeout",
    "workdir",
    "python-path",
    "no-network",
    "allow-host",
    "replace",
    "serial",
    "strict",
    "ignore",
    "deny",
];

impl Options {
    /// The keys that this layer sets, with their values.
    pub fn given(&self) -> Map<String, Value> {
        let Ok(Value::Object(mut table)) = serde_json::to_value(self) else {
            return Map::new();
        };
        table.retain(|_, value| match value {
            Value::Null => false,
            Value::Array(list) => !list.is_empty(),
            _ => true,
        });
        table
    }

    pub fn report_files(&mut self) -> [&mut Option<PathBuf>; 4] {
        [
            &mut self.junit,
            &mut self.json,
            &mut self.html,
            &mut self.log,
        ]
    }
}

macro_rules! choice {
    ($name:ident: $($variant:ident),+) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, ValueEnum, Serialize, Deserialize)]
        #[serde(rename_all = "lowercase")]
        pub enum $name { $($variant),+ }
    };
}

choice!(CodeBlocks: Run, Compile, Skip);
choice!(Tool: Doctest, Pytest, Sphinx, Xdoctest, Sybil, Scipy, Doctestplus);
choice!(Workdir: Root, Document, Temp);
choice!(Isolation: Document, Worker);
choice!(Start: Fork, Spawn);
choice!(Style: Human, Short, Github);
choice!(Color: Auto, Always, Never);
