//! How the values of several layers combine.

use super::options::Options;
use crate::also::AlsoSet;
use crate::flags::Flags;

/// The options of some layers, weakest first.
pub struct Stack<'s>(pub Vec<&'s Options>);

impl<'s> Stack<'s> {
    /// The value of the strongest layer that has one.
    pub fn strongest<T>(&self, pick: impl Fn(&'s Options) -> Option<T>) -> Option<T> {
        self.0.iter().rev().find_map(|layer| pick(layer))
    }

    /// For a key that `config/default.toml` sets.
    pub fn with_default<T>(&self, pick: impl Fn(&'s Options) -> Option<T>) -> T {
        self.strongest(pick)
            .expect("the default settings hold this key")
    }

    pub fn is_on(&self, pick: impl Fn(&'s Options) -> Option<bool>) -> bool {
        self.strongest(pick).unwrap_or(false)
    }

    /// What every layer adds to a list.
    pub fn joined<T: Clone + 's>(&self, pick: impl Fn(&'s Options) -> &'s Vec<T>) -> Vec<T> {
        self.0
            .iter()
            .flat_map(|layer| pick(layer))
            .cloned()
            .collect()
    }

    /// The kinds of example that any layer asks for.
    pub fn also(&self) -> AlsoSet {
        let lists = self.0.iter().flat_map(|layer| &layer.also);
        lists.fold(AlsoSet::default(), |kinds, words| kinds.union(words.value))
    }

    /// `flags` after every layer's changes.
    pub fn change_flags(&self, mut flags: Flags) -> Flags {
        for words in self.0.iter().flat_map(|layer| &layer.flags) {
            flags = words.value.change.apply(flags);
        }
        flags
    }

    /// Every layer's changes to flags that docheck does not know.
    pub fn other_flags(&self) -> Vec<(String, bool)> {
        let settings = self.0.iter().flat_map(|layer| &layer.flags);
        settings
            .flat_map(|words| words.value.others.clone())
            .collect()
    }
}
