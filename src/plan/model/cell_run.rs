//! How an example is run if it is input for IPython, rather than plain Python.

use serde::Serialize;

#[derive(Debug, Clone, Copy)]
pub struct CellRun {
    pub style: CellStyle,
    pub need: IpythonNeed,
    /// An exception is allowed, and not required.
    pub may_raise: bool,
    /// The number in its `In [1]:` prompt, by which later input refers to its value.
    pub number: Option<u32>,
    pub tolerance: Option<Tolerance>,
}

/// How far the numbers in its output may be from those in the docs.
#[derive(Debug, Clone, Copy)]
pub struct Tolerance {
    pub relative: f64,
    pub absolute: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum CellStyle {
    Notebook,
    Console,
    /// As in Sphinx's `ipython` directive, which enters one statement at a time.
    Directive,
}

/// How much the code depends on IPython itself, which may be absent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum IpythonNeed {
    None,
    /// It is valid Python, but uses names that IPython provides.
    Names,
    /// It is not valid Python.
    Syntax,
}
