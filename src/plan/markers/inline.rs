//! Comments inside an example's code: `# doctest: +FLAG`, and `#> output`.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

use super::marks::{Marks, python_string};
use crate::diagnostic::Message;
use crate::flags::{FlagChange, Flags};
use crate::plan::model::skip_reason::SkipReason;
use crate::python::lexer;

/// Captures the tool's name and the flags. As in `doctest`, no quote may follow: that tells a
/// comment from a string which holds one. xdoctest's `+SKIP("a reason")` is the exception.
pub static FLAG_COMMENT: LazyLock<Regex> = LazyLock::new(|| {
    let tool = "doctest|docheck|xdoctest|xdoc|doc";
    let flags = r#"(?:[^\n'"]|\(["'][^\n)]*["']\))*"#;
    Regex::new(&format!(r"(?mi)#[ \t]*({tool}):[ \t]*({flags})$")).expect("valid")
});

/// `REQUIRES` with its sign and its names, or any other flag without its arguments.
static FLAG_WORD: LazyLock<Regex> = LazyLock::new(|| {
    let requires = r"(?<sign>[+-]?) ?REQUIRES\((?<names>[^)]*)\)";
    let other = r"(?<flag>[^\s,(]+)(?:\([^)]*\))?";
    Regex::new(&format!("(?i){requires}|{other}")).expect("valid")
});

/// What the flag comments of an example ask for.
#[derive(Debug, Clone, Default)]
pub struct InlineFlags {
    flags: FlagChange,
    requirements: Vec<Requirement>,
}

/// An argument of xdoctest's `REQUIRES`.
#[derive(Debug, Clone)]
struct Requirement {
    name: String,
    /// By `-REQUIRES`.
    is_lifted: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnknownFlags {
    AreFaults,
    /// As in xdoctest.
    AreIgnored,
}

impl InlineFlags {
    /// Lays `later` over these.
    pub fn add(&mut self, later: &Self) {
        self.flags = self.flags.then(later.flags);
        for requirement in &later.requirements {
            self.requirements
                .retain(|earlier| earlier.name != requirement.name);
            self.requirements.push(requirement.clone());
        }
    }

    pub fn turns_on(&self, flag: Flags) -> bool {
        self.flags.apply(Flags::empty()).contains(flag)
    }

    /// The same requests, as markers would make them.
    pub fn marks(&self) -> Marks {
        let mut marks = Marks {
            flags: self.flags,
            ..Marks::default()
        };
        for Requirement { name, is_lifted } in &self.requirements {
            if !is_lifted {
                let expression = format!("__docheck__.unmet({})", python_string(name));
                let reason = SkipReason::Requires(name.as_str().into());
                marks.add(&Marks::skipping_if(expression, reason));
            }
        }
        marks
    }

    /// Adds the flag comments in `text`.
    pub fn read(&mut self, text: &str, unknown: UnknownFlags) -> Result<(), Message> {
        if !text.contains('#') || !text.contains(':') {
            return Ok(());
        }
        for comment in FLAG_COMMENT.captures_iter(text) {
            let (tool, words) = (&comment[1], &comment[2]);
            let ignores_case = unknown == UnknownFlags::AreIgnored || tool == "xdoctest";
            // `# doc: ...` and `# Doctest: ...` may be prose.
            let is_surely_flags = matches!(tool, "doctest" | "docheck" | "xdoctest");
            match Self::parse(words, ignores_case) {
                Ok(flags) => self.add(&flags),
                Err(_) if unknown == UnknownFlags::AreIgnored => self.add_known(words),
                Err(cause) if is_surely_flags => return Err(cause),
                Err(_) => {}
            }
        }
        Ok(())
    }

    fn add_known(&mut self, words: &str) {
        for word in words.split(',') {
            if let Ok(flags) = Self::parse(word, true) {
                self.add(&flags);
            }
        }
    }

