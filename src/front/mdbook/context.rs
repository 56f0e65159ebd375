//! What mdBook tells a preprocessor about the build.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::Value;

use crate::paths;
use crate::settings::adopted::mdbook::preprocessor_table;

#[derive(Deserialize)]
pub struct Context {
    pub root: PathBuf,
    /// The whole of `book.toml`.
    pub config: Value,
    /// The renderer that this run of the preprocessors is for.
    #[serde(default)]
    renderer: String,
}

impl Context {
    pub fn source_folder(&self, root: &Path) -> PathBuf {
        let folder = self.config.pointer("/book/src").and_then(Value::as_str);
        paths::absolute(root, Path::new(folder.unwrap_or("src")))
    }

    pub fn is_serving(&self) -> bool {
        let endpoint = self.config.pointer("/output/html/live-reload-endpoint");
        endpoint.is_some_and(|endpoint| !endpoint.is_null())
    }

    /// Whether mdBook expands `{{#include}}` in this book.
    pub fn has_links(&self) -> bool {
        let defaults = self.config.pointer("/build/use-default-preprocessors");
        defaults != Some(&Value::Bool(false))
            || self.config.pointer("/preprocessor/links").is_some()
    }

    /// mdBook runs a preprocessor once for each renderer. The examples need run for only one.
    pub fn is_checked_for_another_renderer(&self) -> bool {
        let renderers = self.renderers_served();
        // `mdbook test` names a renderer that the book does not have.
        if !renderers.contains(&self.renderer.as_str()) {
            return false;
        }
        // Under `serve`, failures go into the HTML. Otherwise `fail-build` should stop the first.
        if self.is_serving() && renderers.contains(&"html") {
            return self.renderer != "html";
        }
        renderers.iter().min() != Some(&self.renderer.as_str())
    }

    /// The book's renderers that docheck runs for.
    fn renderers_served(&self) -> Vec<&str> {
        let Some(Value::Object(outputs)) = self.config.get("output") else {
            return Vec::new();
        };
        let mut names: Vec<_> = outputs.keys().map(String::as_str).collect();
        let table = preprocessor_table(&self.config);
        if let Some(Value::Array(chosen)) = table.and_then(|table| table.get("renderers")) {
            names.retain(|name| chosen.iter().any(|renderer| renderer == name));
        }
        names
    }
}
