//! The baseline file's format.
//!
//! Version 1 has only `known` tables, and no cause in them. Version 2 has no `missing` or `output`,
//! and knows a problem by its `message` instead of its `code`. What an entry lacks holds for any.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::entry::{Entry, Name, Subject, Terms, composed};
use super::ledger::Ledger;
use crate::compare::cause::{Cause, Symptom};
use crate::diagnostic::Code;
use crate::error::{Fatal, Result};
use crate::paths;
use crate::settings::files::{read_text, read_toml};
use crate::text::Place;

const VERSION: u32 = 3;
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
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    reference: Vec<Table<FindingKeys>>,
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
    missing: Option<String>,
    output: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct ProblemKeys {
    code: Option<Code>,
    message: Option<String>,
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

    fn add_to(&self, ledger: &mut Ledger, subject: Subject, terms: Terms) {
        let path = composed(&self.path);
        let terms = Terms {
            needs_build: self.build,
            ..terms
        };
        ledger.add(Entry::new(Name { path, subject }, terms), self.count);
    }
}

fn refuse_merge_conflict(file: &Path) -> Result<()> {
    let text = read_text(file)?;
    let Some(index) = text.lines().position(|line| line.starts_with("<<<<<<<")) else {
        return Ok(());
    };
    let place = Place::start_of(file).on_line(index as u32 + 1);
    Err(Fatal(format!(
        "{place}: the baseline holds a merge conflict; keep either side, and then run \
         `docheck --update-baseline`"
    )))
}

pub fn read(file: &Path) -> Result<Ledger> {
    refuse_merge_conflict(file)?;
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
        let symptom = keys.cause.map(|cause| Symptom {
            cause,
            exception: keys.exception.clone(),
            missing: keys.missing.clone(),
        });
        let terms = Terms {
            symptom,
            output: keys.output.clone(),
            ..Terms::default()
        };
        table.add_to(&mut ledger, subject, terms);
    }
    for table in &contents.problem {
        let text = table.keys.text.clone();
        let subject = match (table.keys.code, table.keys.message.clone()) {
            (Some(code), _) => Subject::Problem { code, text },
            (None, Some(message)) => Subject::WordedProblem { message, text },
            (None, None) => {
                let cause = format!("a problem of {} has no `code`", table.path);
                return Err(Fatal::io("read", file, cause));
            }
        };
        table.add_to(&mut ledger, subject, Terms::default());
    }
    for table in &contents.finding {
        let name = table.keys.name.clone();
        table.add_to(&mut ledger, Subject::Finding { name }, Terms::default());
    }
    for table in &contents.reference {
        let name = table.keys.name.clone();
        table.add_to(&mut ledger, Subject::Reference { name }, Terms::default());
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
                    exception: symptom.as_ref().and_then(|it| it.exception.clone()),
                    missing: symptom.and_then(|it| it.missing),
                    output: terms.output.clone(),
                };
                contents.known.push(Table::new(name, keys, terms, count));
            }
            Subject::Problem { code, text } => {
                let keys = ProblemKeys {
                    code: Some(code),
                    message: None,
                    text,
                };
                contents.problem.push(Table::new(name, keys, terms, count));
            }
            Subject::WordedProblem { message, text } => {
                let keys = ProblemKeys {
                    code: None,
                    message: Some(message),
                    text,
                };
                contents.problem.push(Table::new(name, keys, terms, count));
            }
            Subject::Reference { name: used } => {
                let keys = FindingKeys { name: used };
                contents
                    .reference
                    .push(Table::new(name, keys, terms, count));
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
