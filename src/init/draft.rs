//! The settings that `--init` has chosen so far, and the file that they make.

use std::path::Path;

use serde_json::Value as Json;
use toml::{Table, Value};

use crate::error::{Fatal, Result};
use crate::settings::Settings;
use crate::settings::layer::Layer;
use crate::settings::layers::Layers;
use crate::settings::options::{Options, RERUN_KEYS};

const HEADER: &str = "# Settings for docheck, which checks the examples in the docs.\n";
const WIDTH: usize = 100;

/// Beside `RERUN_KEYS`, the options that a later run needs too, if it is to have the same result.
const LASTING_KEYS: &[&str] = &[
    "paths",
    "include",
    "exclude",
    "docstrings",
    "module",
    "strict",
    "isolation",
    "fail-under",
    "api",
    "references",
    "package",
    "baseline",
];

#[derive(Clone)]
struct Choice {
    key: &'static str,
    value: Value,
    /// The comment above it.
    reason: String,
}

#[derive(Clone)]
pub struct Draft {
    choices: Vec<Choice>,
    /// The options of the command line that go into the file.
    given: Table,
    /// The others, which are for this run alone.
    passing: Options,
}

fn cannot_keep(cause: impl std::fmt::Display) -> Fatal {
    Fatal(format!(
        "cannot put the options in a settings file: {cause}"
    ))
}

impl Draft {
    pub fn new(command_line: &Options) -> Result<Self> {
        // `given` has no way to report a path that is not UTF-8.
        serde_json::to_value(command_line).map_err(cannot_keep)?;
        let mut given = Table::new();
        let mut passing = serde_json::Map::new();
        for (key, value) in command_line.given() {
            if key == "env" {
                let variables = command_line.env.iter().cloned();
                let table = variables.map(|variable| (variable.name, variable.value.into()));
                given.insert(key, Value::Table(table.collect()));
            } else if RERUN_KEYS.contains(&&*key) || LASTING_KEYS.contains(&&*key) {
                given.insert(key, Value::try_from(value).map_err(cannot_keep)?);
            } else {
                passing.insert(key, value);
            }
        }
        let mut passing: Options =
            serde_json::from_value(Json::Object(passing)).map_err(cannot_keep)?;
        // So that the command which reruns a failure shows it, though it will be known.
        passing.no_baseline = Some(true);
        Ok(Self {
            choices: Vec::new(),
            given,
            passing,
        })
    }

    pub fn is_given(&self, key: &str) -> bool {
        self.given.contains_key(key)
    }

    /// The command line's own value wins, but a list adds to it.
    pub fn choose(
        &mut self,
        key: &'static str,
        value: impl Into<Value>,
        reason: impl Into<String>,
    ) {
        let value = match (self.given.get(key), value.into()) {
            (None, value) => value,
            (Some(Value::Array(given)), Value::Array(chosen)) => {
                [&given[..], &chosen].concat().into()
            }
            (Some(_), _) => return,
        };
        self.withdraw(key);
        let reason = reason.into();
        self.choices.push(Choice { key, value, reason });
    }

    /// Takes back a choice. Returns whether there was one.
    pub fn withdraw(&mut self, key: &str) -> bool {
        let count = self.choices.len();
        self.choices.retain(|choice| choice.key != key);
        self.choices.len() < count
    }

    pub fn text(&self) -> String {
        let mut text = HEADER.to_owned();
        let mut rest = self.given.clone();
        for Choice { key, value, reason } in &self.choices {
            rest.remove(*key);
            text += &format!("\n# {reason}\n{}", assignment(key, value));
        }
        if !rest.is_empty() {
            text += "\n# These were given to `docheck --init`.\n";
            text.extend(rest.iter().map(|(key, value)| assignment(key, value)));
        }
        text
    }

    /// As they would be if the file were in `root`.
    pub fn settings(&self, root: &Path) -> Result<Settings> {
        let options = toml::from_str(&self.text()).map_err(cannot_keep)?;
        Ok(Settings::resolve(Layers {
            root: root.to_owned(),
            is_static: false,
            is_api_only: false,
            file: Some(Layer::new(options, root)?),
            host: None,
            command_line: Layer::new(self.passing.clone(), root)?,
        }))
    }
}

fn assignment(key: &str, value: &Value) -> String {
    let line = format!("{key} = {value}\n");
    match value {
        Value::Array(items) if line.len() > WIDTH => {
            let items: String = items.iter().map(|item| format!("    {item},\n")).collect();
            format!("{key} = [\n{items}]\n")
        }
        _ => line,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_line_wins_and_only_what_lasts_is_written() {
        let options = "workdir = 'root'\nsetup = 'a = 1'\nquiet = true\nenv = { A = 'b' }";
        let mut draft = Draft::new(&toml::from_str(options).unwrap()).unwrap();
        draft.choose("workdir", "temp", "Not this.");
        draft.choose("setup", vec!["import b"], "Why.");
        draft.choose("api", true, "Nor this.");
        assert!(draft.withdraw("api") && !draft.withdraw("workdir"));
        assert_eq!(
            draft.text().strip_prefix(HEADER).unwrap(),
            "\n# Why.\nsetup = [\"a = 1\", \"import b\"]\n\n\
             # These were given to `docheck --init`.\nenv = { A = \"b\" }\nworkdir = \"root\"\n"
        );
        assert!(draft.settings(Path::new("/a")).unwrap().run.quiet);
    }
}
