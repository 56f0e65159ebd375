//! Quarto's `.qmd` pages: Markdown in which a `{python}` fence is a notebook's cell.

use std::path::{Path, PathBuf};

use super::cell::{Cell, Execution, Host, merge_conflict};
use crate::diagnostic::Code;
use crate::extract::include::guard::Extent;
use crate::extract::item::{Block, Form, Item};
use crate::extract::markdown::front_matter;
use crate::extract::plain::is_prompt;
use crate::extract::scanner::Scanner;
use crate::extract::yaml::{Node, Yaml};
use crate::paths;
use crate::text::{Line, join};

const PROJECT_FILES: [&str; 2] = ["_quarto.yml", "_quarto.yaml"];
const FOLDER_FILES: [&str; 2] = ["_metadata.yml", "_metadata.yaml"];

fn file_among(names: [&str; 2], folder: &Path) -> Option<PathBuf> {
    let mut paths = names.into_iter().map(|name| folder.join(name));
    paths.find(|path| path.is_file())
}

/// The file that `{{< include FILE >}}` names, if that is all of the line.
fn included_name(text: &str) -> Option<&str> {
    let shortcode = text.trim().strip_prefix("{{<")?.strip_suffix(">}}")?;
    let name = shortcode.trim().strip_prefix("include ")?;
    Some(name.trim().trim_matches(['"', '\'']))
}

/// `{python}` is executed. `python`, `{.python}` and `{{python}}` are only shown.
fn is_executable(block: &Block<'_>) -> bool {
    let info = block.opening.text.trim_start_matches('`').trim_start();
    let Some(name) = info.strip_prefix('{') else {
        return false;
    };
    block.form == Form::Fence && name.starts_with(|first: char| first.is_ascii_alphabetic())
}

fn make_cell(block: &mut Block<'_>, execution: Execution) {
    let mut cell = Cell::new(Host::Notebook);
    cell.execution = execution;
    // knitr's spelling, as in `{python, eval=FALSE}`.
    for option in block.attributes.replace(" = ", "=").split([',', ' ', '}']) {
        if let Some((key, value)) = option.split_once('=') {
            cell.execution.set(key, value);
        }
    }
    cell.take_options(&mut block.lines);
    if !block.is_python() {
        cell.foreign_kernel = Some(block.language.clone());
    }
    block.cell = Some(Box::new(cell));
}

fn apply_settings(settings: Node<'_>, execution: &mut Execution) {
    let execute = settings.get("execute");
    for key in ["eval", "error"] {
        let value = execute.and_then(|execute| execute.get(key));
        if let Some(text) = value.or(settings.get(key)).and_then(Node::text) {
            execution.set(key, text);
        }
    }
    // `execute: false` is short for `execute: {enabled: false}`.
    let enabled = execute.map(|execute| execute.get("enabled").unwrap_or(execute));
    let text = enabled.and_then(Node::text).unwrap_or_default();
    if text.eq_ignore_ascii_case("false") {
        execution.is_off = true;
    }
}

impl<'a> Scanner<'a> {
    pub(crate) fn quarto_page(&mut self, lines: Vec<Line<'a>>) {
        let folder = paths::folder_of(lines[0].path);
        let root = self.quarto_root(folder);
        let mut execution = self.project_execution(root, folder, lines[0]);
        if let [opening, entries @ .., _] = &lines[..front_matter::length(&lines)] {
            self.read_execution(*opening, entries, &mut execution);
        }

        let lines = self.with_quarto_includes(lines, root.unwrap_or(folder), folder);
        self.markdown_page(lines);
        for item in &mut self.items {
            let Item::Block(block) = item else { continue };
            if is_executable(block) {
                if let Some(conflict) = merge_conflict(block.lines.iter().copied()) {
                    self.problems.push(conflict);
                    block.lines.clear();
                }
                make_cell(block, execution);
            } else if !block.lines.iter().any(|line| is_prompt(line.text)) {
                block.form = Form::Illustration;
                block.cell = None;
            }
        }
    }

    /// The folder of the nearest `_quarto.yml`.
    fn quarto_root<'p>(&self, folder: &'p Path) -> Option<&'p Path> {
        let limit = self.read_options.confined_to.as_deref();
        let is_allowed = |above: &&Path| limit.is_none_or(|limit| above.starts_with(limit));
        let mut folders = folder.ancestors().take_while(is_allowed);
        folders.find(|above| file_among(PROJECT_FILES, above).is_some())
    }

    /// The project's settings, and then those of each folder down to the page's.
    fn project_execution(
        &mut self,
        root: Option<&Path>,
        folder: &Path,
        page: Line<'a>,
    ) -> Execution {
        let mut execution = Execution::default();
        let Some(root) = root else {
            return execution;
        };
        let folders = folder
            .ancestors()
            .take_while(|above| above.starts_with(root));
        let mut files: Vec<_> = folders
            .filter_map(|above| file_among(FOLDER_FILES, above))
            .collect();
        files.extend(file_among(PROJECT_FILES, root));
        for file in files.iter().rev() {
            match self.read_included(file, self.read_options.charset) {
                Ok(lines) if lines.is_empty() => {}
                Ok(lines) => self.read_execution(lines[0], &lines, &mut execution),
                Err(cause) => self.report_failed_include(page, &paths::shown(file), &cause),
            }
        }
        execution
    }

    fn read_execution(&mut self, start: Line<'a>, lines: &[Line<'a>], execution: &mut Execution) {
        match Yaml::parse(&join(lines)) {
            Ok(yaml) => {
                if let Some(settings) = yaml.root() {
                    apply_settings(settings, execution);
                }
            }
            Err((number, cause)) => {
                let line = lines.get(number.saturating_sub(1)).unwrap_or(&start);
                let message = format!("Quarto's settings are not valid YAML: {cause}");
                self.problems
                    .push(line.diagnostic(Code::BadNotebook, message));
            }
        }
    }

    /// Quarto pastes the text in, so even a nested include starts from the page's `folder`.
    fn with_quarto_includes(
        &mut self,
        lines: Vec<Line<'a>>,
        root: &Path,
        folder: &Path,
    ) -> Vec<Line<'a>> {
        let mut expanded = Vec::with_capacity(lines.len());
        for line in lines {
            let Some(name) = included_name(line.text) else {
                expanded.push(line);
                continue;
            };
            let path = match name.strip_prefix('/') {
                Some(from_root) => paths::absolute(root, Path::new(from_root)),
                None => paths::absolute(folder, Path::new(name)),
            };
            let read = self.read_included(&path, self.read_options.charset);
            let included = read.and_then(|lines| {
                self.inside_include(&path, Extent::Whole, |scanner| {
                    scanner.with_quarto_includes(lines, root, folder)
                })
            });
            match included {
                Ok(lines) => {
                    expanded.extend(lines);
                    self.included_whole.push(paths::real(&path));
                }
                Err(cause) => self.report_failed_include(line, name, &cause),
            }
        }
        expanded
    }
}
