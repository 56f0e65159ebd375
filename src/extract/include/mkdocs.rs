//! What `mkdocs.yml`, or the `zensical.toml` that succeeds it, tells `pymdownx.snippets`.

use std::path::{Path, PathBuf};

use crate::extract::scanner::Scanner;
use crate::extract::yaml::{Node, Yaml};
use crate::paths;
use crate::text::decode::Charset;

pub const FILE_NAMES: [&str; 3] = ["mkdocs.yml", "mkdocs.yaml", "zensical.toml"];
const MAX_INHERITED_FILES: usize = 32;

#[derive(Debug)]
pub(crate) struct SnippetSettings {
    /// Folders to search in turn. A file stands for itself.
    pub bases: Vec<PathBuf>,
    /// A snippet must lie below the base in which it is found.
    pub stays_below_base: bool,
    pub dedents_parts: bool,
    pub charset: Charset,
}

/// A configuration file, and then those that it inherits from.
struct Configuration(Vec<Yaml>);

impl Configuration {
    fn roots(&self) -> impl Iterator<Item = Node<'_>> {
        self.0.iter().filter_map(Yaml::root)
    }

    /// Mappings are merged with the inherited ones, whereas a list replaces them.
    fn snippet_option(&self, key: &str) -> Option<Node<'_>> {
        for root in self.roots() {
            let Some(extensions) = root.get("markdown_extensions") else {
                continue;
            };
            let mut items = extensions.items().into_iter().rev();
            let value = items.find_map(|item| snippets_table(item)?.get(key));
            if value.is_some() || !extensions.is_mapping() {
                return value;
            }
        }
        None
    }

    fn switch(&self, key: &str, default: bool) -> Result<bool, String> {
        let Some(node) = self.snippet_option(key) else {
            return Ok(default);
        };
        match text_of(node, key)?.to_lowercase().as_str() {
            "true" | "yes" | "on" | "y" | "1" => Ok(true),
            "false" | "no" | "off" | "n" | "0" | "none" => Ok(false),
            other => Err(format!("`{key}` must be true or false, not `{other}`")),
        }
    }

    /// MkDocs starts a plain path wherever it is run: beside its file, or else in the root.
    fn bases(&self, file: &Path, page: &Path, root: &Path) -> Result<Vec<PathBuf>, String> {
        let folder = paths::folder_of(file);
        let entries = match self.snippet_option("base_path") {
            Some(node) if node.tag() == "!ENV" => vec![node],
            Some(node) => node.items(),
            None => return Ok(vec![folder.to_owned(), root.to_owned()]),
        };
        let mut bases = Vec::new();
        let mut from_root = Vec::new();
        for entry in entries {
            let text = text_of(entry, "base_path")?;
            if entry.tag() == "!relative" {
                bases.push(self.relative(&text, folder, page)?);
            } else {
                bases.push(paths::absolute(folder, Path::new(&text)));
                from_root.push(paths::absolute(root, Path::new(&text)));
            }
        }
        // A path that climbs out of the root was not written to start there.
        from_root.retain(|base| base.starts_with(root) && folder != root);
        bases.extend(from_root);
        Ok(bases)
    }

    /// The folder that MkDocs' `!relative` tag stands for.
    fn relative(&self, text: &str, folder: &Path, page: &Path) -> Result<PathBuf, String> {
        let (start, rest) = text.split_once('/').unwrap_or((text, ""));
        let base = match start {
            "" | "~" => paths::folder_of(page).to_owned(),
            "$config_dir" => folder.to_owned(),
            "$docs_dir" => match self.roots().find_map(|root| root.get("docs_dir")) {
                Some(node) => folder.join(text_of(node, "docs_dir")?),
                None => folder.join("docs"),
            },
            _ => return Err(format!("`!relative {text}` names no folder")),
        };
        Ok(paths::absolute(&base, Path::new(rest)))
    }

    fn settings(&self, file: &Path, page: &Path, root: &Path) -> Result<SnippetSettings, String> {
        let charset = match self.snippet_option("encoding") {
            Some(node) => Charset::named(&text_of(node, "encoding")?)?,
            None => Charset::default(),
        };
        Ok(SnippetSettings {
            bases: self.bases(file, page, root)?,
            stays_below_base: self.switch("restrict_base_path", true)?,
            dedents_parts: self.switch("dedent_subsections", false)?,
            charset,
        })
    }
}

