//! What parents learn within a run: the installed modules that documents spend time importing.

use std::collections::{HashMap, HashSet};

use super::protocol::Finished;
use crate::settings::values::Variables;

/// One document alone says nothing of the others.
const LEAST_SIGHTINGS: usize = 2;
/// Each job makes the import, which also takes longer while it is recorded.
const COST_FOR_EACH_JOB: f64 = 1.5;
/// After the import, a parent looks for changes in every module that it holds.
const SECONDS_TO_CHECK_A_MODULE: f64 = 40e-6;
/// Bounds a parent's memory, whatever the project.
const MOST_MODULES: usize = 100;
/// Each doubt costs a document a second run.
const MOST_DOUBTS: usize = 3;

#[derive(Default)]
pub struct Lessons {
    sightings: HashMap<String, usize>,
    /// In the order in which parents import them.
    modules: Vec<String>,
    refused: HashSet<String>,
    /// Those that were added before any document had imported them.
    foreseen: HashSet<String>,
    /// What documents change in the environment before they import, as by a fixture.
    variables: Variables,
    /// A document has used a parent's imports, and left no doubt.
    has_served: bool,
    doubts: usize,
    /// The work still to come for each job, as a multiple of all that has been started.
    pub outlook: f64,
    ended_documents: usize,
    documents: usize,
    jobs: usize,
}

impl Lessons {
    pub fn expect(&mut self, documents: usize, jobs: usize) {
        (self.documents, self.jobs) = (documents, jobs);
    }

    pub fn note_imports(&mut self, finished: &Finished) {
        self.ended_documents += 1;
        for (module, seconds) in &finished.slow_imports {
            self.note_import(module, *seconds, finished.loaded_modules);
        }
    }

    /// How often each job will yet make an import that so many documents have made.
    fn imports_to_come(&self, sightings: usize) -> f64 {
        // A rare import belongs to a few examples, and the documents that come last have fewest.
        let by_examples = sightings as f64 * self.outlook;
        let is_common = sightings > LEAST_SIGHTINGS && 4 * sightings >= 3 * self.ended_documents;
        if !is_common || self.jobs == 0 {
            return by_examples;
        }
        // One that nearly all documents make, the short ones will make too.
        let waiting = self
            .documents
            .saturating_sub(self.ended_documents + self.jobs);
        let share = sightings as f64 / self.ended_documents as f64;
        by_examples.max(share * waiting as f64 / self.jobs as f64)
    }

    /// `loaded_modules` is how many the document's process had in the end.
    fn note_import(&mut self, module: &str, seconds: f64, loaded_modules: usize) {
        // A first import may make a folder for its caches, which a parent must not. That is done now.
        if self.refused.contains(module) && self.foreseen.remove(module) {
            self.refused.remove(module);
            self.modules.push(module.to_owned());
        }
        let count = self.sightings.entry(module.to_owned()).or_default();
        *count += 1;
        let count = *count;
        let saving = seconds * self.imports_to_come(count);
        let cost = seconds * COST_FOR_EACH_JOB + loaded_modules as f64 * SECONDS_TO_CHECK_A_MODULE;
        if count >= LEAST_SIGHTINGS && saving >= cost {
            self.add(module);
        }
    }

    pub fn foresee(&mut self, module: &str) {
        self.foreseen.insert(module.to_owned());
        self.add(module);
    }

    fn add(&mut self, module: &str) {
        let is_new = !self.modules.iter().any(|known| known == module);
        if is_new && self.modules.len() < MOST_MODULES {
            self.modules.push(module.to_owned());
        }
    }

    /// False if it was refused before.
    pub fn refuse(&mut self, module: &str) -> bool {
        self.refused.insert(module.to_owned())
    }

