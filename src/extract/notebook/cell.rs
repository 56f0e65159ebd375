//! Code that IPython runs, and what its document says about running it.

use crate::diagnostic::{Code, Diagnostic};
use crate::text::Line;

#[derive(Debug, Clone)]
pub struct Cell {
    pub host: Host,
    pub tags: Vec<String>,
    pub execution: Execution,
    /// `None` unless the notebook holds the result of running it.
    pub stored: Option<Stored>,
    /// The language of the kernel, if that is not Python.
    pub foreign_kernel: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Host {
    /// An `.ipynb` file or a Quarto page.
    Notebook,
    /// MyST's `{code-cell}`.
    Myst,
    /// Sphinx's `ipython` directive.
    Directive,
}

/// Quarto's `eval` and `error`. Other tools allow errors under other names.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Execution {
    pub is_off: bool,
    pub allows_errors: bool,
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
            execution: Execution::default(),
            stored: None,
            foreign_kernel: None,
        }
    }

    pub(crate) fn set_kernel(&mut self, language: &str) {
        let name = language.to_lowercase();
        if !name.starts_with("python") && !is_ipython(&name) {
            self.foreign_kernel = Some(format!("{language:.40}"));
        }
    }

    /// Takes Quarto's `#| key: value` lines off the top of a cell's code.
    pub(crate) fn take_options(&mut self, lines: &mut Vec<Line<'_>>) {
        let entries: Vec<_> = lines.iter().map_while(option_entry).collect();
        lines.drain(..entries.len());
        for entry in entries {
            // An indented entry belongs to the value of another option.
            if let Some((key, value)) = entry.split_once(':') {
                self.execution.set(key.trim_end(), value);
            }
        }
    }
}

fn option_entry<'a>(line: &Line<'a>) -> Option<&'a str> {
    let comment = line.text.trim_start().strip_prefix('#')?;
    let entry = comment.trim_start().strip_prefix('|')?;
    Some(entry.strip_prefix(' ').unwrap_or(entry))
}

impl Execution {
    /// Any other key, and any value but a boolean, changes nothing.
    pub(crate) fn set(&mut self, key: &str, value: &str) {
        let word = value.split_whitespace().next().unwrap_or_default();
        let Ok(is_on) = word.to_lowercase().parse::<bool>() else {
            return;
        };
        match key {
            "eval" => self.is_off = !is_on,
            "error" => self.allows_errors = is_on,
            _ => {}
        }
    }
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
