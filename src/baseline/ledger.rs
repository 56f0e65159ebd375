//! Entries with their counts, and the rule by which a fault uses one up.

use std::collections::BTreeMap;

use super::entry::{Entry, Name, Terms};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Ledger(BTreeMap<Name, BTreeMap<Terms, usize>>);

impl Ledger {
    pub fn add(&mut self, entry: Entry, count: usize) {
        let total = self.0.entry(entry.name).or_default().entry(entry.terms);
        let total = total.or_default();
        *total = total.saturating_add(count);
    }

    /// In order, without those that are used up.
    pub fn entries(&self) -> impl Iterator<Item = (&Name, &Terms, usize)> {
        let all = self.0.iter().flat_map(|(name, counts)| {
            counts
                .iter()
                .map(move |(terms, count)| (name, terms, *count))
        });
        all.filter(|(_, _, count)| *count > 0)
    }

    pub fn is_empty(&self) -> bool {
        self.entries().next().is_none()
    }

    pub fn holds(&self, fault: &Entry) -> bool {
        let mut counts = fault.names().filter_map(|name| self.0.get(name)).flatten();
        counts.any(|(terms, _)| terms.hold_for(&fault.terms))
    }

    /// Uses up an entry that holds for the fault, if one is left.
    pub fn take(&mut self, fault: &Entry) -> bool {
        let mut names = fault.names();
        names.any(|name| {
            self.take_if(name, |terms| terms.hold_for(&fault.terms))
                .is_some()
        })
    }

    /// Uses up any entry of this name.
    pub fn take_any(&mut self, name: &Name) -> Option<Terms> {
        self.take_if(name, |_| true)
    }

    /// Takes the strictest, so that a looser entry is kept for a fault that has no other.
    fn take_if(&mut self, name: &Name, is_wanted: impl Fn(&Terms) -> bool) -> Option<Terms> {
        let counts = self.0.get_mut(name)?.iter_mut();
        let wanted = counts.filter(|(terms, count)| **count > 0 && is_wanted(terms));
        let (terms, count) = wanted.max_by_key(|(terms, _)| terms.strictness())?;
        *count -= 1;
        Some(terms.clone())
    }
}
