//! Sums up the present state of a document's inputs.

use std::collections::BTreeMap;
use std::env;

use serde::{Deserialize, Serialize};

use super::disk::{ANY_MODULE, Disk, State};
use super::hash::hash_of;
use crate::inputs::Inputs;
use crate::outcome::NotCached;

/// A hash for each kind of input, so that `-v` can say which kind has changed.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Fingerprint {
    files: u128,
    listings: u128,
    modules: u128,
    variables: u128,
}

impl Fingerprint {
    pub fn of(inputs: &Inputs, disk: &Disk<'_>) -> Result<Self, NotCached> {
        Ok(Self {
            files: hash_files(inputs, disk)?,
            listings: hash_listings(inputs, disk)?,
            modules: hash_modules(inputs, disk)?,
            variables: hash_variables(inputs),
        })
    }

    pub fn change_since(&self, earlier: &Self) -> Option<NotCached> {
        if self.files != earlier.files {
            Some(NotCached::FileChanged)
        } else if self.listings != earlier.listings {
            Some(NotCached::ListingChanged)
        } else if self.modules != earlier.modules {
            Some(NotCached::ModulesChanged)
        } else if self.variables != earlier.variables {
            Some(NotCached::VariableChanged)
        } else {
            None
        }
    }
}

fn hash_files(inputs: &Inputs, disk: &Disk<'_>) -> Result<u128, NotCached> {
    for path in &inputs.absent {
        if disk.state(path)? != State::Missing {
            return Err(NotCached::Unsettled(path.clone()));
        }
    }
    let mut states = Vec::new();
    for path in &inputs.present {
        let state = disk.state(path)?;
        if state == State::Missing {
            return Err(NotCached::Unsettled(path.clone()));
        }
        states.push(state);
    }
    Ok(hash_of(states))
}

fn hash_listings(inputs: &Inputs, disk: &Disk<'_>) -> Result<u128, NotCached> {
    let mut listings = Vec::new();
    for folder in &inputs.listed {
        listings.push(disk.listing(folder)?);
    }
    Ok(hash_of(listings))
}

/// All that the same imports could find in the same folders.
fn hash_modules(inputs: &Inputs, disk: &Disk<'_>) -> Result<u128, NotCached> {
    let mut candidates = Vec::new();
    for folder in &inputs.searched {
        let modules = disk.modules_in(folder);
        let names = inputs.names.iter().map(String::as_str).chain([ANY_MODULE]);
        for entry in names.filter_map(|name| modules.get(name)).flatten() {
            let state = match entry.extension() {
                Some(_) => disk.state(entry)?,
                None => disk.state(&entry.join("__init__.py"))?,
            };
            candidates.push(hash_of((entry, state)));
        }
    }
    Ok(hash_of(candidates))
}

fn hash_variables(inputs: &Inputs) -> u128 {
    if inputs.variables.iter().any(|name| name == "*") {
        return hash_of(env::vars_os().collect::<BTreeMap<_, _>>());
    }
    let values: Vec<_> = inputs.variables.iter().map(env::var_os).collect();
    hash_of(values)
}
