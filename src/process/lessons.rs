//! What parents learn within a run: the installed modules that documents spend time importing.

use std::collections::{HashMap, HashSet};

/// One document alone says nothing of the others.
const LEAST_SIGHTINGS: usize = 2;
/// Each job makes the import, which also takes longer while it is recorded.
const COST_FOR_EACH_JOB: f64 = 1.5;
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
    pub fn note_import(&mut self, module: &str) {
        let count = self.sightings.entry(module.to_owned()).or_default();
        *count += 1;
        let is_repaid =
            *count >= LEAST_SIGHTINGS && *count as f64 * self.outlook >= COST_FOR_EACH_JOB;
        let is_new = !self.modules.iter().any(|known| known == module);
        if is_repaid && is_new && self.modules.len() < MOST_MODULES {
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
            lessons.note_import(module);
        }
        assert_eq!(lessons.after(0), ["b", "a"]);
        assert_eq!(lessons.after(1), ["a"]);
        lessons.refuse("b");
        assert_eq!(lessons.after(0), ["a"]);
    }

    #[test]
    fn late_in_a_run_it_takes_more_sightings() {
        let mut lessons = Lessons {
            outlook: 0.5,
            ..Lessons::default()
        };
        for module in ["a", "a", "b", "b", "b"] {
            lessons.note_import(module);
        }
        assert_eq!(lessons.after(0), ["b"]);
    }
}
