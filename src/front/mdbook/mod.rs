//! `mdbook-docheck`, the preprocessor.
//!
//! Chapters are checked as they are on disk, so lines are true whichever preprocessors ran before.
//! The book is edited as plain JSON, since mdBook 0.4 and 0.5 shape it differently.

mod context;
mod marks;
mod page;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::{stderr, stdout};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use serde_json::Value;

use crate::baseline::{self, Baseline};
use crate::check::{FrontEnd, Request, check};
use crate::diagnostic::{Code, Diagnostic};
use crate::document::Document;
use crate::error::{EXIT_OK, EXIT_WRONG, Fatal, Result};
use crate::extract::Format;
use crate::front::console::{self, print};
use crate::outcome::Report;
use crate::report::progress::Progress;
use crate::report::renderer::Renderer;
use crate::report::terminal::Terminal;
use crate::settings::Settings;
use crate::settings::adopted::mdbook::Book;
use crate::settings::layers::Layers;
use crate::settings::options::Workdir;
use crate::text::digest;
use crate::{paths, report, severity};
use context::Context;
use page::Failures;

/// An mdBook preprocessor that checks Python examples. Add `[preprocessor.docheck]` to book.toml.
#[derive(Parser)]
#[command(
    name = "mdbook-docheck",
    bin_name = "mdbook-docheck",
    no_binary_name = true,
    version
)]
struct Arguments {
    #[command(subcommand)]
    question: Option<Question>,
}

#[derive(Subcommand)]
enum Question {
    /// Tell mdBook that every renderer is supported
    Supports { renderer: String },
}

/// A chapter's file, and its text in the book.
type ChapterText<'b> = (PathBuf, &'b mut String);

pub fn main(arguments: impl Iterator<Item = OsString>) -> ExitCode {
    match Arguments::parse_from(arguments).question {
        Some(Question::Supports { .. }) => ExitCode::SUCCESS,
        None => console::exit_with(preprocess),
    }
}

fn preprocess() -> Result<u8> {
    let (context, mut book): (Context, Value) = console::read_json("mdBook")?;
    let root = paths::absolute(paths::current(), &context.root);
    let source_folder = context.source_folder(&root);
    let chapters = chapters_of(&mut book, &source_folder)?;
    if context.is_checked_for_another_renderer() {
        for (path, text) in chapters {
            *text = page::edit(&path, text, context.has_links(), Failures::new()).text;
        }
    } else if let Some(status) = check_chapters(chapters, &context, &root)? {
        return Ok(status);
    }
    print(stdout(), &book.to_string())?;
    Ok(EXIT_OK)
}

/// Checks and edits the chapters. Returns the exit status if the build is to stop.
fn check_chapters(
    chapters: Vec<ChapterText<'_>>,
    context: &Context,
    root: &Path,
) -> Result<Option<u8>> {
    let source_folder = context.source_folder(root);
    let project = Book::new(&root.join("book.toml"), &context.config)?;
    let mut settings = settings_for(&project, root, &source_folder)?;
    let update_baseline = baseline::is_update_asked_of_build();
    settings.run.fail_fast &= !update_baseline;
    let mut request = Request {
        documents: Some(documents_of(&chapters, &settings)),
        cache: cache_folder(&settings, &source_folder),
        no_bytecode: true,
        update_baseline,
        ..Request::default()
    };
    request.projects.hosting_book = Some(project);
    // Under `serve`, failing would keep the page that shows the failure from being built.
    let fails_build = settings.run.fail_build && !context.is_serving();
    let mut renderer = Renderer::new(&settings, None);
    renderer.colored = console::wants_color(settings.run.color, &stderr());
    renderer.as_warnings = !fails_build;
    let mut output = BookOutput {
        settings: &settings,
        terminal: Terminal::new(&settings, renderer),
        chapters,
        edited_texts: Vec::new(),
        context,
    };

    let status = check(&settings, request, &mut output)?.exit_status();
    let goes_on = status == EXIT_OK || (status == EXIT_WRONG && !fails_build);
    Ok(if goes_on { None } else { Some(status) })
}

/// Nothing may be written among the sources: it would be copied into the site, and would make
/// `mdbook serve` build for ever.
fn settings_for(project: &Book, root: &Path, source_folder: &Path) -> Result<Settings> {
    let mut layers = Layers::hosted(&project.layer, root, root)?;
    let has_workdir = layers.iter().any(|layer| layer.options.workdir.is_some());
    if layers.root.starts_with(source_folder) && !has_workdir {
        layers.command_line.options.workdir = Some(Workdir::Temp);
    }
    // A book need not hold an example.
    layers.command_line.options.allow_empty = Some(true);
    let settings = Settings::resolve(layers);
    for file in report::files::named(&settings.run) {
        if file.starts_with(source_folder) {
            let cause = "it is among the book's sources; choose a place outside them";
            return Err(Fatal::io("write", file, cause));
        }
    }
    Ok(settings)
}