    fn parse(words: &str, ignores_case: bool) -> Result<Self, Message> {
        // What follows a second `#` is for another tool, such as `# noqa`.
        let words = words.split_once('#').map_or(words, |(own, _)| own);
        let mut parsed = Self::default();
        for word in FLAG_WORD.captures_iter(words) {
            if let Some(names) = word.name("names") {
                for name in names.as_str().split(',') {
                    parsed.requirements.push(Requirement {
                        name: name.trim().to_owned(),
                        is_lifted: &word["sign"] == "-",
                    });
                }
                continue;
            }
            let change = if ignores_case {
                FlagChange::parse_word(&word["flag"].to_uppercase())?
            } else {
                FlagChange::parse_word(&word["flag"])?
            };
            parsed.flags = parsed.flags.then(change);
        }
        Ok(parsed)
    }
}

/// `text` without the flags of these names, which are for the project's checker to read.
pub(crate) fn without_flags<'t>(text: &'t str, names: &[String]) -> Cow<'t, str> {
    static SIGNED_NAME: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"[+-](\w+)").expect("valid"));
    if names.is_empty() || !text.contains('#') {
        return text.into();
    }
    SIGNED_NAME.replace_all(text, |word: &Captures<'_>| {
        let is_named = names.iter().any(|name| *name == word[1]);
        if is_named {
            String::new()
        } else {
            word[0].to_owned()
        }
    })
}

/// The line's index and the text of each `#> text` comment of a code block.
pub fn printed_lines(code: &str) -> Vec<(usize, &str)> {
    let mut printed = Vec::new();
    if !code.contains("#>") {
        return printed;
    }
    for (index, comment) in lexer::comments(code) {
        if comment == "#>" {
            printed.push((index, ""));
        } else if let Some(text) = comment.strip_prefix("#> ") {
            printed.push((index, text));
        }
    }
    printed
}

#[cfg(test)]
mod tests {
    use super::UnknownFlags::{AreFaults, AreIgnored};
    use super::*;

    fn flags_of(text: &str, unknown: UnknownFlags) -> Result<Flags, Message> {
        let mut inline = InlineFlags::default();
        inline.read(text, unknown)?;
        Ok(inline.flags.apply(Flags::empty()))
    }

    #[test]
    fn flag_comments() {
        let cases = [
            (
                "f()  # doctest: +SKIP, +NUMBER",
                AreFaults,
                Flags::SKIP | Flags::NUMBER,
            ),
            ("f()  # doctest: +SKIP  # noqa", AreFaults, Flags::SKIP),
            ("f()  # xdoctest: +skip('slow')", AreFaults, Flags::SKIP),
            ("'# doctest: +SKIP'", AreFaults, Flags::empty()),
            ("f()  # doc: see below", AreFaults, Flags::empty()),
            ("f()  # doctest: +OTHER, +skip", AreIgnored, Flags::SKIP),
        ];
        for (text, unknown, flags) in cases {
            assert_eq!(flags_of(text, unknown), Ok(flags), "{text}");
        }
        let fault = flags_of("f()  # doctest: +SKPI", AreFaults).unwrap_err();
        assert_eq!(
            fault.to_string(),
            "unknown flag `SKPI`; did you mean `SKIP`?"
        );
    }

    #[test]
    fn a_later_comment_lifts_a_requirement() {
        let mut inline = InlineFlags::default();
        for text in ["# xdoctest: +REQUIRES(a, b)", "# xdoctest: -REQUIRES(a)"] {
            inline.read(text, AreFaults).unwrap();
        }
        let conditions = inline.marks().conditions;
        let reasons: Vec<_> = conditions.iter().map(|it| it.skip.to_string()).collect();
        assert_eq!(reasons, ["requires b"]);
    }

    #[test]
    fn printed_lines_are_comments_with_a_blank_after_the_mark() {
        let code = "print(1)\n#> 1\n#>\n#>2\n'#> 3'\nf()  #>  4\n";
        assert_eq!(printed_lines(code), [(1, "1"), (2, ""), (5, " 4")]);
    }
}
