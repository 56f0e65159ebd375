//! Says so when a run under `--compat sphinx` leaves the docstrings that autodoc shows unchecked.

use crate::diagnostic::{Code, Diagnostic};
use crate::discover;
use crate::outcome::{Outcome, Report};
use crate::plan::SkipReason;
use crate::settings::Settings;
use crate::settings::preset::Directives;
use crate::settings::run::RunSettings;

/// Whether the run checks docstrings in their modules, and so those that autodoc would show.
pub fn is_covered(report: &Report, settings: &RunSettings) -> bool {
    // With chosen paths, `docstrings` may reach no module. Other shards have modules of their own.
    let may_reach_all = !settings.has_paths || settings.shard.is_some();
    let mut documents = report.documents.iter();
    (settings.docstrings && may_reach_all)
        || documents.any(|checked| checked.document.module.is_some())
}

/// `sphinx.ext.doctest` runs their examples, so a project that comes from it would lose them unawares.
pub fn warn_if_unchecked(report: &mut Report, settings: &Settings) {
    if report.is_build || is_covered(report, &settings.run) {
        return;
    }
    let is_autodoc =
        |outcome: &Outcome| outcome.example.skip_reason() == Some(&SkipReason::Autodoc);
    let mut directives = report.outcomes(is_autodoc);
    // Under `--strict` each is a problem.
    directives.retain(|(checked, _)| {
        checked.rules.preset.directives == Directives::Exact
            && !checked.rules.denies(Code::Unchecked)
    });
    let Some((_, first)) = directives.first() else {
        return;
    };
    let these = match directives.len() {
        1 => "this autodoc directive shows".to_owned(),
        count => format!("{count} autodoc directives show, from this one on,"),
    };
    let message = format!(
        "the docstrings that {these} were not checked; the extension `docheck.sphinx` checks them \
         as Sphinx does, and `{}` checks them in their modules",
        command_for_docstrings(report, settings.is_static)
    );
    let warning = Diagnostic::at(Code::UncheckedAutodoc, &first.example.place, message);
    report.warnings.push(warning);
}

fn command_for_docstrings(report: &Report, is_static: bool) -> String {
    let mut command = "docheck --compat sphinx".to_owned();
    // Looking for packages may lead out of the root, which `--static` must not leave.
    let packages = if is_static {
        Vec::new()
    } else {
        discover::own_packages(&report.root).names
    };
    if packages.is_empty() {
        command += " --docstrings";
    }
    for package in packages {
        command += &format!(" --module {package}");
    }
    command
}
