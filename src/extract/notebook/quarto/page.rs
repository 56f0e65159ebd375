//! The cells, inline code and includes of a page.

use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::settings::Execution;
use crate::extract::include::guard::Extent;
use crate::extract::item::{Block, Form, Item};
use crate::extract::markdown::front_matter;
use crate::extract::notebook::cell::{Cell, Host, merge_conflict};
use crate::extract::plain::is_prompt;
use crate::extract::scanner::Scanner;
use crate::paths;
use crate::text::Line;

/// Stands in for Quarto's function, which hands values to the page's JavaScript.
const OJS_DEFINE: &str = "def ojs_define(**values): pass";

/// The file that `{{< include FILE >}}` names, if that is all of the line.
fn included_name(text: &str) -> Option<&str> {
    let shortcode = text.trim().strip_prefix("{{<")?.strip_suffix(">}}")?;
    let name = shortcode.trim().strip_prefix("include ")?;
    Some(name.trim().trim_matches(['"', '\'']))
}

/// The language of a fence that is executed, as `{python .wide}` is. `python`, `{.python}` and
/// `{{python}}` are only shown.
fn executed_language<'a>(block: &Block<'a>) -> Option<&'a str> {
    let info = block.opening.text.trim_start_matches('`').trim_start();
    let name = info.strip_prefix('{')?.split([' ', ',', '}']).next()?;
    let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic());
    (block.form == Form::Fence && is_name).then_some(name)
}

fn make_cell(block: &mut Block<'_>, execution: &Execution) {
    let mut cell = Cell::new(Host::Notebook);
    cell.policy = execution.policy.clone();
    // knitr's spelling, as in `{python, eval=FALSE}`.
    for option in block.attributes.replace(" = ", "=").split([',', ' ', '}']) {
        if let Some((key, value)) = option.split_once('=') {
            cell.policy.read_option(key, value);
        }
    }
    cell.take_options(&mut block.lines);
    cell.policy.off = execution.disabled.clone().or(cell.policy.off);
    if !block.is_python() {
        cell.foreign_kernel = Some(block.language.clone());
    }
    if block.lines.iter().any(|it| it.text.contains("ojs_define")) {
        cell.before = Some(OJS_DEFINE.to_owned());
    }
    block.cell = Some(Box::new(cell));
}

impl<'a> Scanner<'a> {
    pub(crate) fn quarto_page(&mut self, lines: Vec<Line<'a>>) {
        let folder = paths::folder_of(lines[0].path);
        let root = self.quarto_root(folder);
        let execution = self.read_quarto_settings(root, lines[0], front_matter::entries(&lines));

        let lines = self.with_quarto_includes(lines, root.unwrap_or(folder), folder);
        self.markdown_page(lines);
        for block in self.items.iter_mut().filter_map(Item::block_mut) {
            let is_inline = block
                .cell
                .as_ref()
                .is_some_and(|it| it.host == Host::Notebook);
            if let Some(language) = executed_language(block) {
                block.language = language.to_lowercase();
                if let Some(conflict) = merge_conflict(block.lines.iter().copied()) {
                    self.problems.push(conflict);
                    block.lines.clear();
                }
                make_cell(block, &execution);
            } else if is_inline {
                make_cell(block, &execution);
            } else if !block.lines.iter().any(|line| is_prompt(line.text)) {
                block.form = Form::Illustration;
                block.cell = None;
            }
        }
    }

    /// Each `` `{python} expression` `` in a line of prose is a cell.
    pub(crate) fn quarto_inline_code(&mut self, line: Line<'a>) {
        static INLINE: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"(?:^|[^`])`\{python\}[ \t]+([^`]+)`").expect("valid"));
        for code in INLINE.captures_iter(line.text).filter_map(|it| it.get(1)) {
            let code = line.skip(code.start()).with_text(code.as_str());
            self.items.push(Item::Block(Block {
                language: "python".to_owned(),
                cell: Some(Box::new(Cell::new(Host::Notebook))),
                ..Block::new(code, Form::CodeDirective, vec![code])
            }));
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
