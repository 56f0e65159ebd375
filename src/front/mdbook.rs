//! `mdbook-docheck`, the preprocessor.
//!
//! Chapters are checked as they are on disk, so lines are true whichever preprocessors ran before.
//! The book is edited as plain JSON, since mdBook 0.4 and 0.5 shape it differently.

use std::io::{stderr, stdout};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use serde::Deserialize;
use serde_json::Value;

use super::mdbook_page::Chapter;
use super::{print, wants_color};
use crate::baseline::Baseline;
use crate::check::{Request, check};
use crate::error::{EXIT_OK, EXIT_WRONG, Fatal, Result};
use crate::extract::Format;
use crate::plan::Document;
use crate::report::diagnostic::Diagnostics;
use crate::report::progress::Progress;
use crate::report::terminal::Terminal;
use crate::settings::Settings;
use crate::settings::adopted::Book;
use crate::settings::options::Workdir;
use crate::text::Warning;
use crate::text::digest;
use crate::{paths, report};

/// An mdBook preprocessor that checks Python examples. Add `[preprocessor.docheck]` to book.toml.
#[derive(Parser)]
#[command(name = "mdbook-docheck", version)]
struct Arguments {
    #[command(subcommand)]
    question: Option<Question>,
}

#[derive(Subcommand)]
enum Question {
    /// Tell mdBook that every renderer is supported
    Supports { renderer: String },
}

#[derive(Deserialize)]
struct Context {
    root: PathBuf,
    config: Value,
}

pub fn main() -> ExitCode {
    match Arguments::parse().question {
        Some(Question::Supports { .. }) => ExitCode::SUCCESS,
        None => super::exit_with(preprocess),
    }
}

/// Each chapter's file and text. A draft has no file.
fn chapters<'b>(items: &'b mut Value, sources: &Path, found: &mut Vec<(PathBuf, &'b mut String)>) {
    let items = items.as_array_mut().into_iter().flatten();
    for chapter in items.filter_map(|item| item.get_mut("Chapter")?.as_object_mut()) {
        let path = chapter
            .get("source_path")
            .and_then(Value::as_str)
            .map(|path| paths::absolute(sources, Path::new(path)));
        for (key, value) in chapter {
            match (key.as_str(), value, &path) {
                ("content", Value::String(text), Some(path)) => found.push((path.clone(), text)),
                ("sub_items", inner, _) => chapters(inner, sources, found),
                _ => {}
            }
        }
    }
}

/// A write under the sources would be copied into the site, and would make `mdbook serve` build for ever.
fn keep_out_of_sources(settings: &mut Settings, sources: &Path) -> Result<Option<PathBuf>> {
    if let Some(file) = report::files(settings)
        .into_iter()
        .flatten()
        .find(|file| file.starts_with(sources))
    {
        return Err(Fatal::io(
            "write",
            file,
            "it is among the book's sources; choose a place outside them",
        ));
    }
    if !settings.root.starts_with(sources) {
        return Ok(Some(settings.root.join(".docheck")));
    }
    if settings
        .layers()
        .all(|layer| layer.options.workdir.is_none())
    {
        settings.insist().workdir = Some(Workdir::Temp);
    }
    let caches = std::env::var_os("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".cache")));
    Ok(caches.map(|caches| {
        caches.join(format!(
            "docheck/{:x}",
            digest(settings.root.as_os_str().as_encoded_bytes())
        ))
    }))
}

fn preprocess() -> Result<u8> {
    let (context, mut book): (Context, Value) = super::read_request("mdBook")?;
    let root = paths::absolute(paths::current(), &context.root);
    let sources = paths::absolute(
        &root,
        Path::new(
            context
                .config
                .pointer("/book/src")
                .and_then(Value::as_str)
                .unwrap_or("src"),
        ),
    );
    let is_serving = context
        .config
        .pointer("/output/html/live-reload-endpoint")
        .is_some_and(|endpoint| !endpoint.is_null());
    let project = Book::new(&root.join("book.toml"), &context.config)?;
    let mut settings = Settings::hosted(&project.layer, &root, &root)?;
    let cache = keep_out_of_sources(&mut settings, &sources)?.filter(|_| settings.uses_cache(true));

    let mut found = Vec::new();
    let key = if book.get("items").is_some() {
        "items"
    } else {
        "sections"
    };
    let items = book.get_mut(key).ok_or_else(|| {
        Fatal("this version of mdBook sends a book that docheck cannot read".to_owned())
    })?;
    chapters(items, &sources, &mut found);
    let files: std::collections::BTreeSet<_> = found
        .iter()
        .map(|(path, _)| path)
        .filter(|path| path.exists() && !settings.excludes(path))
        .collect();
    let documents = files
        .into_iter()
        .map(|path| Document::new(path.clone(), Format::Markdown))
        .collect();

    let baseline = Baseline::load(&settings, false)?;
    let mut request = Request {
        documents: Some(documents),
        cache,
        write_bytecode: false,
        ..Request::new(&settings, &baseline, true)
    };
    request.projects.hosting_book = Some(project);
    let mut report = check(request, &Progress::in_build(&settings))?;
    report.may_be_empty = true;
    baseline.apply(&mut report);

    // Under `serve`, failing would keep the page that shows the failure from being built.
    let fails_build = settings.general().is_on(|source| source.fail_build) && !is_serving;
    let mut diagnostics = Diagnostics::new(&settings, None);
    let mut unchecked = Vec::new();
    for (path, text) in found {
        let chapter = Chapter {
            path: &path,
            report: &report,
            diagnostics: is_serving.then_some(&diagnostics),
        };
        let has_foreign_examples = chapter.rewrite(text);
        unchecked.extend(
            (has_foreign_examples && !settings.excludes(&path)).then(|| {
                Warning::of_file(
                    &path,
                    "examples that another preprocessor added are not checked",
                )
            }),
        );
    }
    report.warnings.append(&mut unchecked);
    (diagnostics.colored, diagnostics.as_warnings) =
        (wants_color(&settings, &stderr()), !fails_build);
    let written = report::write_files(&report, &settings, &diagnostics);
    if report.has_results() || report.all_warnings().next().is_some() {
        print(
            stderr(),
            &Terminal::new(&settings, diagnostics).render(&report),
        )?;
    }
    written?;
    match report.exit_status() {
        status if status != EXIT_OK && (fails_build || status != EXIT_WRONG) => Ok(status),
        _ => print(stdout(), &book.to_string()).map(|()| EXIT_OK),
    }
}
