//! One failure or problem, written as a compiler would.

use annotate_snippets::renderer::DecorStyle;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{diff, escape};
use crate::flags::Flags;
use crate::outcome::{CheckedDocument, Outcome, head_and_tail};
use crate::paths;
use crate::plan::{self, Example};
use crate::settings::Settings;
use crate::settings::options::RERUN_KEYS;
use crate::text::{Place, Problem, expand_tabs};

const LINES_AROUND: usize = 6;
const MOST_OUTPUT: usize = 6000;

#[derive(Clone)]
pub struct Diagnostics {
    pub colored: bool,
    /// In a doc build that goes on, failures are warnings.
    pub as_warnings: bool,
    /// The command with the options that bear on a verdict.
    command: String,
}

fn quoted(word: &str) -> String {
    let is_plain = word
        .chars()
        .all(|character| character.is_alphanumeric() || "-_./:=+,@".contains(character));
    if is_plain {
        word.to_owned()
    } else {
        shlex::try_quote(word).map_or_else(|_| word.to_owned(), Into::into)
    }
}

/// Paths in tracebacks, from the current folder.
pub fn shortened(traceback: &str) -> String {
    traceback.replace("/./", "/").replace(
        &format!("File \"{}/", paths::current().display()),
        "File \"",
    )
}

/// What there is to say of a failure below its source: each part's label and text.
pub fn details(outcome: &Outcome, colored: bool) -> Vec<(&'static str, String)> {
    let (verdict, failure) = (
        &outcome.verdict,
        outcome.failure().cloned().unwrap_or_default(),
    );
    let block =
        |text: &str| escape::harmless(&head_and_tail(text.trim_end(), MOST_OUTPUT)).into_owned();
    let mut parts = Vec::new();
    let compared = failure
        .diff
        .as_ref()
        .filter(|_| failure.traceback.is_empty());
    if let Some(crate::compare::verdict::Difference { want, got }) = &failure.diff {
        parts.push((
            "diff",
            format!("- expected, + actual\n{}", diff::render(want, got, colored)),
        ));
    }
    // One frame would only repeat the source and the message.
    let is_telling = failure.traceback.matches("File \"").count() > 1
        || failure.traceback.lines().count() > 5
        || failure.raised.is_none();
    parts.extend(is_telling.then(|| ("stack", block(&shortened(&failure.traceback)))));
    parts.extend(
        compared
            .is_none()
            .then(|| ("stdout", block(&verdict.actual))),
    );
    parts.push(("not compared", block(&verdict.other_output)));
    let is_in_diff = compared.is_some()
        && outcome.example.flags.contains(Flags::STDERR)
        && verdict.actual.contains(&verdict.stderr);
    parts.extend((!is_in_diff).then(|| ("stderr", block(&shortened(&verdict.stderr)))));
    parts.extend(failure.hint.map(|hint| ("help", hint)));
    parts.retain(|(_, text)| !text.is_empty());
    parts
}

/// The consecutive lines of source around line `index`, indented as in the file, and that line's span.
fn excerpt(example: &Example, index: usize) -> (String, usize, std::ops::Range<usize>) {
    let own = example.place_of(index);
    let is_near = |other: usize| {
        let place = example.place_of(other);
        place.path == own.path && place.line as usize + index == own.line as usize + other
    };
    let first = (index.saturating_sub(LINES_AROUND)..index)
        .rev()
        .take_while(|other| is_near(*other))
        .last()
        .unwrap_or(index);
    let margin = " ".repeat(own.column.min(200) as usize - 1);
    let (mut text, mut span) = (String::new(), 0..0);
    for (other, line) in example
        .shown_lines()
        .enumerate()
        .skip(first)
        .take(index - first + LINES_AROUND / 2)
        .take_while(|(other, _)| is_near(*other))
    {
        let line = escape::one_line(&expand_tabs(line.trim_end(), 0));
        text.push_str(if line.is_empty() { "" } else { &margin });
        if other == index {
            span = text.len() + line.len() - line.trim_start().len()..text.len() + line.len();
        }
        text.extend([&line, "\n"]);
    }
    (text, own.line as usize + first - index, span)
}

impl Diagnostics {
    pub fn new(settings: &Settings, config: Option<&std::path::Path>) -> Self {
        let mut words = vec!["docheck".to_owned()];
        words.extend(settings.is_static.then(|| "--static".to_owned()));
        words.extend(config.map(|file| quoted(&format!("--config={}", file.display()))));
        for (key, value) in settings
            .command_line()
            .given()
            .into_iter()
            .filter(|(key, _)| RERUN_KEYS.contains(&key.as_str()))
        {
            for value in value.as_array().cloned().unwrap_or_else(|| vec![value]) {
                words.push(match value {
                    serde_json::Value::Bool(_) => format!("--{key}"),
                    serde_json::Value::String(text) => format!("--{key}={}", quoted(&text)),
                    number => format!("--{key}={}", number.as_f64().unwrap_or_default()),
                });
            }
        }
        Self {
            colored: false,
            as_warnings: false,
            command: words.join(" "),
        }
    }

