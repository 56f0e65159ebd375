//! Docstrings that one file spells out and another module shows: before a run, each module learns
//! of the others; after it, no file counts as skipped what another has run.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use regex_lite::Regex;

use super::task::Task;
use crate::also::Also;
use crate::document::Module;
use crate::outcome::{CheckedDocument, Outcome};
use crate::paths;
use crate::plan::docstrings::peers::{Peers, Standing};
use crate::plan::runs_repeats_once;
use crate::settings::Settings;
use crate::text::Place;

/// To be called before sharding, so that all shards agree on who runs what.
pub fn introduce_modules(tasks: &mut [Task], settings: &Settings) {
    import_those_that_may_assign(tasks);
    let mut peers = Peers {
        excluded: settings.run.exclude.clone(),
        ..Peers::default()
    };
    for task in tasks.iter().filter(|task| task.document.module.is_some()) {
        let is_imported = task.plan.needs_import || task.is_collected_by_tool();
        let standing = if is_imported && task.document.lines.is_empty() {
            Standing::Imported
        } else {
            Standing::Idle
        };
        peers
            .documents
            .insert(paths::real(&task.document.path), standing);
    }
    let peers = Arc::new(peers);
    for task in tasks {
        task.peers = peers.clone();
    }
}

/// Under `--also unreached`, a module may have examples although its own text shows none.
fn import_those_that_may_assign(tasks: &mut [Task]) {
    let mut tables = HashSet::new();
    for task in tasks.iter() {
        if let Some(module) = &task.document.module
            && task.plan.has_loose_strings
        {
            tables.insert(last_name(module).to_owned());
        }
    }
    for Task {
        document,
        rules,
        plan,
        ..
    } in tasks
    {
        let Some(module) = &document.module else {
            continue;
        };
        let is_wanted = rules.reading.also.contains(Also::Unreached) && !rules.compile_only;
        // Importing `__main__.py` may start the program.
        if !is_wanted || plan.needs_import || document.is_stub() || last_name(module) == "__main__"
        {
            continue;
        }
        // A file that cannot be read is a problem already.
        let texts = document.texts();
        let text = texts
            .read(&document.path, rules.reading.charset)
            .unwrap_or("");
        plan.needs_import = assigns_docstring(text)
            || imports_any(text, &tables)
            || is_package_with_extension(&document.path);
    }
}

fn last_name(module: &Module) -> &str {
    module.name.rsplit('.').next().unwrap_or_default()
}

fn assigns_docstring(text: &str) -> bool {
    static ASSIGNMENT: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#"__doc__ *[+%]?=[^=]|["']__doc__["']"#).expect("valid"));
    text.contains("__doc__") && ASSIGNMENT.is_match(text)
}

fn imports_any(text: &str, modules: &HashSet<String>) -> bool {
    let lines = text.lines().map(str::trim_start);
    lines
        .filter(|line| line.starts_with("import ") || line.starts_with("from "))
        .flat_map(|line| line.split([' ', '.', ',', '(', ')']))
        .any(|word| modules.contains(word))
}

fn is_package_with_extension(file: &Path) -> bool {
    if !file.ends_with("__init__.py") {
        return false;
    }
    let Ok(entries) = fs::read_dir(paths::folder_of(file)) else {
        return false;
    };
    let mut entries = entries.flatten();
    entries.any(|entry| matches!(paths::extension(&entry.path()).as_str(), "so" | "pyd"))
}

/// Leaves each shared docstring in the results once.
pub fn count_once(documents: &mut [CheckedDocument]) {
    drop_repeated_groups(documents);
    drop_counted_elsewhere(documents);
}

/// Two modules may give one loose string to objects of their own, and neither can know of the other.
fn drop_repeated_groups(documents: &mut [CheckedDocument]) {
    let mut seen = HashSet::new();
    for CheckedDocument {
        document,
        rules,
        outcomes,
        ..
    } in documents
    {
        if document.module.is_none() {
            continue;
        }
        let mut repeated = HashSet::new();
        for group in outcomes.chunk_by(|left, right| left.group == right.group) {
            let listed = || group.iter().filter(|outcome| outcome.is_listed());
            if listed().all(|outcome| *outcome.example.place.path == *document.path) {
                continue;
            }
            let is_new = seen.insert(listed().map(summary_of).collect::<Vec<_>>());
            let is_skipped = listed().all(|outcome| outcome.example.is_skipped());
            if !is_new && (is_skipped || runs_repeats_once(rules)) {
                repeated.insert(group[0].group.clone());
            }
        }
        outcomes.retain(|outcome| !repeated.contains(&outcome.group));
    }
}

/// What is the same for two runs of one example that came out alike.
fn summary_of(
    Outcome {
        example, verdict, ..
    }: &Outcome,
) -> (Place, [String; 4]) {
    let expected = example
        .expected
        .as_ref()
        .map_or("", |expected| &expected.text);
    let status = format!("{:?}", verdict.status);
    let texts = [
        example.source.to_string(),
        expected.to_owned(),
        status,
        verdict.message.clone(),
    ];
    (example.place.clone(), texts)
}

/// Drops a file's count of a docstring as skipped, where another document has that example.
fn drop_counted_elsewhere(documents: &mut [CheckedDocument]) {
    let mut lines_by_file: HashMap<Arc<Path>, HashSet<u32>> = HashMap::new();
    for checked in documents
        .iter()
        .filter(|checked| checked.document.module.is_some())
    {
        for Outcome { example, .. } in &checked.outcomes {
            if *example.place.path != *checked.document.path {
                let lines = lines_by_file.entry(example.place.path.clone()).or_default();
                lines.insert(example.place.line);
            }
        }
    }
    if lines_by_file.is_empty() {
        return;
    }
    let mut lines_by_real_file: HashMap<PathBuf, HashSet<u32>> = HashMap::new();
    for (file, lines) in lines_by_file {
        lines_by_real_file
            .entry(paths::real(&file))
            .or_default()
            .extend(lines);
    }
    for CheckedDocument {
        document, outcomes, ..
    } in documents
    {
        // The lines of a compiled module count within each docstring, so they identify nothing.
        if document.is_compiled_module() {
            continue;
        }
        let Some(lines) = lines_by_real_file.get(&paths::real(&document.path)) else {
            continue;
        };
        outcomes.retain(|Outcome { example, .. }| {
            let is_counted_elsewhere =
                *example.place.path == *document.path && lines.contains(&example.place.line);
            !(is_counted_elsewhere && example.is_skipped())
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reading_a_docstring_is_not_assigning_one() {
        let cases = [
            ("f.__doc__ = TEXT", true),
            ("f.__doc__ %= names", true),
            ("setattr(f, '__doc__', TEXT)", true),
            ("setup(description=__doc__)", false),
            ("if f.__doc__ == TEXT: pass", false),
        ];
        for (text, assigns) in cases {
            assert_eq!(assigns_docstring(text), assigns, "{text}");
        }
    }
}
