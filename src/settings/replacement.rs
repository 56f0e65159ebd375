//! The setting `replace`: rewritings of output that both sides of a comparison get.

use regex_lite::Regex;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub struct Replacement {
    pattern: Regex,
    with: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    pattern: String,
    with: String,
}

impl TryFrom<Written> for Replacement {
    type Error = String;

    fn try_from(Written { pattern, with }: Written) -> Result<Self, String> {
        match Regex::new(&pattern) {
            Ok(pattern) => Ok(Self { pattern, with }),
            Err(cause) => Err(format!("`{pattern}` is no regular expression: {cause}")),
        }
    }
}

impl From<Replacement> for Written {
    fn from(Replacement { pattern, with }: Replacement) -> Self {
        let pattern = pattern.as_str().to_owned();
        Self { pattern, with }
    }
}

impl PartialEq for Replacement {
    fn eq(&self, other: &Self) -> bool {
        self.pattern.as_str() == other.pattern.as_str() && self.with == other.with
    }
}

/// The text after each of the replacements in turn.
pub fn apply(replacements: &[Replacement], text: &str) -> String {
    let mut text = text.to_owned();
    for Replacement { pattern, with } in replacements {
        text = pattern.replace_all(&text, with).into_owned();
    }
    text
}
