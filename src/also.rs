//! The kinds of example that run only on request, and the words of `--also` that ask for them.

use std::fmt;

use crate::diagnostic::Message;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Also {
    Unreached,
    Literal,
    Ipython,
    Notebooks,
    Snippets,
    Plots,
}

impl Also {
    pub const ALL: [Self; 6] = [
        Self::Unreached,
        Self::Literal,
        Self::Ipython,
        Self::Notebooks,
        Self::Snippets,
        Self::Plots,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Unreached => "unreached",
            Self::Literal => "literal",
            Self::Ipython => "ipython",
            Self::Notebooks => "notebooks",
            Self::Snippets => "snippets",
            Self::Plots => "plots",
        }
    }

    /// What one block of this kind is.
    pub fn description(self) -> &'static str {
        match self {
            Self::Unreached => "a docstring that doctest does not reach",
            Self::Literal => "Python in a literal block",
            Self::Ipython => "IPython input",
            Self::Notebooks => "a notebook's cell",
            Self::Snippets => "a block that includes a file",
            Self::Plots => "the code of a plot or a Jupyter directive",
        }
    }

    fn bit(self) -> u8 {
        1 << self as u8
    }
}

impl fmt::Display for Also {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct AlsoSet(u8);

impl AlsoSet {
    /// Reads names separated by commas. `all` stands for every kind.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut kinds = Vec::new();
        for word in text.split(',').map(str::trim) {
            if word == "all" {
                kinds.extend(Also::ALL);
            } else if let Some(kind) = Also::ALL.into_iter().find(|kind| kind.name() == word) {
                kinds.push(kind);
            } else {
                let names = Also::ALL.map(Also::name);
                let text = format!("`{word}` is not one of {} and all", names.join(", "));
                return Err(Message::from(text).with_nearest(word, names).to_string());
            }
        }
        Ok(kinds.into_iter().collect())
    }

    pub fn contains(self, kind: Also) -> bool {
        self.0 & kind.bit() != 0
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl FromIterator<Also> for AlsoSet {
    fn from_iter<I: IntoIterator<Item = Also>>(kinds: I) -> Self {
        Self(kinds.into_iter().fold(0, |bits, kind| bits | kind.bit()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_holds_only_the_kinds_that_it_names() {
        let cases: [(&str, &[Also]); 3] = [
            ("plots", &[Also::Plots]),
            ("plots, literal", &[Also::Literal, Also::Plots]),
            ("all", &Also::ALL),
        ];
        for (words, expected) in cases {
            let set = AlsoSet::parse(words).unwrap();
            for kind in Also::ALL {
                assert_eq!(set.contains(kind), expected.contains(&kind), "{words}");
            }
        }
    }

    #[test]
    fn an_unknown_kind_is_answered_with_the_known_ones() {
        assert_eq!(
            AlsoSet::parse("literal,plot").unwrap_err(),
            "`plot` is not one of unreached, literal, ipython, notebooks, snippets, plots and all; \
             did you mean `plots`?"
        );
    }
}
