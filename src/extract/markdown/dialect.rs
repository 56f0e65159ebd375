//! Which tool renders a Markdown page, where that changes what the page means.

use std::path::Path;

use crate::extract::scanner::Scanner;
use crate::paths;
use crate::text::Line;

pub fn has_mdx_extension(line: Line<'_>) -> bool {
    paths::extension(line.path) == "mdx"
}

pub(crate) fn is_quarto(line: Line<'_>) -> bool {
    paths::extension(line.path) == "qmd"
}

fn folders_above<'p>(page: &'p Path, root: &Path) -> impl Iterator<Item = &'p Path> {
    let folders = page.ancestors().skip(1);
    folders.take_while(move |folder| folder.starts_with(root))
}

pub fn is_in_mintlify_site(page: &Path, root: &Path) -> bool {
    let has_settings =
        |folder: &Path| folder.join("docs.json").is_file() || folder.join("mint.json").is_file();
    folders_above(page, root).any(has_settings)
}

/// The pages of a site are in a folder beside its settings, or beside its `website` folder.
fn is_in_docusaurus_site(page: &Path, root: &Path) -> bool {
    let has_settings = |folder: &Path| {
        let mut extensions = ["js", "ts", "mjs", "cjs", "mts"].into_iter();
        extensions.any(|it| folder.join(format!("docusaurus.config.{it}")).is_file())
    };
    let mut folders = folders_above(page, root).skip(1);
    folders.any(|folder| has_settings(folder) || has_settings(&folder.join("website")))
}

impl Scanner<'_> {
    /// Docusaurus reads a `.md` page as MDX too.
    pub(crate) fn is_mdx(&mut self, line: Line<'_>) -> bool {
        let root = &self.read_options.project_root;
        has_mdx_extension(line)
            || (paths::extension(line.path) == "md"
                && *self
                    .is_in_docusaurus_site
                    .get_or_insert_with(|| is_in_docusaurus_site(line.path, root)))
    }
}