    /// The modules before the first one that was refused.
    pub fn unrefused_start<'m>(&self, modules: &'m [String]) -> &'m [String] {
        let refused = modules
            .iter()
            .position(|module| self.refused.contains(module));
        &modules[..refused.unwrap_or(modules.len())]
    }

    /// With a doubt, the document runs again without the imports that were made ahead.
    pub fn note_use(&mut self, finished: &Finished, has_doubt: bool) {
        if !has_doubt {
            self.has_served |= finished.used_stash;
            return;
        }
        let Some(wanted) = &finished.wanted_variables else {
            self.doubts += 1;
            return;
        };
        if !self.has_served && self.variables.is_empty() {
            self.variables.clone_from(wanted);
        }
        // With these variables, the next parents leave no such doubt.
        if self.variables != *wanted {
            self.doubts += 1;
        }
    }

    pub fn variables(&self) -> &Variables {
        &self.variables
    }

    pub fn stop(&mut self) {
        self.doubts = MOST_DOUBTS;
    }

    pub fn has_stopped(&self) -> bool {
        self.doubts >= MOST_DOUBTS
    }

    /// How many there have been.
    pub fn count(&self) -> usize {
        self.modules.len()
    }

    /// The modules after the first `known`.
    pub fn after(&self, known: usize) -> Vec<String> {
        let new = self.modules[known..].iter();
        new.filter(|module| !self.refused.contains(*module))
            .cloned()
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_module_is_learned_once_at_its_second_sighting() {
        let mut lessons = Lessons {
            outlook: 1.0,
            ..Lessons::default()
        };
        for module in ["a", "b", "b", "c", "a", "b"] {
            lessons.note_import(module, 0.5, 100);
        }
        assert_eq!(lessons.after(0), ["b", "a"]);
        assert_eq!(lessons.after(1), ["a"]);
        lessons.refuse("b");
        assert_eq!(lessons.after(0), ["a"]);
    }

    #[test]
    fn a_foreseen_module_gets_a_second_chance_once_a_document_has_imported_it() {
        let mut lessons = Lessons::default();
        lessons.foresee("a");
        lessons.refuse("a");
        lessons.note_import("a", 0.5, 100);
        assert_eq!(lessons.after(1), ["a"]);
        lessons.refuse("a");
        lessons.note_import("a", 0.5, 100);
        assert!(lessons.after(0).is_empty());
    }

    #[test]
    fn what_nearly_all_documents_import_is_learned_even_if_only_short_ones_are_left() {
        let mut lessons = Lessons::default();
        lessons.expect(20, 2);
        for modules in [&["a", "b"][..], &["a"], &[], &["a"], &["b"]] {
            lessons.note_imports(&Finished {
                slow_imports: modules.iter().map(|name| (name.to_string(), 0.5)).collect(),
                ..Finished::default()
            });
        }
        assert_eq!(lessons.after(0), ["a"]);
    }

    fn wanting(mode: &str) -> Finished {
        Finished {
            used_stash: true,
            wanted_variables: Some([("MODE".to_owned(), Some(mode.to_owned()))].into()),
            ..Finished::default()
        }
    }

    #[test]
    fn variables_that_documents_agree_on_are_adopted_and_others_stop_the_lessons() {
        let mut lessons = Lessons::default();
        for _ in 0..MOST_DOUBTS {
            lessons.note_use(&wanting("docs"), true);
        }
        assert!(!lessons.has_stopped());
        for _ in 0..MOST_DOUBTS {
            lessons.note_use(&wanting("other"), true);
        }
        assert_eq!(lessons.variables()["MODE"].as_deref(), Some("docs"));
        assert!(lessons.has_stopped());
    }

    #[test]
    fn variables_stay_once_they_have_served_a_document() {
        let mut lessons = Lessons::default();
        let served = Finished {
            used_stash: true,
            ..Finished::default()
        };
        lessons.note_use(&served, false);
        lessons.note_use(&wanting("docs"), true);
        assert!(lessons.variables().is_empty());
    }

    #[test]
    fn late_in_a_run_it_takes_more_sightings() {
        let mut lessons = Lessons {
            outlook: 0.6,
            ..Lessons::default()
        };
        for module in ["a", "a", "b", "b", "b"] {
            lessons.note_import(module, 0.5, 100);
        }
        assert_eq!(lessons.after(0), ["b"]);
    }

    #[test]
    fn a_quick_import_does_not_repay_the_check_of_a_large_parent() {
        let mut lessons = Lessons {
            outlook: 2.0,
            ..Lessons::default()
        };
        for _ in 0..2 {
            lessons.note_import("quick", 0.005, 1500);
            lessons.note_import("slow", 0.3, 1500);
        }
        assert_eq!(lessons.after(0), ["slow"]);
    }
}
