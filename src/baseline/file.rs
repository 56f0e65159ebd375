//! The baseline file's format. Version 1 has only `known` tables, and no cause in them.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::entry::{Entry, Name, Subject, Terms, composed};
use super::ledger::Ledger;
use crate::compare::cause::{Cause, Symptom};
use crate::error::{Fatal, Result};
use crate::paths;
use crate::settings::files::read_toml;

const VERSION: u32 = 2;
const HEADER: &str =
    "# What is known to be wrong. `docheck --update-baseline` rewrites this file.\n";

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Contents {
    version: u32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    known: Vec<Table<ExampleKeys>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    problem: Vec<Table<ProblemKeys>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    finding: Vec<Table<FindingKeys>>,
}

#[derive(Serialize, Deserialize)]
struct Table<Keys> {
    path: String,
    #[serde(flatten)]
    keys: Keys,
    #[serde(default, skip_serializing_if = "is_false")]
    build: bool,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    count: usize,
}

#[derive(Serialize, Deserialize)]
struct ExampleKeys {
    example: String,
    digest: String,
    cause: Option<Cause>,
    exception: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct ProblemKeys {
    message: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    text: String,
}

#[derive(Serialize, Deserialize)]
struct FindingKeys {
    name: String,
}

fn one() -> usize {
    1
}

fn is_one(count: &usize) -> bool {
    *count == 1
}

fn is_false(value: &bool) -> bool {
    !value
}

impl<Keys> Table<Keys> {
    fn new(name: &Name, keys: Keys, terms: &Terms, count: usize) -> Self {
        Self {
            path: name.path.clone(),
            keys,
            build: terms.needs_build,
            count,
        }
    }

    fn add_to(&self, ledger: &mut Ledger, subject: Subject, symptom: Option<Symptom>) {
        let path = composed(&self.path);
        let entry = Entry {
            name: Name { path, subject },
            terms: Terms {
                symptom,
                needs_build: self.build,
            },
        };
        ledger.add(entry, self.count);
    }
}

pub fn read(file: &Path) -> Result<Ledger> {
    // The version comes first, since a later one may have keys that this one refuses.
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let Versioned { version } = read_toml(file)?;
    if !(1..=VERSION).contains(&version) {
        let cause = format!("its format is version {version}; upgrade docheck");
        return Err(Fatal::io("read", file, cause));
    }
    let contents: Contents = read_toml(file)?;
    let mut ledger = Ledger::default();
    for table in &contents.known {
        let keys = &table.keys;
        let subject = Subject::Example {
            first_line: keys.example.clone(),
            digest: keys.digest.clone(),
        };
        let exception = keys.exception.clone();
        let symptom = keys.cause.map(|cause| Symptom { cause, exception });
        table.add_to(&mut ledger, subject, symptom);
    }
    for table in &contents.problem {
        let subject = Subject::Problem {
            message: table.keys.message.clone(),
            text: table.keys.text.clone(),
        };
        table.add_to(&mut ledger, subject, None);
    }
    for table in &contents.finding {
        let name = table.keys.name.clone();
        table.add_to(&mut ledger, Subject::Finding { name }, None);
    }
    Ok(ledger)
}

pub fn write(file: &Path, ledger: &Ledger) -> Result<()> {
    let mut contents = Contents {
        version: VERSION,
        ..Contents::default()
    };
    for (name, terms, count) in ledger.entries() {
        match name.subject.clone() {
            Subject::Example { first_line, digest } => {
                let symptom = terms.symptom.clone();
                let keys = ExampleKeys {
                    example: first_line,
                    digest,
                    cause: symptom.as_ref().map(|symptom| symptom.cause),
                    exception: symptom.and_then(|symptom| symptom.exception),
                };
                contents.known.push(Table::new(name, keys, terms, count));
            }
            Subject::Problem { message, text } => {
                let keys = ProblemKeys { message, text };
                contents.problem.push(Table::new(name, keys, terms, count));
            }
            Subject::Finding { name: used } => {
                let keys = FindingKeys { name: used };
                contents.finding.push(Table::new(name, keys, terms, count));
            }
        }
    }
    let text = toml::to_string(&contents).map_err(|cause| Fatal::io("write", file, cause))?;
    paths::write_atomically(file, format!("{HEADER}{text}").as_bytes())
        .map_err(|cause| Fatal::io("write", file, cause))
}
