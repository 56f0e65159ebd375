//! The settings that hold for one document, once every layer has had its say.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::adopted::Adopted;
use super::adopted::sphinx::PlotSettings;
use super::layers::Layers;
use super::options::{CodeBlocks, Options, Tool, Workdir};
use super::preset::{self, Collection, Preset};
use super::replacement::Replacement;
use super::stack::Stack;
pub use super::values::Snippet;
use super::values::Variables;
use crate::diagnostic::{Class, Code};
use crate::extract::{Format, ReadOptions};
use crate::flags::Flags;
use crate::paths;

#[derive(Debug, Clone, PartialEq)]
pub struct Rules {
    pub preset: &'static Preset,
    pub reading: ReadOptions,
    pub flags: Flags,
    pub code_blocks: CodeBlocks,
    /// `code_blocks` is `Skip` by a setting, and not only by the preset.
    pub user_skips_code: bool,
    pub plots: PlotSettings,
    /// Runs at the start of each group that has an `ipython` directive.
    pub ipython_setup: Option<Snippet>,
    pub shell: bool,
    pub scripts: bool,
    pub script_commands: Vec<String>,
    pub isolated: bool,
    pub replacements: Vec<Replacement>,
    /// `--static` or `--api-only`: everything is compiled and nothing is run.
    pub compile_only: bool,
    pub setup: Vec<Snippet>,
    pub cleanup: Vec<Snippet>,
    /// The group of bare doctest blocks; `None` if they are not tested.
    pub bare_group: Option<String>,
    pub timeout: Duration,
    pub workdir: Workdir,
    /// A setting has named `workdir`, so that no notebook may choose another.
    pub user_chose_workdir: bool,
    /// Under `Workdir::Document`, a folder that stands for the document's own.
    pub notebook_folder: Option<PathBuf>,
    /// The page saves files. What it imports of them must not reach another document.
    pub writes_files: bool,
    pub python_path: Vec<PathBuf>,
    pub environment: Variables,
    pub no_network: bool,
    pub allowed_hosts: Vec<String>,
    pub serial: bool,
    pub strict: bool,
    /// The codes that `ignore` and `deny` name.
    pub levels: BTreeMap<Code, Level>,
    /// `None` if the project's pytest has no part in running the document.
    pub pytest: Option<PytestRules>,
    /// `MODULE:CLASS`.
    pub checker: Option<String>,
    /// The flags before the user's settings, which are the other tool's own.
    pub adopted_flags: Flags,
    /// Flags that only the project's checker knows.
    pub registered_flags: Vec<String>,
    /// Those of them that settings turn on or off.
    pub checker_flags: BTreeMap<String, bool>,
}

/// What the user has asked for, in place of a code's usual treatment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Ignore,
    Deny,
}

impl Rules {
    pub fn level_of(&self, code: Code) -> Option<Level> {
        if let Some(level) = self.levels.get(&code) {
            return Some(*level);
        }
        (self.strict && code.class() == Class::NearMiss).then_some(Level::Deny)
    }

    pub fn denies(&self, code: Code) -> bool {
        self.level_of(code) == Some(Level::Deny)
    }

    /// The working directory under `Workdir::Document`.
    pub fn folder_of<'p>(&'p self, document: &'p Path) -> &'p Path {
        let own = paths::folder_of(document);
        self.notebook_folder.as_deref().unwrap_or(own)
    }

