//! What parents learn within a run: the installed modules that documents spend time importing.

use std::collections::{HashMap, HashSet};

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
    doubts: usize,
    /// The work still to come for each job, as a multiple of all that has been started.
    pub outlook: f64,
}

impl Lessons {
    /// `loaded_modules` is how many the document's process had in the end.
    pub fn note_import(&mut self, module: &str, seconds: f64, loaded_modules: usize) {
        let count = self.sightings.entry(module.to_owned()).or_default();
        *count += 1;
        let saving = seconds * *count as f64 * self.outlook;
        let cost = seconds * COST_FOR_EACH_JOB + loaded_modules as f64 * SECONDS_TO_CHECK_A_MODULE;
        if *count >= LEAST_SIGHTINGS && saving >= cost {
            self.add(module);
        }
    }

    pub fn add(&mut self, module: &str) {
        let is_new = !self.modules.iter().any(|known| known == module);
        if is_new && self.modules.len() < MOST_MODULES {
            self.modules.push(module.to_owned());
        }
    }

    /// False if it was refused before.
    pub fn refuse(&mut self, module: &str) -> bool {
        self.refused.insert(module.to_owned())
    }

    pub fn note_doubt(&mut self) {
        self.doubts += 1;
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
