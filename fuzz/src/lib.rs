//! What the targets share: the checks of the property tests, on the fuzzer's text.

#[path = "../../tests/support/mod.rs"]
mod support;

use std::sync::LazyLock;

pub use docheck::extract::Format;
use docheck::extract::docstring::Docstring;
use support::{PRESETS, Project};

pub fn check(format: Format, text: &str) {
    static PROJECT: LazyLock<Project> = LazyLock::new(Project::new);
    let preset = PRESETS[text.len() % PRESETS.len()];
    PROJECT.check_places(format, text, &PROJECT.plan(format, preset, text, None));
    if format == Format::Python {
        // An imported docstring may be any text, so there is no place to check.
        let docstring = Docstring {
            name: "f".to_owned(),
            text: text.replace("\"\"\"", "\n"),
            ..Docstring::default()
        };
        PROJECT.plan(format, preset, text, Some(vec![docstring]));
    }
}
