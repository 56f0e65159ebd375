//! Which of the project's own modules a parent imports ahead, under pytest.
//!
//! Such a module may change the project's others in ways that cannot be seen. So unlike an installed
//! one, it is only for documents that import it before they do anything else.

use super::protocol::Finished;

#[derive(Default)]
pub struct OwnLessons {
    /// What the fixtures of every document so far have imported, with the seconds.
    common_to_fixtures: Vec<(String, f64)>,
    /// How many documents that is.
    sightings: usize,
    /// Those of them that parents import.
    for_fixtures: Vec<String>,
    pub is_withdrawn: bool,
}

impl OwnLessons {
    /// `repays` tells whether an import of so many seconds is still worth making ahead.
    pub fn note_fixtures(&mut self, finished: &Finished, repays: impl Fn(f64) -> bool) {
        if !self.for_fixtures.is_empty() {
            return;
        }
        self.sightings += 1;
        let imported = &finished.fixture_imports;
        // One document alone says nothing of the others.
        if self.sightings == 1 {
            self.common_to_fixtures.clone_from(imported);
            return;
        }
        self.common_to_fixtures
            .retain(|(module, _)| imported.iter().any(|(other, _)| other == module));
        let seconds = self.common_to_fixtures.iter().map(|(_, seconds)| seconds);
        if repays(seconds.sum()) {
            let modules = self.common_to_fixtures.drain(..).map(|(module, _)| module);
            self.for_fixtures = modules.collect();
        }
    }

    /// For a document whose examples start by importing `leading`, in the order of import.
    pub fn modules(&self, leading: &[String]) -> Vec<String> {
        if self.is_withdrawn {
            return Vec::new();
        }
        [&self.for_fixtures, leading].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(documents: &[&[&str]]) -> Vec<String> {
        let mut lessons = OwnLessons::default();
        for modules in documents {
            let finished = Finished {
                fixture_imports: modules.iter().map(|name| (name.to_string(), 0.5)).collect(),
                ..Finished::default()
            };
            lessons.note_fixtures(&finished, |seconds| seconds > 0.0);
        }
        lessons.modules(&["leading".to_owned()])
    }

    #[test]
    fn only_what_the_fixtures_of_all_documents_import_is_learned() {
        assert_eq!(after(&[&["a"]]), ["leading"]);
        assert_eq!(after(&[&["a", "b"], &["b", "c"]]), ["b", "leading"]);
        assert_eq!(after(&[&["a"], &[], &["a"], &["a"]]), ["leading"]);
    }
}
