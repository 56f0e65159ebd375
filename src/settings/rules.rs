//! The settings that hold for one document, once every source has had its say.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::adopted::{Book, SphinxProject};
use super::options::{CodeBlocks, Options, Tool, Workdir};
use super::preset::{self, Preset};
use super::{Settings, Stack};
use crate::extract::ReadOptions;
use crate::flags::Flags;
use crate::text::Place;

/// Code that a setting adds to every group.
#[derive(Debug, Clone)]
pub struct Snippet {
    pub code: String,
    /// The setting's name.
    pub name: &'static str,
    pub place: Option<Place>,
}

#[derive(Debug)]
pub struct Rules {
    pub preset: &'static Preset,
    pub reading: ReadOptions,
    pub flags: Flags,
    pub code_blocks: CodeBlocks,
    pub shell: bool,
    /// `--static`: everything is compiled and nothing is run.
    pub compile_only: bool,
    pub setup: Vec<Snippet>,
    pub cleanup: Vec<Snippet>,
    /// The group of bare doctest blocks; `None` if they are not tested.
    pub bare_group: Option<String>,
    pub timeout: Duration,
    pub workdir: Workdir,
    pub python_path: Vec<PathBuf>,
    pub serial: bool,
}

/// The other tools' projects that a document belongs to.
#[derive(Clone, Copy, Default)]
pub struct Surroundings<'h> {
    pub pytest_flags: Option<Flags>,
    pub sphinx: Option<&'h SphinxProject>,
    pub book: Option<&'h Book>,
}

impl Settings {
    /// The project's settings for `document`, weakest first, and how many of them are overrides.
    fn project_options<'s>(
        &'s self,
        document: &Path,
        around: Surroundings<'s>,
    ) -> (Vec<&'s Options>, usize) {
        let hosts = [
            around.book.map(|book| &book.layer),
            around.sphinx.map(|sphinx| &sphinx.layer),
        ];
        let layers = || self.file.iter().chain(hosts.into_iter().flatten());
        let mut options: Vec<_> = layers().map(|layer| &layer.options).collect();
        let general = options.len();
        let overrides = layers().flat_map(|layer| &layer.overrides);
        options.extend(
            overrides
                .filter(|(globs, _)| globs.covers(document, false))
                .map(|(_, table)| table),
        );
        let overrides = options.len() - general;
        (options, overrides)
    }

    pub fn preset_for(&self, document: &Path, around: Surroundings<'_>) -> &'static Preset {
        let (mut options, _) = self.project_options(document, around);
        options.push(&self.command_line.options);
        Preset::of(Stack(options).last(|source| source.compat))
    }

    pub fn rules_for(&self, document: &Path, around: Surroundings<'_>) -> Rules {
        let preset = self.preset_for(document, around);
        let (project, override_count) = self.project_options(document, around);
        let own = Stack(
            project
                .iter()
                .copied()
                .chain([&self.command_line.options])
                .collect(),
        );
        let built_in = Stack(vec![preset::defaults(), &preset.settings]);
        let all = Stack([&built_in.0[..], &own.0[..]].concat());
        let sphinx = around
            .sphinx
            .filter(|_| preset.adopt.contains(&Tool::Sphinx));

        let mut flags = built_in.flags(Flags::empty());
        let pytest_flags = around
            .pytest_flags
            .filter(|_| preset.adopt.contains(&Tool::Pytest));
        for adopted in pytest_flags
            .into_iter()
            .chain(sphinx.and_then(|sphinx| sphinx.flags))
        {
            if preset.adopted_flags_replace {
                // These two say how the other tool compares, and its settings have no word for them.
                flags &= Flags::KEEP_TRAILING_WHITESPACE | Flags::DONT_ELIDE_NUMBERS;
            }
            flags |= adopted;
        }
        flags.set(
            Flags::FAIL_FAST,
            flags.contains(Flags::FAIL_FAST) || sphinx.is_some_and(|sphinx| sphinx.fail_fast),
        );

        // An override's setup follows the general one; the command line's replaces the general one.
        let (general, overrides) = project.split_at(project.len() - override_count);
        let general = general
            .iter()
            .copied()
            .chain([&self.command_line.options])
            .rfind(|source| !source.setup.is_empty());
        let own_setup = general
            .iter()
            .chain(overrides)
            .flat_map(|source| &source.setup);
        let own_setup = own_setup.map(|code| Snippet {
            code: code.clone(),
            name: "setup",
            place: None,
        });

        let adopted_path = sphinx.iter().flat_map(|sphinx| sphinx.path.iter().cloned());
        Rules {
            preset,
            reading: ReadOptions {
                fence_as_directive: Vec::new(),
                charset: all
                    .last(|source| Some(source.encoding.as_ref()?.value))
                    .unwrap_or_default(),
                follow_includes: preset.includes,
                confined_to: self.is_static.then(|| self.root.clone()),
                sphinx_sources: around.sphinx.map(|sphinx| sphinx.sources.clone()),
                book_hidelines: around.book.map(|book| book.hidelines.clone()),
            },
            flags: own.flags(flags),
            code_blocks: all.chosen(|source| source.code_blocks),
            shell: all.is_on(|source| source.shell),
            compile_only: self.is_static,
            setup: sphinx
                .and_then(|sphinx| sphinx.setup.clone())
                .into_iter()
                .chain(own_setup)
                .collect(),
            cleanup: sphinx
                .and_then(|sphinx| sphinx.cleanup.clone())
                .into_iter()
                .collect(),
            bare_group: Some(
                sphinx
                    .map_or("default", |sphinx| &sphinx.bare_group)
                    .to_owned(),
            )
            .filter(|name| !name.is_empty()),
            timeout: all.chosen(|source| source.timeout).duration(),
            workdir: all.chosen(|source| source.workdir),
            python_path: own
                .0
                .iter()
                .rev()
                .flat_map(|source| source.python_path.iter().cloned())
                .chain(adopted_path)
                .collect(),
            serial: all.is_on(|source| source.serial),
        }
    }
}
