//! Running a conf.py takes time and imports, so its text is searched for signs that it matters.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::also::Also;
use crate::settings::Settings;
use crate::settings::adopted::sphinx::text_of_conf;
use crate::settings::options::Tool;

const SIGNS: [&str; 6] = [
    "doctest",
    "docheck",
    "exclude_patterns",
    "include_patterns",
    "source_suffix",
    "myst_fence_as_directive",
];

pub fn may_hold_settings(conf: &Path, settings: &Settings) -> bool {
    let text = text_of_conf(conf);
    // Many a conf.py that is not Sphinx's uses the environment.
    let may_set_variables = text.contains("environ") && text.contains("extensions");
    let is_needed_for = |kind, sign| settings.asks_anywhere_for(kind) && text.contains(sign);
    may_set_variables
        || SIGNS.iter().any(|sign| text.contains(sign))
        || is_needed_for(Also::Plots, "plot_")
        || is_needed_for(Also::Literal, "highlight_language")
}

/// The folders whose nearest conf.py may make a page of a file with any suffix.
pub struct SuffixFolders<'s> {
    settings: &'s Settings,
    answers: HashMap<PathBuf, bool>,
}

impl<'s> SuffixFolders<'s> {
    pub fn new(settings: &'s Settings) -> Self {
        Self {
            settings,
            answers: HashMap::new(),
        }
    }

    pub fn contains(&mut self, folder: &Path) -> bool {
        if let Some(answer) = self.answers.get(folder) {
            return *answer;
        }
        let conf = folder.join("conf.py");
        let answer = if conf.is_file() {
            self.settings.run.compat == Some(Tool::Sphinx)
                || text_of_conf(&conf).contains("source_suffix")
        } else {
            match folder.parent() {
                Some(parent) if folder != self.settings.root => self.contains(parent),
                _ => false,
            }
        };
        self.answers.insert(folder.to_owned(), answer);
        answer
    }
}
