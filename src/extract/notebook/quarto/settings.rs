//! Quarto's settings, from the project's down to the page's front matter.

use std::path::Path;

use super::environment::variables_in;
use super::inputs::yaml_file;
use crate::diagnostic::Code;
use crate::extract::notebook::policy::{Folder, Off, Policy, boolean};
use crate::extract::scanner::Scanner;
use crate::extract::yaml::{Node, Yaml};
use crate::paths;
use crate::text::{Line, join};

/// What the settings say about the page's cells, in one output format.
#[derive(Clone, Default)]
pub(crate) struct Execution {
    pub policy: Policy,
    /// `execute.enabled`, which no cell's own option overrules.
    pub disabled: Option<Off>,
}

impl Execution {
    fn read(&mut self, settings: Node<'_>) {
        let execute = settings.get("execute");
        for key in ["eval", "error"] {
            let value = execute.and_then(|execute| execute.get(key));
            if let Some(value) = value.or(settings.get(key)) {
                self.policy
                    .read_option(key, value.text().unwrap_or("[...]"));
            }
        }
        // `execute: false` is short for `execute: {enabled: false}`.
        let enabled = execute.map(|execute| execute.get("enabled").unwrap_or(execute));
        if let Some(text) = enabled.and_then(Node::text).filter(|text| !text.is_empty()) {
            let setting = format!("enabled: {text:.40}");
            self.disabled = match boolean(text) {
                Some(true) => None,
                Some(false) => Some(Off::Asked(setting)),
                None => Some(Off::NotUnderstood(setting)),
            };
        }
    }

    /// `layers` has the weakest first. A cell runs if any of the page's formats would run it.
    fn of(layers: &[Node<'_>]) -> Self {
        let named = layers.iter().rev().find_map(|layer| layer.get("format"));
        let formats = match named {
            Some(named) if named.is_mapping() => named.keys(),
            Some(named) => named.items().into_iter().filter_map(Node::text).collect(),
            None => vec!["html"],
        };
        let in_format = |format: &str| {
            let mut execution = Self::default();
            for layer in layers {
                execution.read(*layer);
                if let Some(own) = layer.get("format").and_then(|all| all.get(format)) {
                    execution.read(own);
                }
            }
            execution
        };
        let strictness = |it: &Self| {
            let allows_errors = it.policy.allowed_errors.is_some();
            (
                it.disabled.is_some(),
                it.policy.off.is_some(),
                allows_errors,
            )
        };
        let executions = formats.into_iter().map(in_format);
        executions
            .min_by_key(strictness)
            .unwrap_or_else(|| in_format("html"))
    }
}

/// The profiles that apply when Quarto is given none.
fn default_profiles(project: Node<'_>) -> Vec<String> {
    let Some(profile) = project.get("profile") else {
        return Vec::new();
    };
    let first_of_group = || {
        Some(vec![
            *profile.get("group")?.items().first()?.items().first()?,
        ])
    };
    let names = profile
        .get("default")
        .map(Node::items)
        .or_else(first_of_group);
    let names = names.into_iter().flatten().filter_map(Node::text);
    names.map(str::to_owned).collect()
}

impl<'a> Scanner<'a> {
    /// The folder of the nearest `_quarto.yml`.
    pub(super) fn quarto_root<'p>(&self, folder: &'p Path) -> Option<&'p Path> {
        let limit = self.read_options.confined_to.as_deref();
        let is_allowed = |above: &&Path| limit.is_none_or(|limit| above.starts_with(limit));
        let mut folders = folder.ancestors().take_while(is_allowed);
        folders.find(|above| yaml_file(above, "_quarto").is_some())
    }

    /// `page` is the page's first line, and `front_matter` the lines between its marks.
    pub(crate) fn read_quarto_settings(
        &mut self,
        root: Option<&Path>,
        page: Line<'a>,
        front_matter: &[Line<'a>],
    ) -> Execution {
        let mut layers = Vec::new();
        if let Some(root) = root {
            self.add_project_layers(root, page, &mut layers);
            let mut folders: Vec<_> = paths::folder_of(page.path).ancestors().collect();
            folders.retain(|above| above.starts_with(root));
            for file in folders
                .iter()
                .rev()
                .filter_map(|it| yaml_file(it, "_metadata"))
            {
                self.add_file_layers(&file, page, &mut layers);
            }
        }
        self.add_layers(front_matter, page, &mut layers);
        Execution::of(&layers.iter().filter_map(Yaml::root).collect::<Vec<_>>())
    }

    fn add_project_layers(&mut self, root: &Path, page: Line<'a>, layers: &mut Vec<Yaml>) {
        if let Some(file) = yaml_file(root, "_quarto") {
            self.add_file_layers(&file, page, layers);
        }
        let project = layers.first().and_then(Yaml::root);
        let mut profiles = project.map(default_profiles).unwrap_or_default();
        // The first profile is the strongest.
        profiles.reverse();
        for name in &profiles {
            if let Some(file) = yaml_file(root, &format!("_quarto-{name}")) {
                self.add_file_layers(&file, page, layers);
            }
        }
        let mut strongest_first = layers.iter().rev().filter_map(Yaml::root);
        let folder = strongest_first.find_map(|it| it.get("project")?.get("execute-dir")?.text());
        if folder == Some("project") {
            self.surroundings.folder = Some(Folder::At(root.to_owned()));
        }
        let mut names = vec!["_environment".to_owned()];
        names.extend(profiles.iter().map(|it| format!("_environment-{it}")));
        names.push("_environment.local".to_owned());
        for file in names.iter().map(|name| root.join(name)) {
            if file.is_file() {
                let lines = self.read_settings_file(&file, page);
                self.surroundings.variables.extend(variables_in(&lines));
            }
        }
    }

    fn read_settings_file(&mut self, file: &Path, page: Line<'a>) -> Vec<Line<'a>> {
        let read = self.read_included(file, self.read_options.charset);
        read.unwrap_or_else(|cause| {
            self.report_failed_include(page, &paths::shown(file), &cause);
            Vec::new()
        })
    }

    fn add_file_layers(&mut self, file: &Path, page: Line<'a>, layers: &mut Vec<Yaml>) {
        let lines = self.read_settings_file(file, page);
        self.add_layers(&lines, page, layers);
    }

    /// Adds the settings in `lines`, and then their `metadata-files`, which are stronger.
    fn add_layers(&mut self, lines: &[Line<'a>], page: Line<'a>, layers: &mut Vec<Yaml>) {
        let Some(yaml) = self.parse_settings(lines) else {
            return;
        };
        let keys = ["metadata-file", "metadata-files"].into_iter();
        let lists = keys.filter_map(|key| yaml.root()?.get(key));
        let files: Vec<_> = lists
            .flat_map(Node::items)
            .filter_map(Node::text)
            .map(|name| paths::absolute(paths::folder_of(lines[0].path), Path::new(name)))
            .collect();
        layers.push(yaml);
        for file in files {
            let lines = self.read_settings_file(&file, page);
            layers.extend(self.parse_settings(&lines));
        }
    }

    fn parse_settings(&mut self, lines: &[Line<'a>]) -> Option<Yaml> {
        let first = lines.first()?;
        match Yaml::parse(&join(lines)) {
            Ok(yaml) => Some(yaml),
            Err((number, cause)) => {
                let line = lines.get(number.saturating_sub(1)).unwrap_or(first);
                let message = format!("Quarto's settings are not valid YAML: {cause}");
                self.problems
                    .push(line.diagnostic(Code::BadNotebook, message));
                None
            }
        }
    }
}
