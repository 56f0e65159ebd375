//! The names that the docs declare themselves, which a link may lead to though the code lacks them.

use std::collections::HashSet;

/// A name is known by its last two parts, since a link may reach it through another module.
#[derive(Default)]
pub struct Declared(HashSet<String>);

fn last_parts(name: &str, count: usize) -> &str {
    match name.rmatch_indices('.').nth(count - 1) {
        Some((dot, _)) => &name[dot + 1..],
        None => name,
    }
}

impl Declared {
    pub fn add(&mut self, name: &str) {
        self.0.insert(last_parts(name, 1).to_owned());
        self.0.insert(last_parts(name, 2).to_owned());
    }

    pub fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub fn holds(&self, name: &str) -> bool {
        self.0.contains(last_parts(name.trim_start_matches('.'), 2))
    }
}
