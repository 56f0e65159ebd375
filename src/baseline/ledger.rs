//! Entries with their counts, and the rule by which a fault uses one up.

use std::collections::BTreeMap;

use super::entry::{Entry, Name, Terms};
use crate::compare::cause::Symptom;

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

    pub fn holds(&self, name: &Name, symptom: Option<&Symptom>) -> bool {
        let mut counts = self.0.get(name).into_iter().flatten();
        counts.any(|(terms, _)| terms.symptom.is_none() || terms.symptom.as_ref() == symptom)
    }

    /// Uses up an entry that holds for the fault, if one is left.
    pub fn take(&mut self, fault: &Entry) -> bool {
        // An entry for any failure is kept for one that has none of its own.
        let is_exact = |terms: &Terms| terms.symptom == fault.terms.symptom;
        self.take_if(&fault.name, is_exact).is_some()
            || self
                .take_if(&fault.name, |terms| terms.symptom.is_none())
                .is_some()
    }

    /// Uses up any entry of this name.
    pub fn take_any(&mut self, name: &Name) -> Option<Terms> {
        self.take_if(name, |_| true)
    }

    fn take_if(&mut self, name: &Name, is_wanted: impl Fn(&Terms) -> bool) -> Option<Terms> {
        let mut counts = self.0.get_mut(name)?.iter_mut();
        let (terms, count) = counts.find(|(terms, count)| **count > 0 && is_wanted(terms))?;
        *count -= 1;
        Some(terms.clone())
    }
}
