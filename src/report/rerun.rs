//! The command that runs one failure again.

use std::path::Path;

use serde_json::Value;

use crate::outcome::{CheckedDocument, Outcome};
use crate::paths;
use crate::plan::Origin;
use crate::platform;
use crate::settings::Settings;
use crate::settings::negations::negation_of;
use crate::settings::options::RERUN_KEYS;

/// For a shell.
fn quoted(word: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "-_./:=+,@".contains(character);
    if word.chars().all(is_plain) {
        return word.to_owned();
    }
    platform::quoted_for_shell(word)
}

fn spelt_as_options(key: &str, value: &Value) -> Vec<String> {
    match value {
        Value::Array(values) => values
            .iter()
            .flat_map(|value| spelt_as_options(key, value))
            .collect(),
        Value::Bool(true) => vec![format!("--{key}")],
        Value::Bool(false) => vec![format!("--{}", negation_of(key))],
        // No quoting of a line end suits every shell, so Python is given it as an escape.
        Value::String(code) if key == "setup" && code.contains(char::is_control) => {
            vec![format!("--setup={}", quoted(&format!("exec({value})")))]
        }
        Value::String(text) => vec![format!("--{key}={}", quoted(text))],
        number => vec![format!("--{key}={}", number.as_f64().unwrap_or_default())],
    }
}

/// `docheck`, with those of this run's options that bear on a verdict.
pub fn command(settings: &Settings, config: Option<&Path>) -> String {
    let mut words = vec!["docheck".to_owned()];
    if settings.is_static {
        words.push("--static".to_owned());
    }
    if let Some(file) = config {
        words.push(quoted(&format!(
            "--config={}",
            paths::with_slashes(&file.to_string_lossy())
        )));
    }
    for (key, value) in settings.command_line().given() {
        if RERUN_KEYS.contains(&key.as_str()) {
            words.extend(spelt_as_options(&key, &value));
        }
    }
    words.join(" ")
}

/// The arguments that select the example, as narrowly as they can.
pub fn selection(checked: &CheckedDocument, outcome: &Outcome) -> String {
    let document = &checked.document;
    let example = &outcome.example;
    if let Some(module) = &document.module
        && module.import_root.is_none()
    {
        return format!(
            "--module {} -k {}",
            module.name,
            quoted(&example.block.title)
        );
    }
    let mut path = paths::shown(&document.path);
    if path.starts_with('-') {
        path.insert_str(0, "./");
    }
    // A docstring that another file spells out has no line in this one.
    if document.module.is_some() && *example.block.place.path != *document.path {
        return format!("{} -k {}", quoted(&path), quoted(&example.block.title));
    }
    if *example.block.place.path != *document.path || matches!(example.origin, Origin::Setting(_)) {
        return quoted(&path);
    }
    let is_included = *example.place.path != *document.path;
    let line = if is_included {
        example.block.place.line
    } else {
        example.place.line
    };
    quoted(&format!("{path}:{line}"))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn values_are_spelt_for_a_shell() {
        for (value, options) in [
            (json!(true), "--key"),
            (json!(2.0), "--key=2"),
            (json!("a/b.py"), "--key=a/b.py"),
            (json!(["a", "b c"]), "--key=a --key='b c'"),
        ] {
            assert_eq!(spelt_as_options("key", &value).join(" "), options);
        }
    }
}