/// In the user's cache folder, if the usual one is among the sources.
fn cache_folder(settings: &Settings, source_folder: &Path) -> Option<PathBuf> {
    let usual = settings.cache_folder(true)?;
    if !settings.root.starts_with(source_folder) {
        return Some(usual);
    }
    let caches = match std::env::var_os("XDG_CACHE_HOME") {
        Some(folder) => PathBuf::from(folder),
        None => std::env::home_dir()?.join(".cache"),
    };
    let name = digest(settings.root.as_os_str().as_encoded_bytes());
    Some(caches.join(format!("docheck/{name:x}")))
}

fn chapters_of<'b>(book: &'b mut Value, source_folder: &Path) -> Result<Vec<ChapterText<'b>>> {
    let key = if book.get("items").is_some() {
        "items"
    } else {
        "sections"
    };
    let Some(items) = book.get_mut(key) else {
        return Err(Fatal(
            "this version of mdBook sends a book that docheck cannot read".to_owned(),
        ));
    };
    let mut chapters = Vec::new();
    add_chapters(items, source_folder, &mut chapters);
    Ok(chapters)
}

fn add_chapters<'b>(items: &'b mut Value, source_folder: &Path, found: &mut Vec<ChapterText<'b>>) {
    for item in items.as_array_mut().into_iter().flatten() {
        let Some(Value::Object(chapter)) = item.get_mut("Chapter") else {
            continue;
        };
        // A draft has no file.
        let file = chapter.get("source_path").and_then(Value::as_str);
        let file = file.map(|file| paths::absolute(source_folder, Path::new(file)));
        for (key, value) in chapter {
            match (key.as_str(), value, &file) {
                ("content", Value::String(text), Some(file)) => found.push((file.clone(), text)),
                ("sub_items", inner, _) => add_chapters(inner, source_folder, found),
                _ => {}
            }
        }
    }
}

fn documents_of(chapters: &[ChapterText<'_>], settings: &Settings) -> Vec<Document> {
    let mut files: BTreeSet<_> = chapters.iter().map(|(file, _)| file).collect();
    files.retain(|file| file.exists() && !settings.excludes(file));
    files
        .into_iter()
        .map(|file| Document::new(file.clone(), Format::Markdown))
        .collect()
}

struct BookOutput<'b> {
    settings: &'b Settings,
    terminal: Terminal,
    chapters: Vec<ChapterText<'b>>,
    /// Of each chapter, without failures.
    edited_texts: Vec<String>,
    context: &'b Context,
}

impl BookOutput<'_> {
    /// Puts the edited chapters in the book. Under `serve`, they show their failures.
    fn publish(&mut self, report: &Report) {
        let in_page = self.terminal.renderer.plain();
        for ((path, text), edited) in self.chapters.iter_mut().zip(self.edited_texts.drain(..)) {
            let checked = report
                .documents
                .iter()
                .find(|checked| checked.document.path == *path);
            let failures = match checked {
                Some(checked) if self.context.is_serving() => page::failures_of(checked, &in_page),
                _ => Failures::new(),
            };
            **text = if failures.is_empty() {
                edited
            } else {
                page::edit(path, text, self.context.has_links(), failures).text
            };
        }
    }
}

impl FrontEnd for BookOutput<'_> {
    fn progress(&self) -> Progress {
        Progress::in_build(&self.settings.run)
    }

    fn renderer(&self) -> &Renderer {
        &self.terminal.renderer
    }

    fn amend(&mut self, report: &mut Report) {
        for (path, text) in &self.chapters {
            let edited = page::edit(path, text, self.context.has_links(), Failures::new());
            if edited.has_foreign_examples && !self.settings.excludes(path) {
                let message = severity::ADDED_BY_PREPROCESSOR;
                report
                    .warnings
                    .push(Diagnostic::of_file(Code::AddedExamples, path, message));
            }
            self.edited_texts.push(edited.text);
        }
    }

    fn present(&mut self, report: &Report, _: &Baseline) -> Result<()> {
        self.publish(report);
        if !report.has_results() && report.all_warnings().next().is_none() {
            return Ok(());
        }
        print(stderr(), &self.terminal.render(report))
    }
}
