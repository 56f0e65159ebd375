//! Comments inside an example's code: `# doctest: +FLAG`, and `#> output`.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::markers::python_string;
use super::skip_reason::SkipReason;
use crate::extract::python_lexer;
use crate::flags::FlagChange;

/// As in `doctest`, no quote may follow: that tells a comment from a string which holds one.
/// xdoctest's `+SKIP("a reason")` is the exception.
pub static FLAG_COMMENT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?mi)#[ \t]*(doctest|docheck|xdoctest|xdoc|doc):[ \t]*((?:[^\n'"]|\(["'][^\n)]*["']\))*)$"#)
        .expect("valid")
});

#[derive(Debug, Clone, Default)]
pub struct Inline {
    pub flags: FlagChange,
    /// The arguments of xdoctest's `REQUIRES`, and whether each is added or lifted.
    requirements: Vec<(String, bool)>,
}

impl Inline {
    pub fn add(&mut self, later: &Self) {
        self.flags = self.flags.then(later.flags);
        for (name, added) in &later.requirements {
            self.requirements.retain(|(earlier, _)| earlier != name);
            self.requirements.push((name.clone(), *added));
        }
    }

    /// For each requirement, an expression that is true if it is unmet, and the reason to report.
    pub fn conditions(&self) -> impl Iterator<Item = (String, SkipReason)> {
        let added = self.requirements.iter().filter(|(_, added)| *added);
        added.map(|(name, _)| {
            (
                format!("__docheck__.unmet({})", python_string(name)),
                SkipReason::Requires(name.as_str().into()),
            )
        })
    }

    fn parse(words: &str, any_case: bool) -> Result<Self, String> {
        static WORD: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"(?i)([+-]?) ?REQUIRES\(([^)]*)\)|([^\s,(]+)(?:\([^)]*\))?").expect("valid")
        });
        let mut inline = Self::default();
        // What follows a second `#` is for another tool, such as `# noqa`.
        for word in WORD.captures_iter(words.split('#').next().unwrap_or("")) {
            match word.get(2) {
                Some(names) => {
                    let names = names
                        .as_str()
                        .split(',')
                        .map(|name| (name.trim().to_owned(), &word[1] != "-"));
                    inline.requirements.extend(names);
                }
                None => {
                    let name = if any_case {
                        word[3].to_uppercase()
                    } else {
                        word[3].to_owned()
                    };
                    inline.flags = inline.flags.then(FlagChange::parse_word(&name)?);
                }
            }
        }
        Ok(inline)
    }

    /// Reads the flag comments in `text`. Under `lenient`, as in xdoctest, an unknown name is no error.
    pub fn read(&mut self, text: &str, lenient: bool) -> Result<(), String> {
        if !text.contains('#') || !text.contains(':') {
            return Ok(());
        }
        for comment in FLAG_COMMENT.captures_iter(text) {
            let is_certain = matches!(&comment[1], "doctest" | "docheck" | "xdoctest");
            let any_case = lenient || &comment[1] == "xdoctest";
            match Self::parse(&comment[2], any_case) {
                Ok(more) => self.add(&more),
                Err(cause) if is_certain && !lenient => return Err(cause),
                Err(_) if lenient => {
                    comment[2]
                        .split(',')
                        .flat_map(|word| Self::parse(word, true))
                        .for_each(|more| self.add(&more));
                }
                Err(_) => {}
            }
        }
        Ok(())
    }
}

/// The index and text of each `#> text` comment of a code block.
pub fn printed_lines(code: &str) -> Vec<(usize, &str)> {
    if !code.contains("#>") {
        return Vec::new();
    }
    python_lexer::comments(code)
        .filter_map(|(index, comment)| {
            let text = comment.strip_prefix("#>")?;
            Some((
                index,
                text.strip_prefix(' ').or(text.is_empty().then_some(""))?,
            ))
        })
        .collect()
}
