//! Chooses the imports that a warm parent makes ahead for each document.
//!
//! Importing dominates most runs, and a fork gets its parent's imports for free. A parent holds
//! only a document's leading imports, since those would have come first anyway.
//!
//! The choice depends on the documents' text alone, so `-j` and timing change no verdict.

use std::collections::HashMap;

use super::leading_imports::leading_imports;
use crate::schedule::task::Task;

/// A list of imports gets its own parent only if it is shared by at least one in this many of the
/// documents with the same first import. That bounds how many parents repeat the first import.
const MOST_PARENTS_FOR_ONE_IMPORT: usize = 4;

/// For each task, the import statements that its parent runs.
pub fn choose_imports(tasks: &[Task], has_parent: impl Fn(&Task) -> bool) -> Vec<Vec<String>> {
    let imports_of = |task| {
        if !has_parent(task) {
            return Vec::new();
        }
        leading_imports(task)
    };
    let lists: Vec<_> = tasks.iter().map(imports_of).collect();
    shared_prefixes(&lists)
}

/// Cuts each list to its longest prefix that enough other lists share to be worth a parent.
fn shared_prefixes(lists: &[Vec<String>]) -> Vec<Vec<String>> {
    let mut sharers: HashMap<&[String], usize> = HashMap::new();
    for list in lists {
        for length in 1..=list.len() {
            *sharers.entry(&list[..length]).or_default() += 1;
        }
    }
    let shared_prefix = |list: &Vec<String>| {
        let is_shared = |length: &usize| {
            let count = sharers[&list[..*length]];
            count > 1 && count * MOST_PARENTS_FOR_ONE_IMPORT >= sharers[&list[..1]]
        };
        let length = (1..=list.len()).take_while(is_shared).count();
        list[..length].to_vec()
    };
    lists.iter().map(shared_prefix).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lists(texts: &[&str]) -> Vec<Vec<String>> {
        let list = |text: &&str| text.split_whitespace().map(str::to_owned).collect();
        texts.iter().map(list).collect()
    }

    #[test]
    fn only_a_start_that_others_share_is_kept() {
        assert_eq!(
            shared_prefixes(&lists(&["a b c", "a b c", "a b d", "a z", "z"])),
            lists(&["a b c", "a b c", "a b", "a", ""])
        );
    }

    #[test]
    fn a_start_that_few_of_many_share_gets_no_parent_of_its_own() {
        let all = [&["a b", "a b"][..], &["a"; 7]].concat();
        assert_eq!(shared_prefixes(&lists(&all)), lists(&["a"; 9]));
    }
}
