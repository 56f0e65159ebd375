//! Reporters. They see the results of a run, and nothing of how it was done.

pub mod diagnostic;
mod diff;
pub mod escape;
pub mod github;
mod html;
mod json;
mod junit;
mod log;
pub mod progress;
pub mod terminal;

use std::path::PathBuf;

use crate::error::{Fatal, Result};
use crate::outcome::Report;
use crate::paths;
use crate::settings::Settings;
use diagnostic::Diagnostics;

/// The JUnit, JSON, HTML and log files, as far as the settings name them.
pub fn files(settings: &Settings) -> [Option<&PathBuf>; 4] {
    let general = settings.general();
    [
        general.last(|source| source.junit.as_ref()),
        general.last(|source| source.json.as_ref()),
        general.last(|source| source.html.as_ref()),
        general.last(|source| source.log.as_ref()),
    ]
}

/// Tries every file, even after one has failed.
pub fn write_files(report: &Report, settings: &Settings, diagnostics: &Diagnostics) -> Result<()> {
    let plain = diagnostics.plain();
    let strict = settings.general().is_on(|source| source.junit_strict);
    let renderers: [&dyn Fn() -> std::io::Result<Vec<u8>>; 4] = [
        &|| junit::render(report, &plain, strict),
        &|| json::render(report),
        &|| html::render(report, &plain),
        &|| log::render(report),
    ];
    let written = files(settings)
        .into_iter()
        .zip(renderers)
        .map(|(file, render)| {
            let Some(file) = file else { return Ok(()) };
            render()
                .and_then(|bytes| paths::write_atomically(file, &bytes))
                .map_err(|cause| Fatal::io("write", file, cause))
        });
    written.collect::<Vec<_>>().into_iter().collect()
}
