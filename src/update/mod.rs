//! `--update`: rewrites wrong expected output, and nothing else.
//!
//! An edit is saved only if the edited text plans to the same examples, with the new output in place.

mod edit;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs;
use std::path::Path;
use std::sync::Arc;

use crate::compare::verdict::Status;
use crate::compare::{self, exception};
use crate::extract::docstring::{PythonFile, essence};
use crate::outcome::{CheckedDocument, Outcome, Report};
use crate::plan::{self, Example, Facts, Kind};
use crate::text::Warning;
use crate::text::{Place, Texts, decode, digest, join};
use crate::{paths, platform};
use edit::{Change, Page};

/// An example's new expected output.
struct Wish<'r> {
    checked: &'r CheckedDocument,
    outcome: &'r Outcome,
    text: &'r str,
}

/// The line at which an example's expected output stands.
fn target(example: &Example) -> Place {
    let span = example
        .expected
        .as_ref()
        .and_then(|expected| expected.span.as_ref());
    span.map_or_else(
        || example.place.clone(),
        |span| span.margin.on_line(span.first_line),
    )
}

/// For each file, in order of line. A block that runs twice is rewritten only if both runs agree.
fn wishes(report: &Report) -> BTreeMap<Arc<Path>, Vec<Wish<'_>>> {
    let mut wishes: BTreeMap<Place, Option<Wish<'_>>> = BTreeMap::new();
    for (checked, outcome) in report.outcomes(|outcome| {
        outcome.example.expected.is_some() && outcome.verdict.status != Status::Skipped
    }) {
        let text = outcome
            .failure()
            .and_then(|failure| failure.replacement.as_deref())
            .filter(|_| outcome.verdict.status == Status::Failed);
        let wish = wishes
            .entry(target(&outcome.example))
            .or_insert(text.map(|text| Wish {
                checked,
                outcome,
                text,
            }));
        wish.take_if(|wish| Some(wish.text) != text);
    }
    let mut by_file: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (place, wish) in wishes {
        wish.into_iter()
            .for_each(|wish| by_file.entry(place.path.clone()).or_default().push(wish));
    }
    by_file
}

fn examples_with(checked: &CheckedDocument, path: &Path, text: &str) -> (Vec<Example>, usize) {
    let sources = Texts::with_draft(path, text);
    let document = plan::Document {
        lines: Vec::new(),
        filter: None,
        ..checked.document.clone()
    };
    let facts = Facts {
        docstrings: None,
        answers: checked.facts.answers.clone(),
    };
    let plan = plan::plan_from(&sources, &document, &checked.rules, &facts);
    (
        plan.groups
            .into_iter()
            .flat_map(|group| group.examples)
            .collect(),
        plan.problems.len(),
    )
}

fn fulfils(example: &Example, wish: &Wish<'_>) -> bool {
    let Some(expected) = &example.expected else {
        return false;
    };
    let reads_back = expected
        .text
        .lines()
        .map(str::trim_end)
        .eq(wish.text.lines().map(str::trim_end));
    // These are not compared with the plain output, so reading back must do.
    let is_special = example.kind == Kind::Shell
        || expected.style == plan::Style::Loose
        || exception::shown_in(wish.text).is_some();
    let passes = || {
        compare::output_matches(
            expected,
            &expected.text,
            wish.outcome.verdict.actual.clone(),
            example.flags,
        )
    };
    if is_special { reads_back } else { passes() }
}

/// Whether the draft holds the same examples as `old`, changed only as wished.
fn is_faithful(path: &Path, old: &str, draft: &str, wishes: &[&Wish<'_>]) -> bool {
    let by_target: HashMap<_, _> = wishes
        .iter()
        .map(|wish| (target(&wish.outcome.example), *wish))
        .collect();
    let documents: BTreeMap<_, _> = wishes
        .iter()
        .map(|wish| (&wish.checked.document.path, wish.checked))
        .collect();
    let mut unseen = by_target.clone();
    let code = |example: &Example| {
        example
            .source
            .lines()
            .filter_map(|line| line.split("#>").next())
            .collect::<String>()
    };
    let stated = |example: &Example| {
        example
            .expected
            .as_ref()
            .map(|expected| expected.text.clone())
    };
    let all_hold = documents.values().all(|checked| {
        let ((before, old_problems), (after, new_problems)) = (
            examples_with(checked, path, old),
            examples_with(checked, path, draft),
        );
        (before.len(), old_problems) == (after.len(), new_problems)
            && before.iter().zip(&after).all(|(before, after)| {
                let place = target(before);
                unseen.remove(&place);
                code(before) == code(after)
                    && by_target.get(&place).map_or_else(
                        || stated(before) == stated(after),
                        |wish| fulfils(after, wish),
                    )
            })
    });
    all_hold && unseen.is_empty()
}

struct File<'f> {
    path: &'f Path,
    text: &'f str,
    page: Page<'f>,
}

impl File<'_> {
    fn changes(&self, wishes: &[&Wish<'_>]) -> Option<Vec<Change>> {
        let each: Option<Vec<_>> = wishes
            .iter()
            .map(|wish| self.page.changes(&wish.outcome.example, wish.text))
            .collect();
        edit::ordered(each?.concat())
            .filter(|changes| is_faithful(self.path, self.text, &self.page.with(changes), wishes))
    }

    /// Halves the wishes until those that cannot be written are alone.
    fn possible<'w, 'r>(&self, wishes: &[&'w Wish<'r>]) -> Vec<&'w Wish<'r>> {
        match wishes {
            _ if self.changes(wishes).is_some() => wishes.to_vec(),
            [] | [_] => Vec::new(),
            _ => wishes
                .chunks(wishes.len().div_ceil(2))
                .flat_map(|half| self.possible(half))
                .collect(),
        }
    }
}