    /// For a file, which holds no colour and calls an error an error.
    pub fn plain(&self) -> Self {
        Self {
            colored: false,
            as_warnings: false,
            command: self.command.clone(),
        }
    }

    pub fn rerun(&self, checked: &CheckedDocument, outcome: &Outcome) -> String {
        let (document, block) = (&checked.document, &outcome.example.block);
        let path = paths::shown(&document.path);
        let is_placed = *block.place.path == *document.path
            && !matches!(outcome.example.origin, plan::Origin::Setting(_));
        let target = match &document.module {
            Some(module) if module.import_root.is_none() => {
                format!("--module {} -k {}", module.name, quoted(&block.title))
            }
            _ if is_placed && *outcome.example.place.path == *document.path => {
                quoted(&format!("{path}:{}", outcome.example.place.line))
            }
            _ if is_placed => quoted(&format!("{path}:{}", block.place.line)),
            _ => quoted(&path),
        };
        format!("{} {target}", self.command)
    }

    fn level(&self) -> Level<'static> {
        if self.as_warnings {
            Level::WARNING
        } else {
            Level::ERROR
        }
    }

    fn render(&self, group: Group<'_>) -> String {
        let renderer = if self.colored {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer
            .decor_style(DecorStyle::Ascii)
            .term_width(500)
            .render(&[group])
    }

    /// `followers` are the failures that are folded under this one.
    pub fn failure(
        &self,
        checked: &CheckedDocument,
        outcome: &Outcome,
        followers: &[&Outcome],
    ) -> String {
        let (example, at) = (&outcome.example, outcome.at());
        let mut group = Group::with_title(
            self.level()
                .primary_title(escape::one_line(&outcome.verdict.message)),
        );
        let path = escape::one_line(&paths::shown(&at.path));
        let mut notes = details(outcome, self.colored);
        if let plan::Origin::Setting(name) = example.origin {
            group = group.element(
                Origin::path(path)
                    .line(at.line as usize)
                    .char_column(at.column as usize),
            );
            notes.insert(
                0,
                (
                    name,
                    escape::harmless(&head_and_tail(example.source.trim_end(), MOST_OUTPUT))
                        .into_owned(),
                ),
            );
        } else {
            let index = (0..example.source.lines().count())
                .find(|index| example.place_of(*index) == *at)
                .unwrap_or(0);
            let (text, first_line, span) = excerpt(example, index);
            let snippet = Snippet::source(text)
                .line_start(first_line)
                .path(path)
                .fold(false);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(span)));
        }
        if let plan::GroupKind::Named(name) = &outcome.group.kind
            && checked.document.module.is_none()
        {
            notes.push(("group", escape::one_line(name)));
        }
        if !followers.is_empty() {
            let mut lines: Vec<_> = followers
                .iter()
                .take(10)
                .map(|later| {
                    escape::one_line(&format!("{}: {}", later.at(), later.verdict.message))
                })
                .collect();
            lines.extend((followers.len() > lines.len()).then(|| "…".to_owned()));
            notes.push((
                "note",
                format!(
                    "{} more follow from this one:\n{}",
                    followers.len(),
                    lines.join("\n")
                ),
            ));
        }
        notes.extend(
            checked
                .document
                .autodoc
                .is_none()
                .then(|| ("rerun", escape::one_line(&self.rerun(checked, outcome)))),
        );
        self.render(
            group.elements(
                notes
                    .into_iter()
                    .map(|(label, text)| Level::NOTE.with_name(label).message(text)),
            ),
        )
    }

    pub fn problem(&self, problem: &Problem) -> String {
        let Place { path, line, column } = &problem.place;
        let (path, line, column) = (
            escape::one_line(&paths::shown(path)),
            *line as usize,
            *column as usize,
        );
        let title = self
            .level()
            .primary_title(escape::one_line(&problem.message));
        if problem.excerpt.is_empty() {
            return self
                .render(title.element(Origin::path(path).line(line).char_column(column)))
                .replacen("\n", "\n ", 1);
        }
        let text = " ".repeat(column.min(200) - 1) + &escape::one_line(&problem.excerpt);
        let span = AnnotationKind::Primary.span(column.min(200) - 1..text.len());
        self.render(
            title.element(
                Snippet::source(text)
                    .line_start(line)
                    .path(path)
                    .annotation(span),
            ),
        )
    }
}

/// A failure without its place or source, for tools that show those themselves.
pub fn brief(outcome: &Outcome) -> String {
    let parts = details(outcome, false)
        .into_iter()
        .map(|(label, text)| format!("\n{label}: {text}"));
    std::iter::once(escape::one_line(&outcome.verdict.message))
        .chain(parts)
        .collect()
}