    /// The tool for which pytest runs the document, if it does.
    pub fn pytests_tool(&self) -> Option<Collection> {
        self.pytest.as_ref().map(|_| self.preset.collection)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct PytestRules {
    pub arguments: Vec<String>,
    /// The tool has collected the document's examples. Otherwise pytest only gives fixtures.
    pub finds_examples: bool,
    /// pytest collects it in its own process, since the shared collection did not survive it.
    pub starts_alone: bool,
    pub collected: Option<CollectedFile>,
    /// Those that pytest has loaded. Here they become part of the cache's key.
    pub plugins: Arc<[PathBuf]>,
}

/// An outline of the examples that the tool has collected, which other files may spell out.
#[derive(Debug, Clone, PartialEq, serde::Deserialize)]
pub struct CollectedFile {
    pub code_length: usize,
}

/// What the user has said about one document, weakest first.
struct UserOptions<'s> {
    /// The settings file, then the tables in `book.toml` and `conf.py`.
    general: Vec<&'s Options>,
    overrides: Vec<&'s Options>,
    command_line: &'s Options,
}

impl<'s> UserOptions<'s> {
    fn new(layers: &'s Layers, document: &Path, adopted: Adopted<'s>) -> Self {
        let mut user = Self {
            general: Vec::new(),
            overrides: Vec::new(),
            command_line: &layers.command_line.options,
        };
        for layer in layers.file.iter().chain(adopted.layers()) {
            user.general.push(&layer.options);
            for table in &layer.overrides {
                if table.documents.covers(document, false) {
                    user.overrides.push(&table.options);
                }
            }
        }
        user
    }

    fn stack(&self) -> Stack<'s> {
        Stack([&self.general[..], &self.overrides, &[self.command_line]].concat())
    }

    fn preset(&self) -> &'static Preset {
        Preset::of(self.stack().strongest(|layer| layer.compat))
    }

    /// The strongest general setup, which the command line's replaces, then every override's.
    fn setup(&self) -> Vec<Snippet> {
        let mut general = self.general.iter().chain([&self.command_line]);
        let strongest = general.rfind(|layer| !layer.setup.is_empty());
        let codes = strongest
            .into_iter()
            .chain(&self.overrides)
            .flat_map(|layer| &layer.setup);
        codes
            .map(|code| Snippet {
                code: code.clone(),
                name: "setup",
                place: None,
            })
            .collect()
    }

    /// Strongest first, as `sys.path` is searched.
    fn python_path(&self) -> Vec<PathBuf> {
        let strongest_first = self.stack().0.into_iter().rev();
        strongest_first
            .flat_map(|layer| &layer.python_path)
            .cloned()
            .collect()
    }
}

