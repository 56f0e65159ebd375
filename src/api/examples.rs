//! Asks the library about the uses in a document's examples.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use regex_lite::Regex;

use super::library::Library;
use super::packages::Packages;
use super::placing;
use super::selection::{self, Planned, Selected};
use crate::compare::verdict::Status;
use crate::diagnostic::{Code, Diagnostic};
use crate::error::Result;
use crate::outcome::{CheckedDocument, Outcome};
use crate::plan::{self, Plan};
use crate::process::api::{ApiAnswer, ApiExample, ApiQuestion};
use crate::process::protocol::Question;
use crate::text::FileLines;

/// A run gives up its plans to save memory, so this plans again, with what the run has learned.
/// `None` if there is no example to check.
pub fn plan_again(checked: &CheckedDocument) -> Option<Plan> {
    if checked.outcomes.is_empty() {
        return None;
    }
    let plan = plan::plan(&checked.document, &checked.rules, &checked.facts);
    let planned = with_results(plan, checked);
    let has_examples = !selection::groups_of(&planned).is_empty();
    has_examples.then_some(planned.plan)
}

pub fn check(
    checked: &mut CheckedDocument,
    plan: Plan,
    library: &mut Library<'_, '_, '_>,
) -> Result<()> {
    let path = &checked.document.path;
    let planned = with_results(plan, checked);
    let groups = selection::groups_of(&planned);
    let packages = library.packages;
    let Some(answer) = library.ask::<ApiAnswer>(path, || question(&planned, &groups, packages))?
    else {
        return Ok(());
    };
    let warning = answer.import_error.as_ref().map(|error| {
        let message =
            format!("the API check cannot import it, and knows none of its names: {error}");
        Diagnostic::of_file(Code::UnimportableModule, path, message)
    });
    let findings = findings(&planned, &groups, answer);
    checked
        .diagnostics
        .extend(findings.into_iter().chain(warning));
    Ok(())
}

/// Those that Python has shown on standard error for the example's own lines.
fn deprecation_warnings(outcome: &Outcome) -> Vec<(usize, String)> {
    static WARNING: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^:(\d+): (\w*(?:Deprecat|Future|RemovedIn)\w*Warning: .*)").expect("valid")
    });
    let (file, _) = outcome.example.compiled_as();
    let mut warnings = Vec::new();
    for line in outcome.verdict.stderr.lines() {
        if let Some(parts) = line.strip_prefix(&file).and_then(|it| WARNING.captures(it))
            && let Ok(number) = parts[1].parse()
            && let Some(index) = outcome.example.index_of_frame(&file, number)
        {
            warnings.push((index, parts[2].to_owned()));
        }
    }
    warnings
}

fn with_results(plan: Plan, checked: &CheckedDocument) -> Planned<'_> {
    let mut unmet_conditions = HashSet::new();
    let mut warnings = HashMap::new();
    for outcome in &checked.outcomes {
        if outcome.verdict.stderr.contains("Warning: ") {
            warnings.insert(&outcome.example.place, deprecation_warnings(outcome));
        }
        if !outcome.example.conditions.is_empty() && outcome.verdict.status == Status::Skipped {
            unmet_conditions.insert(&outcome.example.place);
        }
    }
    Planned {
        document: &checked.document,
        rules: &checked.rules,
        plan,
        unmet_conditions,
        warnings,
    }
}

fn question<'q>(
    planned: &'q Planned<'_>,
    groups: &[Vec<Selected<'q>>],
    packages: &'q Packages,
) -> Question<'q> {
    let for_worker = |selected: &Selected<'q>| ApiExample {
        source: &selected.example.source,
        block: selected.example.block.index,
        is_checked: selected.is_checked,
        warnings: planned
            .warnings
            .get(&selected.example.place)
            .map_or(&[], Vec::as_slice),
    };
    Question::Api(ApiQuestion {
        packages: &packages.all,
        own_packages: &packages.own,
        module: packages
            .module_of(planned.document)
            .map(|module| module.name.as_str()),
        file: planned.document.path.to_string_lossy(),
        setup: selection::setup_of(planned),
        groups: groups
            .iter()
            .map(|group| group.iter().map(for_worker).collect())
            .collect(),
    })
}

fn findings(
    planned: &Planned<'_>,
    groups: &[Vec<Selected<'_>>],
    answer: ApiAnswer,
) -> Vec<Diagnostic> {
    let texts = planned.document.texts();
    let mut lines = FileLines::new(&texts, &planned.plan.files);
    let mut findings = Vec::new();
    for (selected, wrong_uses) in groups
        .iter()
        .flatten()
        .zip(answer.groups.into_iter().flatten())
    {
        if wrong_uses.is_empty()
            || selection::is_disowned(&placing::lines_above(&mut lines, selected.example))
        {
            continue;
        }
        for wrong in wrong_uses {
            findings.push(placing::finding(&mut lines, selected.example, wrong));
        }
    }
    // A block may be in several groups.
    findings.sort();
    findings.dedup_by(|a, b| a.repeats(b));
    findings
}
