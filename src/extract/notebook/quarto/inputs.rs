//! Which files of a project Quarto renders.

use std::path::{Path, PathBuf};

use globset::{Glob, GlobBuilder};

use crate::extract::yaml::{Node, Yaml};
use crate::paths;
use crate::text::decode::{self, Charset};

pub(super) fn yaml_file(folder: &Path, stem: &str) -> Option<PathBuf> {
    let mut paths = ["yml", "yaml"]
        .into_iter()
        .map(|extension| folder.join(format!("{stem}.{extension}")));
    paths.find(|path| path.is_file())
}

pub fn is_left_out_by_project(path: &Path) -> bool {
    let mut folders = path.ancestors().skip(1);
    let Some(settings) = folders.find_map(|folder| yaml_file(folder, "_quarto")) else {
        return false;
    };
    let inside = paths::relative(path, paths::folder_of(&settings));
    if inside.split('/').any(|part| part.starts_with('_')) {
        return true;
    }
    // An `.ipynb` file that the site does not show is a notebook all the same.
    if paths::extension(path) != "qmd" {
        return false;
    }
    render_list(&settings).is_some_and(|patterns| !is_listed(&inside, &patterns))
}

/// `project.render`. Settings that cannot be read leave no page out, and each page reports them.
fn render_list(settings: &Path) -> Option<Vec<String>> {
    let (text, _) = decode::read(settings, Charset::default()).ok()?;
    let yaml = Yaml::parse(&text).ok()?;
    let list = yaml.root()?.get("project")?.get("render")?;
    let patterns = list.items().into_iter().filter_map(Node::text);
    let patterns: Vec<_> = patterns.filter(|it| !it.is_empty()).collect();
    // Quarto also knows groups such as `@(a|b)`. A list that is not understood leaves no page out.
    let is_understood = |pattern: &&str| !pattern.contains('(') && Glob::new(pattern).is_ok();
    let is_usable = !patterns.is_empty() && patterns.iter().all(is_understood);
    is_usable.then(|| patterns.into_iter().map(str::to_owned).collect())
}

fn is_listed(page: &str, patterns: &[String]) -> bool {
    let mut is_included = false;
    for pattern in patterns {
        if let Some(excluded) = pattern.strip_prefix('!') {
            if covers(excluded, true, page) {
                return false;
            }
        } else {
            let has_wildcard = pattern.contains(['*', '?', '[', '{']);
            is_included |= covers(pattern, has_wildcard, page);
        }
    }
    is_included
}

/// Whether the pattern names the page or a folder above it. A leading `/` or `./` ties it to the
/// project's folder.
fn covers(pattern: &str, matches_at_any_depth: bool, page: &str) -> bool {
    let pattern = match pattern.strip_prefix("./").or(pattern.strip_prefix('/')) {
        Some(tied) => tied.to_owned(),
        None if matches_at_any_depth => format!("**/{pattern}"),
        None => pattern.to_owned(),
    };
    let pattern = pattern.trim_end_matches('/');
    if matches!(pattern, "" | ".") {
        return true;
    }
    let Ok(glob) = GlobBuilder::new(pattern).literal_separator(true).build() else {
        return false;
    };
    let glob = glob.compile_matcher();
    Path::new(page).ancestors().any(|part| glob.is_match(part))
}