pub fn preset_for(layers: &Layers, document: &Path, adopted: Adopted<'_>) -> &'static Preset {
    UserOptions::new(layers, document, adopted).preset()
}

impl Rules {
    pub fn resolve(layers: &Layers, document: &Path, adopted: Adopted<'_>) -> Self {
        let user = UserOptions::new(layers, document, adopted);
        let preset = user.preset();
        let built_in = Stack(vec![preset::defaults(), &preset.settings]);
        let all = Stack([&built_in.0[..], &user.stack().0].concat());
        let flags = with_adopted_flags(built_in.change_flags(Flags::empty()), preset, adopted);
        let encoding = all.strongest(|layer| layer.encoding.as_ref());
        let chosen_workdir = user.stack().strongest(|layer| layer.workdir);
        let mut workdir = all.with_default(|layer| layer.workdir);
        if Format::of(document).is_notebook() {
            workdir = chosen_workdir.unwrap_or(Workdir::Document);
        }
        let mut rules = Self {
            preset,
            reading: ReadOptions {
                charset: encoding.map(|encoding| encoding.value).unwrap_or_default(),
                also: all.also(),
                follow_includes: preset.includes,
                project_root: layers.root.clone(),
                highlight_language: None,
                plot_scripts: None,
                confined_to: layers.is_static.then(|| layers.root.clone()),
                sphinx_sources: adopted.sphinx.map(|sphinx| sphinx.source_folder.clone()),
                fence_as_directive: Vec::new(),
                published_in: None,
                book_hidelines: adopted.book.map(|book| book.hidelines.clone()),
            },
            flags: user.stack().change_flags(flags),
            code_blocks: all.with_default(|layer| layer.code_blocks),
            user_skips_code: user.stack().strongest(|layer| layer.code_blocks)
                == Some(CodeBlocks::Skip),
            plots: PlotSettings::default(),
            ipython_setup: None,
            shell: all.is_on(|layer| layer.shell),
            scripts: all.is_on(|layer| layer.scripts),
            script_commands: all.joined(|layer| &layer.script_command),
            isolated: all.is_on(|layer| layer.isolated),
            replacements: all.joined(|layer| &layer.replace),
            compile_only: layers.is_static || layers.is_api_only,
            setup: user.setup(),
            cleanup: Vec::new(),
            bare_group: Some("default".to_owned()),
            timeout: all.with_default(|layer| layer.timeout).duration(),
            workdir,
            user_chose_workdir: chosen_workdir.is_some(),
            notebook_folder: None,
            writes_files: false,
            python_path: user.python_path(),
            environment: Variables::new(),
            no_network: all.is_on(|layer| layer.no_network),
            allowed_hosts: all.joined(|layer| &layer.allow_host),
            serial: all.is_on(|layer| layer.serial),
            strict: all.is_on(|layer| layer.strict),
            levels: levels(&all),
            pytest: None,
            checker: None,
            adopted_flags: flags,
            registered_flags: adopted.registered_flags.to_vec(),
            checker_flags: checker_flags(&user.stack(), preset, adopted),
        };
        if !rules.compile_only {
            rules.checker = all.strongest(|layer| Some(layer.checker.clone()?.0));
            rules.pytest = pytest_rules(&all, preset);
        }
        if let Some(sphinx) = adopted.sphinx_under(preset) {
            rules.setup.splice(..0, sphinx.setup.clone());
            rules.cleanup.extend(sphinx.cleanup.clone());
            rules.bare_group = sphinx.bare_group.clone();
            rules.python_path.extend_from_slice(&sphinx.path);
            rules.environment = sphinx.environment.clone();
            rules.ipython_setup = sphinx.ipython_setup.clone();
            rules.plots = sphinx.plots.clone();
            rules.reading.plot_scripts = sphinx.plot_scripts.clone();
            rules.reading.highlight_language = sphinx.highlight_language.clone();
            rules.reading.fence_as_directive = sphinx.fence_as_directive.clone();
        }
        rules
    }
}

/// The strongest layer that names a code decides. Within a layer, `deny` does.
fn levels(all: &Stack<'_>) -> BTreeMap<Code, Level> {
    let mut levels = BTreeMap::new();
    for layer in &all.0 {
        for (lists, level) in [(&layer.ignore, Level::Ignore), (&layer.deny, Level::Deny)] {
            let codes = lists.iter().flat_map(|words| &words.value);
            levels.extend(codes.map(|code| (*code, level)));
        }
    }
    levels
}

fn pytest_rules(all: &Stack<'_>, preset: &Preset) -> Option<PytestRules> {
    let is_on_by_default = preset.collection != Collection::Docheck;
    if !all
        .strongest(|layer| layer.conftest)
        .unwrap_or(is_on_by_default)
    {
        return None;
    }
    Some(PytestRules {
        arguments: all.joined(|layer| &layer.pytest_arg),
        finds_examples: false,
        starts_alone: false,
        collected: None,
        plugins: Arc::default(),
    })
}

fn checker_flags(
    user: &Stack<'_>,
    preset: &Preset,
    adopted: Adopted<'_>,
) -> BTreeMap<String, bool> {
    let mut flags = BTreeMap::new();
    if preset.adopt.contains(&Tool::Pytest) {
        flags.extend(
            adopted
                .registered_defaults
                .iter()
                .map(|name| (name.clone(), true)),
        );
    }
    flags.extend(user.other_flags());
    flags
}

fn with_adopted_flags(mut flags: Flags, preset: &Preset, adopted: Adopted<'_>) -> Flags {
    let sphinx = adopted.sphinx_under(preset);
    let mut sets = Vec::new();
    if preset.adopt.contains(&Tool::Pytest) {
        sets.extend(adopted.pytest_flags);
    }
    sets.extend(sphinx.and_then(|sphinx| sphinx.flags));
    for set in sets {
        if preset.adopted_flags_replace {
            // These say how the other tool compares, and its settings have no word for them.
            flags &= Flags::KEEP_TRAILING_WHITESPACE
                | Flags::KEEP_SUGGESTIONS
                | Flags::DONT_ELIDE_NUMBERS;
        }
        flags |= set;
    }
    if sphinx.is_some_and(|sphinx| sphinx.fail_fast) {
        flags |= Flags::FAIL_FAST;
    }
    flags
}
