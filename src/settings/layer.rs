//! One source of settings, read and checked.

use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::options::{OVERRIDE_KEYS, Options};
use crate::error::{Fatal, Result, suggestion};
use crate::paths;
use crate::text::decode::{self, Charset};
use crate::text::{Place, split_lines};

/// Globs in the syntax of `.gitignore`, starting at one folder.
#[derive(Debug, Clone)]
pub struct Globs {
    base: PathBuf,
    matcher: Gitignore,
}

impl Globs {
    fn new<'g>(
        base: &Path,
        globs: impl IntoIterator<Item = &'g str>,
    ) -> std::result::Result<Self, String> {
        let mut builder = GitignoreBuilder::new("");
        builder.allow_unclosed_class(false);
        for glob in globs {
            let anchored = Path::new(glob)
                .strip_prefix(base)
                .ok()
                .map(|inside| inside.to_string_lossy());
            let anchored = anchored
                .as_deref()
                .or(glob.strip_prefix("./"))
                .map(|inside| format!("/{inside}"));
            let glob = if glob == "." {
                "*"
            } else {
                anchored.as_deref().unwrap_or(glob)
            };
            builder
                .add_line(None, glob)
                .map_err(|cause| cause.to_string())?;
        }
        Ok(Self {
            base: base.to_owned(),
            matcher: builder.build().map_err(|cause| cause.to_string())?,
        })
    }

    pub fn covers(&self, path: &Path, is_folder: bool) -> bool {
        !self.matcher.is_empty()
            && self
                .matcher
                .matched_path_or_any_parents(paths::relative(path, &self.base), is_folder)
                .is_ignore()
    }
}

#[derive(Debug, Clone)]
pub struct Layer {
    /// With its paths made absolute.
    pub options: Options,
    pub include: Globs,
    pub exclude: Globs,
    pub overrides: Vec<(Globs, Options)>,
}

fn anchor(options: &mut Options, base: &Path) {
    let python = options
        .python
        .as_mut()
        .filter(|python| python.components().count() > 1);
    let files = [
        &mut options.baseline,
        &mut options.junit,
        &mut options.json,
        &mut options.html,
        &mut options.log,
    ];
    let lists = options.paths.iter_mut().chain(&mut options.python_path);
    for path in files.into_iter().flatten().chain(lists).chain(python) {
        *path = paths::absolute(base, path);
    }
}

impl Layer {
    /// An error names a word by which its line can be found.
    fn checked(mut options: Options, base: &Path) -> std::result::Result<Self, (String, String)> {
        if options.serial.is_some() {
            return Err((
                "serial".to_owned(),
                "`serial` belongs in an `[[override]]` table".to_owned(),
            ));
        }
        let globs = |key: &str, list: Vec<&str>| {
            Globs::new(base, list).map_err(|cause| (key.to_owned(), cause))
        };
        let mut overrides = Vec::new();
        for mut table in std::mem::take(&mut options.overrides) {
            if let Some((key, _)) = table
                .given()
                .find(|(key, _)| !OVERRIDE_KEYS.contains(&key.as_str()))
            {
                let message = format!(
                    "`{key}` is for a whole run; an override takes {}",
                    OVERRIDE_KEYS.join(", ")
                );
                return Err((key, message));
            }
            if table.paths.is_empty() {
                return Err((
                    "override".to_owned(),
                    "an override needs `paths`".to_owned(),
                ));
            }
            let covered = globs(
                "override",
                table
                    .paths
                    .iter()
                    .filter_map(|glob| glob.to_str())
                    .collect(),
            )?;
            anchor(&mut table, base);
            overrides.push((covered, table));
        }
        let include = globs(
            "include",
            options.include.iter().map(String::as_str).collect(),
        )?;
        let exclude = globs(
            "exclude",
            options.exclude.iter().map(String::as_str).collect(),
        )?;
        anchor(&mut options, base);
        Ok(Self {
            options,
            include,
            exclude,
            overrides,
        })
    }

    pub fn new(options: Options, base: &Path) -> Result<Self> {
        Self::checked(options, base).map_err(|(_, message)| Fatal(message))
    }

