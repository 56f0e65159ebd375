//! What the targets share: the checks of the property tests, on the fuzzer's text.

#[path = "../../tests/support/mod.rs"]
mod support;

use std::path::Path;
use std::sync::LazyLock;

pub use docheck::extract::Format;
use docheck::extract::docstring::Docstring;
use support::{PRESETS, Project};

static PROJECT: LazyLock<Project> = LazyLock::new(Project::new);
static ASKING_FOR_ALL: LazyLock<Project> = LazyLock::new(Project::asking_for_all);
static FOR_READERS: LazyLock<Project> = LazyLock::new(Project::written_for_readers);
static MDX_SITE: LazyLock<Project> = LazyLock::new(Project::mdx_site);

pub fn check(format: Format, text: &str) {
    check_in(&PROJECT, format, text);
}

/// As under `--also all --strict`.
pub fn check_all_kinds(format: Format, text: &str) {
    check_in(&ASKING_FOR_ALL, format, text);
}

/// As under `--scripts -o COMMENT_OUTPUT`.
pub fn check_scripts_and_comments(format: Format, text: &str) {
    check_in(&FOR_READERS, format, text);
}

pub fn check_mdx(text: &str) {
    check_in(&MDX_SITE, Format::Markdown, text);
}

pub fn check_references(format: Format, text: &str) {
    PROJECT.check_references(format, text);
}

/// For when a saved file may have problems, whose places `check_all_kinds` cannot look up.
pub fn plan_only(format: Format, text: &str) {
    ASKING_FOR_ALL.plan(format, None, text, None);
}

/// Saves a file beside the page of `check_all_kinds`, and returns their folder.
pub fn save(name: &str, content: &[u8]) -> &'static Path {
    let folder = ASKING_FOR_ALL.folder.path();
    std::fs::write(folder.join(name), content).unwrap();
    folder
}

fn check_in(project: &Project, format: Format, text: &str) {
    let preset = PRESETS[text.len() % PRESETS.len()];
    project.check_places(format, text, &project.plan(format, preset, text, None));
    if format == Format::Python {
        // An imported docstring may be any text, so there is no place to check.
        let docstring = Docstring {
            name: "f".to_owned(),
            text: text.replace("\"\"\"", "\n"),
            ..Docstring::default()
        };
        project.plan(format, preset, text, Some(vec![docstring]));
    }
}
