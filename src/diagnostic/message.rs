//! A diagnostic's words. What it suggests stays data until the message is displayed.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Message {
    pub text: String,
    pub suggestion: Option<Box<Suggestion>>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Suggestion {
    pub wrong: String,
    pub right: String,
    /// `right` is the one possible correction, and not just the nearest of many names.
    pub is_certain: bool,
    pub wording: Wording,
}

/// JUnit's names and older baselines hold the worded message, so these words must not change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Wording {
    Plain,
    AsMarker,
    WithoutBraces,
}

impl Message {
    /// Suggests the one possible correction of `wrong`.
    pub fn correcting(self, wrong: &str, right: &str) -> Self {
        self.suggesting(wrong, right, true)
    }

    /// Suggests a name that is like `wrong`.
    pub fn guessing(self, wrong: &str, right: &str) -> Self {
        self.suggesting(wrong, right, false)
    }

    /// Suggests the known word that is nearest to `wrong`, if one is near.
    pub fn with_nearest<'k>(self, wrong: &str, known: impl IntoIterator<Item = &'k str>) -> Self {
        const MAX_COMPARED_CHARACTERS: usize = 64;
        const MIN_LIKENESS: f64 = 0.8;
        let word: String = wrong
            .to_lowercase()
            .chars()
            .take(MAX_COMPARED_CHARACTERS)
            .collect();
        let nearest = known
            .into_iter()
            .map(|name| (name, strsim::jaro_winkler(&word, &name.to_lowercase())))
            .max_by(|(_, left), (_, right)| left.total_cmp(right));
        match nearest {
            Some((name, likeness)) if likeness > MIN_LIKENESS => self.guessing(wrong, name),
            _ => self,
        }
    }

    pub fn worded(mut self, wording: Wording) -> Self {
        if let Some(suggestion) = &mut self.suggestion {
            suggestion.wording = wording;
        }
        self
    }

    fn suggesting(mut self, wrong: &str, right: &str, is_certain: bool) -> Self {
        self.suggestion = Some(Box::new(Suggestion {
            wrong: wrong.to_owned(),
            right: right.to_owned(),
            is_certain,
            wording: Wording::Plain,
        }));
        self
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self {
            text,
            suggestion: None,
        }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)?;
        let Some(suggestion) = &self.suggestion else {
            return Ok(());
        };
        let right = &suggestion.right;
        match suggestion.wording {
            Wording::Plain => write!(out, "; did you mean `{right}`?"),
            Wording::AsMarker => write!(out, "; did you mean the marker `{right}`?"),
            Wording::WithoutBraces => write!(out, "; did you mean `{right}`, without braces?"),
        }
    }
}
