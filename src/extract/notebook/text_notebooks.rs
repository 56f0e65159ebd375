//! Markdown pages whose front matter makes them notebooks: MyST's and Jupytext's.

use super::cell::{Cell, Host};
use super::cell_directives::tags_in;
use super::policy::{Folder, Off, Policy, boolean};
use crate::also::Also;
use crate::extract::item::{Block, Form, Item};
use crate::extract::markdown::dialect::is_quarto;
use crate::extract::plain::is_prompt;
use crate::extract::scanner::Scanner;
use crate::extract::yaml::{Node, Yaml};
use crate::text::{Line, join};

pub(super) fn value_at(metadata: Node<'_>, dotted_key: &str) -> Option<String> {
    let node = dotted_key.split('.').try_fold(metadata, Node::get)?;
    let text = node.text().unwrap_or("[...]");
    (!matches!(text, "" | "~" | "null")).then(|| text.to_owned())
}

/// The value of `key="..."` or `key=[...]` in a fence's info string.
fn attribute<'a>(block: &Block<'a>, key: &str) -> Option<&'a str> {
    let (_, value) = block.attributes.split_once(&format!(" {key}="))?;
    let end = if value.starts_with('[') { ']' } else { '"' };
    value.get(1..)?.split(end).next()
}

fn make_jupytext_cell(block: &mut Block<'_>) {
    let mut cell = Cell::new(Host::Myst);
    cell.tags = tags_in(attribute(block, "tags").unwrap_or_default());
    if block.attributes.contains(".noeval") {
        cell.policy.off = Some(Off::Asked(".noeval".to_owned()));
    } else if let Some(formats) = attribute(block, "active")
        && !formats.contains("ipynb")
    {
        cell.policy.off = Some(Off::Asked(format!("active=\"{formats}\"")));
    }
    block.cell = Some(Box::new(cell));
}

/// Jupytext makes a cell of each fence of backticks, outside the regions that are marked as text.
fn make_jupytext_cells(items: &mut [Item<'_>]) {
    let mut is_in_text = false;
    for item in items {
        match item {
            Item::Comment(lines) => {
                let first_word = lines
                    .first()
                    .and_then(|it| it.text.split_whitespace().next());
                match first_word {
                    Some("#region" | "#md" | "#markdown" | "#raw") => is_in_text = true,
                    Some(word) if word.starts_with("#end") => is_in_text = false,
                    _ => {}
                }
            }
            Item::Block(block)
                if !is_in_text
                    && block.form == Form::Fence
                    && block.is_python()
                    && block.opening.text.starts_with('`') =>
            {
                make_jupytext_cell(block);
            }
            _ => {}
        }
    }
}

/// The label of a `{code-cell}` only chooses its colours: the page's `kernel` runs it all the same.
fn make_cells_of_other_labels(items: &mut [Item<'_>], kernel: Option<&str>) {
    for block in items.iter_mut().filter_map(Item::block_mut) {
        if block.cell.is_some() || !block.opening.text.contains("{code-cell}") {
            continue;
        }
        let mut cell = Cell::new(Host::Myst);
        cell.tags = tags_in(block.option("tags").unwrap_or_default());
        cell.set_kernel(kernel.unwrap_or(&block.language));
        block.cell = Some(Box::new(cell));
        block.language = "python".to_owned();
    }
}

impl Scanner<'_> {
    /// Applies a page's front matter to its items, which start at `first_item`.
    pub(crate) fn apply_front_matter(&mut self, front_matter: &[Line<'_>], first_item: usize) {
        let [_, entries @ .., _] = front_matter else {
            return;
        };
        // Front matter may be TOML too, and is the renderer's to judge.
        let Ok(yaml) = Yaml::parse(&join(entries)) else {
            return;
        };
        let Some(mut metadata) = yaml.root() else {
            return;
        };
        let items = &mut self.items[first_item..];
        // Quarto has a key `jupyter` too, but tells its cells by other means.
        if let Some(jupyter) = metadata.get("jupyter")
            && jupyter.get("jupytext").is_some()
            && !is_quarto(front_matter[0])
        {
            metadata = jupyter;
            make_jupytext_cells(items);
        }

        let value_of = |key: &str| value_at(metadata, key);
        let also = self.read_options.also;
        let is_asked = also.contains(Also::Notebooks) || also.contains(Also::Ipython);
        let is_notebook = metadata.get("kernelspec").is_some()
            || metadata.get("jupytext").is_some()
            || value_of("file_format").as_deref() == Some("mystnb");
        if is_notebook && is_asked {
            let kernel = value_of("kernelspec.language").or(value_of("kernelspec.name"));
            make_cells_of_other_labels(items, kernel.as_deref());
        }

        let policy = Policy::of_metadata(value_of);
        let mut has_cells = false;
        for block in items.iter_mut().filter_map(Item::block_mut) {
            if let Some(cell) = &mut block.cell
                && cell.host == Host::Myst
            {
                has_cells = true;
                cell.policy = Policy {
                    off: cell.policy.off.take().or(policy.off.clone()),
                    ..policy.clone()
                };
                if let Some(language) = value_of("kernelspec.language") {
                    cell.set_kernel(language.as_str());
                }
            }
        }

        if !(has_cells && is_notebook && is_asked) {
            return;
        }
        for block in items.iter_mut().filter_map(Item::block_mut) {
            let is_plain_code = matches!(block.form, Form::Fence | Form::CodeDirective)
                && block.is_python()
                && block.on_request.is_none()
                && !block.lines.iter().any(|line| is_prompt(line.text));
            if is_plain_code && block.cell.is_none() {
                block.form = Form::Illustration;
            }
        }
        self.surroundings.folder = Some(folder_in(value_of));
    }
}

/// `value_of` looks up a dotted key in the notebook's metadata.
pub(super) fn folder_in(value_of: impl Fn(&str) -> Option<String>) -> Folder {
    match value_of("mystnb.execution_in_temp").and_then(|value| boolean(&value)) {
        Some(true) => Folder::Temporary,
        _ => Folder::OfDocument,
    }
}