    /// The table that `book.toml` or `conf.py` holds, as its tool hands it over.
    pub fn from_table(
        table: serde_json::Map<String, serde_json::Value>,
        file: &Path,
    ) -> Result<Self> {
        let table: serde_json::Map<_, _> = table
            .into_iter()
            .map(|(key, value)| (key.replace('_', "-"), value))
            .collect();
        for (key, value) in &table {
            if let Err(cause) = Options::deserialize(serde_json::json!({ key: value })) {
                return Err(error_at_word(
                    file,
                    key,
                    &format!("in `{key}`: {}", explain(&cause.to_string())),
                ));
            }
        }
        Self::in_file(
            Options::deserialize(serde_json::Value::Object(table)).unwrap_or_default(),
            file,
        )
    }

    fn in_file(options: Options, file: &Path) -> Result<Self> {
        Self::checked(options, paths::folder_of(file))
            .map_err(|(word, message)| error_at_word(file, &word, &message))
    }

    /// `None` for a `pyproject.toml` that says nothing to docheck.
    pub fn from_file(file: &Path) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Pyproject {
            tool: Option<Tools>,
        }
        #[derive(Deserialize)]
        struct Tools {
            docheck: Option<Options>,
        }
        let options = if file.ends_with("pyproject.toml") {
            // Another tool's mistake in a file that never mentions docheck is not ours to report.
            let bytes = std::fs::read(file).map_err(|cause| Fatal::io("read", file, cause))?;
            if !String::from_utf8_lossy(&bytes)
                .replace('\0', "")
                .contains("docheck")
            {
                return Ok(None);
            }
            read_toml::<Pyproject>(file)?
                .tool
                .and_then(|tools| tools.docheck)
        } else {
            Some(read_toml(file)?)
        };
        options
            .map(|options| Self::in_file(options, file))
            .transpose()
    }
}

/// A settings file's text, with LF line ends.
pub fn read_text(file: &Path) -> Result<String> {
    let (text, _) = decode::read(file, Charset::default()).map_err(|problem| {
        // The `encoding` setting is for documents, so it is no advice here.
        Fatal(format!(
            "{}: {}",
            problem.place,
            problem
                .message
                .split(", or name")
                .next()
                .unwrap_or_default()
        ))
    })?;
    Ok(split_lines(&text)
        .flat_map(|(line, _)| [line, "\n"])
        .collect())
}

pub fn read_toml<T: DeserializeOwned>(file: &Path) -> Result<T> {
    let text = read_text(file)?;
    toml::from_str(&text).map_err(|cause| {
        let before = cause.span().map_or(0, |span| {
            text.bytes()
                .take(span.start)
                .filter(|byte| *byte == b'\n')
                .count()
        });
        Fatal(format!(
            "{}:{}: {}",
            paths::shown(file),
            before + 1,
            explain(cause.message())
        ))
    })
}

/// The first line of `file` that mentions `word` outside a comment.
pub fn place_of_word(file: &Path, word: &str) -> Place {
    let text = read_text(file).unwrap_or_default().replace('_', "-");
    let word = word.replace('_', "-");
    let found = text
        .lines()
        .position(|line| line.contains(&word) && !line.trim_start().starts_with('#'));
    Place::start_of(file).on_line(found.unwrap_or(0) as u32 + 1)
}

fn error_at_word(file: &Path, word: &str, message: &str) -> Fatal {
    Fatal(format!("{}: {message}", place_of_word(file, word)))
}

/// Turns serde's list of all fields into one suggestion.
fn explain(message: &str) -> String {
    let mut words = message.split('`').skip(1).step_by(2);
    match words
        .next()
        .filter(|_| message.starts_with("unknown field"))
    {
        Some(key @ ("update" | "update-baseline" | "list" | "static" | "watch" | "config")) => {
            format!("`{key}` is no setting; give `--{key}` on the command line")
        }
        Some(key) => format!("unknown key `{key}`{}", suggestion(key, words)),
        None => message.trim().to_owned(),
    }
}
