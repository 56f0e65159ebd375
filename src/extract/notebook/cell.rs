//! Code that IPython runs, and what its document says about running it.

use super::policy::Policy;
use crate::diagnostic::{Code, Diagnostic};
use crate::text::{Line, end_of};

#[derive(Debug, Clone)]
pub struct Cell {
    pub host: Host,
    pub tags: Vec<String>,
    /// Without what its tags say.
    pub policy: Policy,
    /// Python that its tool runs just before it, and just after it.
    pub before: Option<String>,
    pub after: Option<String>,
    /// `None` unless the notebook holds the result of running it.
    pub stored: Option<Stored>,
    /// The language of the kernel, if that is not Python.
    pub foreign_kernel: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Host {
    /// An `.ipynb` file or a Quarto page.
    Notebook,
    /// MyST's `{code-cell}`, or a fence of Jupytext's.
    Myst,
    /// Sphinx's `ipython` directive.
    Directive,
}

/// The text among a cell's stored outputs.
#[derive(Debug, Clone, Default)]
pub struct Stored {
    /// In the order in which it was written.
    pub texts: Vec<StoredText>,
    /// The class of the exception that it raised.
    pub error: Option<String>,
}

#[derive(Debug, Clone)]
pub struct StoredText {
    pub text: String,
    pub stream: StoredStream,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StoredStream {
    Stdout,
    Stderr,
    Value,
}

impl Cell {
    pub fn new(host: Host) -> Self {
        Self {
            host,
            tags: Vec::new(),
            policy: Policy::default(),
            before: None,
            after: None,
            stored: None,
            foreign_kernel: None,
        }
    }

    pub fn policy_with_tags(&self) -> Policy {
        let mut policy = self.policy.clone();
        for tag in &self.tags {
            policy.read_tag(tag, tag);
        }
        policy
    }

    pub(crate) fn set_kernel(&mut self, language: &str) {
        let name = language.to_lowercase();
        if !name.starts_with("python") && !is_ipython(&name) {
            self.foreign_kernel = Some(format!("{language:.40}"));
        }
    }

    /// Takes Quarto's `#| key: value` lines off the top of a cell's code.
    pub(crate) fn take_options(&mut self, lines: &mut Vec<Line<'_>>) {
        let start = end_of(lines, 0, |line| !line.is_blank());
        let entries: Vec<_> = lines[start..].iter().map_while(option_entry).collect();
        if !entries.is_empty() {
            lines.drain(..start + entries.len());
        }
        for entry in entries {
            // An indented entry belongs to the value of another option.
            if let Some((key, value)) = entry.split_once([':', '=']) {
                let value = value.split(" #").next().unwrap_or_default();
                let value = value.trim_matches([' ', ',', '"', '\'']);
                self.policy.read_option(key.trim_end(), value);
            }
        }
    }
}

fn option_entry<'a>(line: &Line<'a>) -> Option<&'a str> {
    let comment = line.text.trim_start().strip_prefix('#')?;
    let entry = comment.trim_start().strip_prefix('|')?;
    Some(entry.strip_prefix(' ').unwrap_or(entry))
}

/// `language` must be in lower case.
pub fn is_ipython(language: &str) -> bool {
    matches!(
        language,
        "ipython" | "ipython2" | "ipython3" | "ipy" | "ipy3" | "ipythonconsole"
    )
}

/// A merge that git or nbdime left unfinished.
pub(crate) fn merge_conflict<'a>(lines: impl IntoIterator<Item = Line<'a>>) -> Option<Diagnostic> {
    let mut lines = lines.into_iter();
    let start = lines.find(|line| line.text.starts_with("<<<<<<< "))?;
    lines.find(|line| line.text.starts_with(">>>>>>> "))?;
    Some(start.diagnostic(
        Code::MergeConflict,
        "the notebook holds a merge conflict; finish the merge",
    ))
}
