//! Tells from a project's files which tool tests its examples today.

use std::path::{Path, PathBuf};

use crate::paths;
use crate::settings::files::read_text;

/// Where a project says how it is tested.
const TASK_FILES: [&str; 13] = [
    "pyproject.toml",
    "pytest.toml",
    ".pytest.toml",
    "pytest.ini",
    ".pytest.ini",
    "setup.cfg",
    "tox.ini",
    "tox.toml",
    "noxfile.py",
    "Makefile",
    "justfile",
    ".gitlab-ci.yml",
    ".circleci/config.yml",
];

/// Each preset with the text that shows it to be in use. Those that extend another come before it.
const SIGNS: [(&str, &[&str]); 7] = [
    ("sybil", &["from sybil", "import sybil"]),
    ("scipy", &["from scipy_doctest", "import scipy_doctest"]),
    (
        "doctestplus",
        &["--doctest-plus", "doctest_plus =", "doctest_plus="],
    ),
    ("xdoctest", &["--xdoctest", "-m xdoctest", "run xdoctest"]),
    (
        "pytest",
        &[
            "--doctest-modules",
            "--doctest-glob",
            "DoctestModule",
            "DoctestTextfile",
        ],
    ),
    (
        "sphinx",
        &["-b doctest", "-M doctest", "make doctest", "docs doctest"],
    ),
    ("doctest", &["-m doctest"]),
];
/// pytest-markdown-docs has no preset, and needs only the project's fixtures.
const SIGNS_OF_FIXTURES: &[&str] = &["--markdown-docs", "def pytest_markdown_docs_globals"];

#[derive(Debug, PartialEq, Eq)]
pub struct ToolInUse {
    pub preset: Option<&'static str>,
    /// The file that shows it, from the project root.
    pub file: String,
}

pub struct SphinxInUse {
    /// That of `conf.py`, from the project root.
    pub folder: String,
    pub file: String,
}

pub fn tool_in_use(root: &Path) -> Option<ToolInUse> {
    tools_in_use(root).into_iter().next()
}

pub fn sphinx_as_second_tool(root: &Path) -> Option<SphinxInUse> {
    let mut others = tools_in_use(root).into_iter().skip(1);
    let ToolInUse { file, .. } = others.find(|tool| tool.preset == Some("sphinx"))?;
    let mut folders = entries_of(root)
        .into_iter()
        .flat_map(|it| [it.join("source"), it]);
    let folder = folders.find(|folder| folder.join("conf.py").is_file())?;
    let folder = paths::relative(&folder, root);
    Some(SphinxInUse { folder, file })
}

fn tools_in_use(root: &Path) -> Vec<ToolInUse> {
    let mut texts = Vec::new();
    for file in telling_files(root) {
        if let Ok(text) = read_text(&file) {
            texts.push((paths::relative(&file, root), without_noise(&text)));
        }
    }
    let presets = SIGNS.map(|(preset, signs)| (Some(preset), signs));
    let mut tools = Vec::new();
    for (preset, signs) in presets.into_iter().chain([(None, SIGNS_OF_FIXTURES)]) {
        let shows_it = |(_, text): &&(String, String)| signs.iter().any(|sign| text.contains(sign));
        if let Some((file, _)) = texts.iter().find(shows_it) {
            let file = file.clone();
            tools.push(ToolInUse { preset, file });
        }
    }
    tools
}

fn telling_files(root: &Path) -> Vec<PathBuf> {
    let mut files = TASK_FILES.map(|name| root.join(name)).to_vec();
    files.extend(entries_of(&root.join(".github/workflows")));
    let mut folders = vec![root.to_owned()];
    folders.extend(entries_of(root));
    folders.extend(entries_of(&root.join("src")));
    files.extend(folders.iter().map(|folder| folder.join("conftest.py")));
    files.retain(|file| file.is_file());
    files
}

fn entries_of(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// Drops comments, and makes a list of arguments read as a command.
fn without_noise(text: &str) -> String {
    let code = text
        .lines()
        .filter(|line| !line.trim_start().starts_with(['#', ';']));
    let words = code.flat_map(|line| line.split([' ', '\t', '"', '\'', ',']));
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    words.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tool_is_told_by_how_it_is_run() {
        for (file, text, preset) in [
            (
                "tox.ini",
                "commands = pytest --doctest-modules",
                Some("pytest"),
            ),
            ("tox.ini", "# pytest --doctest-modules", None),
            (
                "setup.cfg",
                "addopts = --doctest-glob=* --doctest-plus",
                Some("doctestplus"),
            ),
            (
                "noxfile.py",
                "run('sphinx-build', '-b',\n  'doctest')",
                Some("sphinx"),
            ),
            (
                ".github/workflows/a.yml",
                "run: python -m doctest a",
                Some("doctest"),
            ),
            ("docs/conftest.py", "from sybil import Sybil", Some("sybil")),
            ("docs/Makefile", "sphinx-build -b doctest", None),
        ] {
            let root = tempfile::tempdir().unwrap();
            paths::write_atomically(&root.path().join(file), text.as_bytes()).unwrap();
            let found = tool_in_use(root.path());
            assert_eq!(found.and_then(|tool| tool.preset), preset, "{text}");
        }
    }
}
