//! Chooses the imports that a warm parent may hold for each document.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::leading_imports::{leading_imports, possible_modules};
use crate::process::launcher::Launcher;
use crate::process::orders::WarmImports;
use crate::process::protocol::ModulesByFile;
use crate::settings::preset::Collection;
use crate::task::Task;

/// So many documents for each job must start with an import for it to get a second parent, or under
/// pytest to be made ahead.
const LEAST_SHARERS_FOR_EACH_JOB: usize = 3;

/// For each task, the import statements that its parent runs.
pub fn choose_imports(tasks: &[Task], jobs: usize) -> Vec<WarmImports> {
    let mut lists = Vec::with_capacity(tasks.len());
    for task in tasks {
        // Under pytest its fixtures come first, so its imports can only be made out of sight.
        lists.push(match task.rules.pytest {
            Some(_) => Vec::new(),
            None => leading_imports(task),
        });
    }
    split_by_sharers(&lists, jobs)
}

/// The modules that many documents under pytest start by importing.
pub fn foresee_imports(tasks: &[Task], jobs: usize) -> Vec<String> {
    let mut sharers: BTreeMap<String, usize> = BTreeMap::new();
    for task in tasks.iter().filter(|task| task.rules.pytest.is_some()) {
        let statements = leading_imports(task);
        let modules: HashSet<_> = statements
            .iter()
            .filter_map(|statement| statement.strip_prefix("import "))
            .collect();
        for module in modules {
            *sharers.entry(module.to_owned()).or_default() += 1;
        }
    }
    sharers.retain(|_, count| *count >= LEAST_SHARERS_FOR_EACH_JOB * jobs);
    sharers.into_keys().collect()
}

/// For each task under pytest, the project's modules that it starts by importing, as many others do.
pub fn choose_own_modules(
    tasks: &[Task],
    jobs: usize,
    launcher: &Launcher<'_>,
) -> Vec<Vec<String>> {
    let least_sharers = LEAST_SHARERS_FOR_EACH_JOB * jobs;
    let file_of = |task: &Task| task.document.path.to_string_lossy().into_owned();
    let mut by_tool: HashMap<Collection, ModulesByFile> = HashMap::new();
    for task in tasks {
        // `setup` is the project's code too, and comes first.
        if task.rules.pytest.is_some() && task.rules.setup.is_empty() {
            let names = possible_modules(&leading_imports(task));
            let files = by_tool.entry(task.rules.preset.collection).or_default();
            files.insert(file_of(task), names);
        }
    }
    let mut chosen = ModulesByFile::new();
    for (tool, mut files) in by_tool {
        files.retain(|_, names| !names.is_empty());
        if files.len() >= least_sharers {
            chosen.extend(launcher.own_modules(tool, &files));
        }
    }
    let lists: Vec<_> = tasks
        .iter()
        .map(|task| chosen.remove(&file_of(task)).unwrap_or_default())
        .collect();
    let sharers = count_sharers(&lists);
    let shared_start = |list: &Vec<String>| {
        let lengths = (1..=list.len()).filter(|length| sharers[&list[..*length]] >= least_sharers);
        list[..lengths.max().unwrap_or(0)].to_vec()
    };
    lists.iter().map(shared_start).collect()
}

/// How many of the lists have each start.
fn count_sharers(lists: &[Vec<String>]) -> HashMap<&[String], usize> {
    let mut sharers = HashMap::new();
    for list in lists {
        for length in 1..=list.len() {
            *sharers.entry(&list[..length]).or_default() += 1;
        }
    }
    sharers
}

/// Takes from each list the longest start that enough documents share to repay a parent for each job.
fn split_by_sharers(lists: &[Vec<String>], jobs: usize) -> Vec<WarmImports> {
    let sharers = count_sharers(lists);
    let split = |list: &Vec<String>| {
        let mut imports = WarmImports::default();
        for (index, statement) in list.iter().enumerate() {
            let count = sharers[&list[..=index]];
            if count > jobs && count == sharers[&list[..1]] {
                imports.common.push(statement.clone());
            } else if count >= LEAST_SHARERS_FOR_EACH_JOB * jobs {
                imports.extra.push(statement.clone());
            }
        }
        imports
    };
    lists.iter().map(split).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_start_that_many_share_is_kept() {
        let list = |text: &str| {
            text.split_whitespace()
                .map(str::to_owned)
                .collect::<Vec<_>>()
        };
        let split = |common, extra| WarmImports {
            common: list(common),
            extra: list(extra),
            own_modules: Vec::new(),
        };
        let lists = ["a b c", "a b c", "a b", "z"].map(list);
        let expected = ["a b", "a b", "a b", ""].map(|common| split(common, ""));
        assert_eq!(split_by_sharers(&lists, 1), expected);

        let lists = ["a b c", "a b c", "a b", "a z"].map(list);
        let expected = ["b", "b", "b", ""].map(|extra| split("a", extra));
        assert_eq!(split_by_sharers(&lists, 1), expected);
    }
}
