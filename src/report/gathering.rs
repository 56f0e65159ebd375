//! Reports each wrong name once, with its places, for people to read.

use std::collections::HashMap;

use super::fault::Fault;
use crate::diagnostic::Category;

/// What a wrong name or argument raises when its line runs.
const OF_WRONG_USES: [&str; 4] = [
    "AttributeError",
    "ImportError",
    "ModuleNotFoundError",
    "TypeError",
];

/// Keeps the first finding of each name. The others go under it, and so does a failure that only
/// says the same about the same line.
pub fn gather(faults: Vec<Fault<'_>>) -> Vec<Fault<'_>> {
    let (findings, others): (Vec<_>, Vec<_>) = faults
        .into_iter()
        .partition(|fault| fault.diagnostic.category() == Category::Finding);
    let mut gathered: Vec<Fault<'_>> = Vec::new();
    let mut by_name = HashMap::new();
    let mut by_line = HashMap::new();
    for finding in findings {
        let place = finding.place().clone();
        let name = finding.diagnostic.subject.clone();
        let index = *by_name.entry(name).or_insert(gathered.len());
        if !finding.diagnostic.code.is_of_reference() {
            by_line
                .entry((place.path.clone(), place.line))
                .or_insert(index);
        }
        match gathered.get_mut(index) {
            Some(first) => first.other_places.push(place),
            None => gathered.push(finding),
        }
    }
    for fault in others {
        let place = fault.place();
        match by_line.get(&(place.path.clone(), place.line)) {
            Some(index) if raises_wrong_use(&fault) => {
                gathered[*index].gathered_failures += 1 + fault.follower_count();
            }
            _ => gathered.push(fault),
        }
    }
    gathered.sort_by(|a, b| a.place().cmp(b.place()));
    gathered
}

fn raises_wrong_use(fault: &Fault<'_>) -> bool {
    let failure = fault.example.as_ref().and_then(|it| it.outcome.failure());
    let raised = failure.and_then(|failure| failure.raised.as_deref());
    raised.is_some_and(|class| OF_WRONG_USES.contains(&class))
}
