//! The reports that are written to files.

use std::io;
use std::path::{Path, PathBuf};

use super::junit::xml;
use super::renderer::Renderer;
use super::{html, json, log};
use crate::error::{Fatal, Result};
use crate::outcome::Report;
use crate::settings::run::RunSettings;
use crate::{paths, platform};

type Render<'r> = fn(&Input<'r>) -> io::Result<Vec<u8>>;

struct Input<'r> {
    report: &'r Report,
    run: &'r RunSettings,
    renderer: Renderer,
}

/// Each format's file, if the settings name one, and what makes its bytes.
#[rustfmt::skip]
fn formats<'r>(run: &RunSettings) -> Vec<(&Option<PathBuf>, Render<'r>)> {
    vec![
        (&run.junit, |it| xml::render(it.report, &it.renderer, it.run.junit_strict)),
        (&run.json, |it| json::render(it.report)),
        (&run.html, |it| html::render(it.report, &it.renderer)),
        (&run.log, |it| log::render(it.report)),
    ]
}

/// The files that a run will write.
pub fn named(run: &RunSettings) -> Vec<&Path> {
    formats(run)
        .into_iter()
        .filter_map(|(file, _)| file.as_deref())
        .collect()
}

/// `--html README.md` is more likely a forgotten file name than a wish.
pub fn refuse_to_overwrite<'p>(
    read: impl Iterator<Item = &'p Path>,
    run: &RunSettings,
) -> Result<()> {
    let existing = named(run).into_iter().filter(|file| file.is_file());
    let reports: Vec<_> = existing.map(paths::real).collect();
    if reports.is_empty() {
        return Ok(());
    }
    for file in read {
        if reports.contains(&paths::real(file)) {
            let cause = "it is one of the files that are being checked; name another";
            return Err(Fatal::io("write a report to", file, cause));
        }
    }
    Ok(())
}

/// Tries every file, even after one has failed, and returns the first error.
pub fn write(report: &Report, run: &RunSettings, renderer: &Renderer) -> Result<()> {
    // A pipe may wait for ever for its reader, so a signal must be able to end that.
    let is_special = |file: &&Path| file.exists() && !file.is_file();
    if named(run).iter().any(is_special) {
        return write_each(report, run, renderer);
    }
    platform::without_forced_exit(|| write_each(report, run, renderer))
}

fn write_each(report: &Report, run: &RunSettings, renderer: &Renderer) -> Result<()> {
    let input = Input {
        report,
        run,
        renderer: renderer.plain(),
    };
    let mut result = Ok(());
    for (file, render) in formats(run) {
        let Some(file) = file else { continue };
        let written = render(&input).and_then(|bytes| paths::write_atomically(file, &bytes));
        result = result.and(written.map_err(|cause| Fatal::io("write", file, cause)));
    }
    result
}