/// The docstrings that differ from their text in the file, as after `format` or `%`.
fn templates<'r>(checked: &'r CheckedDocument, text: &str) -> Vec<&'r str> {
    let Some(docstrings) = &checked.facts.docstrings else {
        return Vec::new();
    };
    let sources = Texts::default();
    let written = PythonFile::new(&sources, &checked.document.path, text).written();
    let written: HashSet<_> = written
        .iter()
        .map(|(_, lines)| essence(&join(lines)))
        .collect();
    docstrings
        .iter()
        .map(|docstring| docstring.text.as_str())
        .filter(|text| !written.contains(&essence(text)))
        .collect()
}

/// The changes that were saved, and the places of the expected output that they mended.
fn update_file(path: &Path, wishes: &[Wish<'_>]) -> Result<(Vec<Change>, Vec<Place>), String> {
    const CHANGED: &str = "it changed while the examples ran";
    let version = wishes[0]
        .checked
        .files
        .iter()
        .find(|file| *file.path == *path)
        .ok_or("it is not a text file")?;
    let bytes = fs::read(path).map_err(|cause| cause.to_string())?;
    let (text, charset) = decode::read(path, version.charset).map_err(|problem| problem.message)?;
    if digest(text.as_bytes()) != version.digest {
        return Err(CHANGED.to_owned());
    }
    if fs::metadata(path).is_ok_and(|metadata| metadata.permissions().readonly()) {
        return Err("it is read-only".to_owned());
    }
    let is_python = paths::extension(path) == "py";
    let file = File {
        path,
        text: &text,
        page: Page::new(&text, is_python),
    };
    // A module's `coding: ascii` is read as Windows-1252, which holds more than Python would accept.
    let only_ascii = is_python && charset != Default::default() && bytes.is_ascii();
    let templates = templates(wishes[0].checked, &text);
    let can_be_written = |wish: &&Wish<'_>| {
        let is_in_template = || {
            templates
                .iter()
                .any(|text| text.contains(wish.outcome.example.first_line()))
        };
        charset.encode(wish.text).is_some()
            && (wish.text.is_ascii() || !only_ascii)
            && !(wish.text.contains(['{', '}', '%']) && is_in_template())
    };
    let wishes = file.possible(&wishes.iter().filter(can_be_written).collect::<Vec<_>>());
    let Some(changes) = file.changes(&wishes).filter(|changes| !changes.is_empty()) else {
        return Ok(Default::default());
    };
    let is_lossless = charset.encode(&text).as_ref() == Some(&bytes);
    let new = charset
        .encode(&file.page.with(&changes))
        .filter(|_| is_lossless)
        .ok_or("its encoding would not survive")?;
    if fs::read(path).ok() != Some(bytes) {
        return Err(CHANGED.to_owned());
    }
    // Replacing a file would cut it off from its hard links, so such a file is written in place.
    let is_shared = fs::metadata(path).is_ok_and(|metadata| platform::has_other_names(&metadata));
    if is_shared {
        paths::overwrite(path, &new)
    } else {
        paths::write_atomically(path, &new)
    }
    .map_err(|cause| cause.to_string())?;
    Ok((
        changes,
        wishes
            .iter()
            .map(|wish| target(&wish.outcome.example))
            .collect(),
    ))
}

pub fn update(report: &mut Report) {
    let results: Vec<_> = wishes(report)
        .into_iter()
        .map(|(path, wishes)| (update_file(&path, &wishes), path))
        .collect();
    let mut mended = HashSet::new();
    // For each file: the lines from which on places have moved, and how far.
    let mut shifts: HashMap<Arc<Path>, Vec<(u32, i32)>> = HashMap::new();
    for (result, path) in results {
        match result {
            Ok((changes, places)) => {
                mended.extend(places);
                let running = changes.iter().scan(0, |distance, change| {
                    *distance += change.lines.len() as i32 - change.count as i32;
                    Some((change.first_line + change.count, *distance))
                });
                shifts.insert(path, running.collect());
            }
            Err(cause) => report.warnings.push(Warning::of_handling(
                &path,
                format!("was not updated: {cause}"),
            )),
        }
    }
    let distance = |place: &Place| {
        let shifts = shifts.get(&place.path).map_or(&[][..], Vec::as_slice);
        shifts[..shifts.partition_point(|(from, _)| *from <= place.line)]
            .last()
            .map_or(0, |(_, distance)| *distance)
    };
    let shift = |place: &mut Place| place.line = place.line.saturating_add_signed(distance(place));
    for checked in &mut report.documents {
        checked
            .problems
            .iter_mut()
            .for_each(|problem| shift(&mut problem.place));
        for Outcome {
            example, verdict, ..
        } in &mut checked.outcomes
        {
            if verdict.status == Status::Failed && mended.contains(&target(example)) {
                let text = verdict
                    .failure
                    .take()
                    .and_then(|failure| failure.replacement)
                    .unwrap_or_default();
                example
                    .expected
                    .iter_mut()
                    .for_each(|expected| expected.text.clone_from(&text));
                (verdict.status, verdict.message) =
                    (Status::Passed, "its expected output was updated".to_owned());
                report.updated += 1;
            }
            if let Some(failure) = &mut verdict.failure {
                failure
                    .at
                    .iter_mut()
                    .chain(&mut failure.follows)
                    .for_each(shift);
                let advice = || {
                    "--update left it alone: this output cannot be written here and read back the same".to_owned()
                };
                failure.hint = failure
                    .hint
                    .take()
                    .or(failure.replacement.is_some().then(advice));
            }
            shift(&mut example.place);
        }
    }
}
