//! One failure, problem or finding, written as a compiler would.

use std::path::Path;

use annotate_snippets::renderer::DecorStyle;
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Snippet};

use super::details::{Detail, details, passage};
use super::excerpt::Excerpt;
use super::fault::{FailedExample, Fault};
use super::{escape, rerun};
use crate::diagnostic::Diagnostic;
use crate::extract::Format;
use crate::outcome::{CheckedDocument, Outcome};
use crate::paths;
use crate::plan::{self, GroupKind};
use crate::settings::Settings;
use crate::text::Place;

const MOST_FOLLOWERS: usize = 10;

#[derive(Clone)]
pub struct Renderer {
    pub colored: bool,
    /// In a doc build that goes on, failures are warnings.
    pub as_warnings: bool,
    /// The command with the options that bear on a verdict.
    command: String,
}

impl Renderer {
    pub fn new(settings: &Settings, config: Option<&Path>) -> Self {
        Self {
            colored: false,
            as_warnings: false,
            command: rerun::command(settings, config),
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
        format!("{} {}", self.command, rerun::selection(checked, outcome))
    }

    pub fn fault(&self, fault: &Fault<'_>) -> String {
        match &fault.example {
            Some(failed) => self.failure(&fault.diagnostic, failed),
            None => self.with_notes(&fault.diagnostic, notes_on_gathered(fault)),
        }
    }

    fn failure(&self, diagnostic: &Diagnostic, failed: &FailedExample<'_>) -> String {
        let FailedExample {
            checked,
            outcome,
            followers,
        } = failed;
        let example = &outcome.example;
        let at = outcome.at();
        let mut message = self.titled(diagnostic);
        let mut notes = Vec::new();
        if let plan::Origin::Setting(name) = example.origin {
            message = message.element(pointer(at));
            notes.push((name, passage(&example.source)));
        } else {
            message = message.element(quotation(at, Excerpt::of_example(example, at)).fold(false));
        }
        notes.extend(details(outcome, self.colored));
        if let GroupKind::Named(name) = &outcome.group.kind
            && checked.document.module.is_none()
        {
            notes.push(("group", escape::one_line(name)));
        }
        if checked.document.format == Format::Notebook && example.cell.is_some() {
            notes.push(("in", escape::one_line(&example.block.title)));
        }
        if !followers.is_empty() {
            notes.push(note_on_followers(followers));
        }
        // Only a Sphinx build can run what autodoc brought in.
        if checked.document.autodoc.is_none() {
            notes.push(("rerun", escape::one_line(&self.rerun(checked, outcome))));
        }
        for (label, text) in notes {
            message = message.element(Level::NOTE.with_name(label).message(text));
        }
        self.render(message)
    }

    /// For a problem or a finding.
    pub fn diagnostic(&self, diagnostic: &Diagnostic) -> String {
        self.with_notes(diagnostic, Vec::new())
    }

    fn with_notes(&self, diagnostic: &Diagnostic, notes: Vec<Detail>) -> String {
        let (message, place) = (self.titled(diagnostic), diagnostic.place());
        let Some(quote) = diagnostic.quote.as_ref().filter(|it| !it.marked.is_empty()) else {
            // Without a gutter of line numbers, the arrow would lack its usual indentation.
            let rendered = self.render(message.element(pointer(place)));
            return rendered.replacen('\n', "\n ", 1);
        };
        let mut message = message.element(quotation(place, Excerpt::of_quote(quote, place)));
        for (label, text) in notes {
            message = message.element(Level::NOTE.with_name(label).message(text));
        }
        self.render(message)
    }

    fn titled(&self, diagnostic: &Diagnostic) -> Group<'static> {
        let level = if self.as_warnings {
            Level::WARNING
        } else {
            Level::ERROR
        };
        let title = escape::one_line(&format!("{} [{}]", diagnostic.message, diagnostic.code));
        Group::with_title(level.primary_title(title))
    }

    fn render(&self, message: Group<'_>) -> String {
        let renderer = if self.colored {
            annotate_snippets::Renderer::styled()
        } else {
            annotate_snippets::Renderer::plain()
        };
        renderer
            .decor_style(DecorStyle::Ascii)
            .term_width(500)
            .render(&[message])
    }
}

fn shown_path(place: &Place) -> String {
    escape::one_line(&paths::shown(&place.path))
}

fn pointer(place: &Place) -> Origin<'static> {
    Origin::path(shown_path(place))
        .line(place.line as usize)
        .char_column(place.column as usize)
}

fn quotation(place: &Place, excerpt: Excerpt) -> Snippet<'static, Annotation<'static>> {
    Snippet::source(excerpt.text)
        .line_start(excerpt.first_line)
        .path(shown_path(place))
        .annotation(AnnotationKind::Primary.span(excerpt.marked))
}

fn notes_on_gathered(fault: &Fault<'_>) -> Vec<Detail> {
    let mut notes = Vec::new();
    if !fault.other_places.is_empty() {
        notes.push(("also at", escape::one_line(&fault.list_other_places())));
    }
    match fault.gathered_failures {
        0 => {}
        1 => notes.push(("note", "an example fails for this; -v shows it".to_owned())),
        count => notes.push((
            "note",
            format!("{count} examples fail for this; -v shows them"),
        )),
    }
    notes
}

fn note_on_followers(followers: &[&Outcome]) -> Detail {
    let mut lines = vec![format!("{} more follow from this one:", followers.len())];
    for follower in followers.iter().take(MOST_FOLLOWERS) {
        let line = format!("{}: {}", follower.at(), follower.verdict.message);
        lines.push(escape::one_line(&line));
    }
    if followers.len() > MOST_FOLLOWERS {
        lines.push("…".to_owned());
    }
    ("note", lines.join("\n"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{checked, default_settings, finding, prints};

    #[test]
    fn a_finding_underlines_its_name() {
        assert_eq!(
            Renderer::new(&default_settings(), None).diagnostic(&finding("a.md")),
            "\
error: `shop` has no `gone` [unknown-name]
 --> a.md:2:6
  |
2 | shop.gone()
  |      ^^^^"
        );
    }

    #[test]
    fn a_failure_shows_its_source_its_diff_and_how_to_run_it_again() {
        let checked = checked("a.md", "```pycon\n>>> f()\n1\n```\n", [prints("2\n")]);
        let renderer = Renderer::new(&default_settings(), None);
        assert_eq!(
            renderer.fault(&Fault::of_example(
                &checked,
                &checked.outcomes[0],
                Vec::new()
            )),
            "\
error: the output differs from the docs [output]
 --> a.md:2:1
  |
2 | >>> f()
  | ^^^^^^^
  |
  = diff: - expected, + actual
          - 1
          + 2
  = rerun: docheck a.md:2"
        );
    }
}