/// In TOML, the dot of a name that is not quoted nests a table.
fn snippets_table(extensions: Node<'_>) -> Option<Node<'_>> {
    let by_full_name = extensions.get("pymdownx.snippets");
    by_full_name.or_else(|| extensions.get("pymdownx")?.get("snippets"))
}

fn parse(file: &Path, text: &str) -> Result<Yaml, String> {
    let shown = paths::shown(file);
    let mut text = text.to_owned();
    if paths::extension(file) == "toml" {
        let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
            let offset = error.span().map_or(0, |span| span.start);
            let line = 1 + text
                .bytes()
                .take(offset)
                .filter(|byte| *byte == b'\n')
                .count();
            format!("{shown}:{line} is not valid TOML: {}", error.message())
        })?;
        // JSON is YAML, so one kind of tree serves for both.
        let project = table.get("project").and_then(toml::Value::as_table);
        text = serde_json::json!(project.unwrap_or(&table)).to_string();
    }
    let yaml = Yaml::parse(&text)
        .map_err(|(line, cause)| format!("{shown}:{line} is not valid YAML: {cause}"))?;
    if yaml.root().is_some_and(|root| !root.is_mapping()) {
        return Err(format!("{shown} holds no keys with values"));
    }
    Ok(yaml)
}

/// `!ENV` names a variable, or several and then a default.
fn text_of(node: Node<'_>, key: &str) -> Result<String, String> {
    let not_text = || format!("`{key}` holds something other than text");
    if node.tag() != "!ENV" {
        return node.text().map(str::to_owned).ok_or_else(not_text);
    }
    let mut names = node.items();
    let default = if names.len() > 1 { names.pop() } else { None };
    let mut variables = names.iter().filter_map(|name| name.text());
    if let Some(value) = variables.find_map(|name| std::env::var(name).ok()) {
        return Ok(value);
    }
    match default {
        Some(default) => default.text().map(str::to_owned).ok_or_else(not_text),
        None => Err(format!("`{key}` names a variable that is not set")),
    }
}

impl Scanner<'_> {
    /// From the nearest configuration above the page. Without one, snippets start in the root.
    pub(crate) fn read_snippet_settings(&mut self, page: &Path) -> Result<SnippetSettings, String> {
        let root = &self.read_options.project_root;
        let nearest = paths::project_ancestors(paths::folder_of(page), root)
            .flat_map(|folder| FILE_NAMES.map(|name| folder.join(name)))
            .find(|file| file.is_file());
        let Some(file) = nearest else {
            return Configuration(Vec::new()).settings(&root.join(FILE_NAMES[0]), page, root);
        };
        self.read_configuration(&file)?
            .settings(&file, page, root)
            .map_err(|cause| format!("{}: {cause}", paths::shown(&file)))
    }

    fn read_configuration(&mut self, file: &Path) -> Result<Configuration, String> {
        let mut documents = Vec::new();
        let mut next = Some(file.to_owned());
        while let Some(file) = next.take() {
            let shown = paths::shown(&file);
            if documents.len() == MAX_INHERITED_FILES {
                return Err(format!("{shown}: `INHERIT` leads in a circle"));
            }
            let text = self
                .read_included_text(&file, self.read_options.charset)
                .map_err(|cause| format!("{shown}: {cause}"))?;
            let yaml = parse(&file, text)?;
            if let Some(parent) = yaml.root().and_then(|root| root.get("INHERIT")) {
                let name =
                    text_of(parent, "INHERIT").map_err(|cause| format!("{shown}: {cause}"))?;
                next = Some(paths::absolute(paths::folder_of(&file), Path::new(&name)));
            }
            documents.push(yaml);
        }
        Ok(Configuration(documents))
    }
}
