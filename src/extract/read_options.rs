//! The settings that reading a document depends on.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::also::AlsoSet;
use crate::text::decode::Charset;

/// What a document's surroundings say about how to read it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ReadOptions {
    pub charset: Charset,
    /// The kinds of example that `--also` asks for.
    pub also: AlsoSet,
    pub follow_includes: bool,
    pub project_root: PathBuf,
    /// No include may lead out of this folder.
    pub confined_to: Option<PathBuf>,
    /// Sphinx's source folder, where an include's absolute path starts.
    pub sphinx_sources: Option<PathBuf>,
    /// Sphinx's `highlight_language`.
    pub highlight_language: Option<String>,
    /// `plot_basedir`, where the path of a plot's script starts.
    pub plot_scripts: Option<PathBuf>,
    /// MyST's `myst_fence_as_directive`: the names that make a directive without braces.
    pub fence_as_directive: Vec<String>,
    /// In an mdBook: the prefix that hides a line, for each language.
    pub book_hidelines: Option<BTreeMap<String, String>>,
    /// Expand mdBook's links exactly as it does, for a chapter in this folder. Those that docheck
    /// cannot expand so are left for mdBook.
    pub published_in: Option<PathBuf>,
}
