//! The one type for all that docheck reports: failures, problems, findings and warnings.

mod code;
mod fix;
mod message;
mod span;

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

pub use code::{Class, Code};
pub use fix::{Edit, Fix};
pub use message::{Message, Suggestion, Wording};
pub use span::{Extent, Quote, Span};

use crate::paths;
use crate::text::decode::Unreadable;
use crate::text::{Line, Place};

/// Diagnostics sort by place, and then by their words.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Diagnostic {
    pub span: Span,
    /// What a finding or an unknown flag is about, such as `shop.Basket(sise=)`. It holds no line and no
    /// suggestion, so it stays the same from run to run.
    pub subject: Option<String>,
    pub message: Message,
    pub code: Code,
    pub severity: Severity,
    pub help: Option<String>,
    pub fix: Option<Fix>,
    pub quote: Option<Quote>,
    pub standing: Standing,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// It fails the run.
    Error,
    Warning,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Standing {
    Open,
    /// The baseline holds it, so it is counted as `known` and does not fail the run.
    Known,
    /// By `--ignore`. It is kept so that the baseline does not take it for mended.
    Ignored,
}

/// What reports call a diagnostic.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Category {
    Failure,
    /// Any other error than a failure or a finding. A denied warning is one too.
    Problem,
    Finding,
    Warning,
}

impl Category {
    pub fn name(self) -> &'static str {
        match self {
            Self::Failure => "failure",
            Self::Problem => "problem",
            Self::Finding => "finding",
            Self::Warning => "warning",
        }
    }
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<Message>) -> Self {
        let severity = match code.class() {
            Class::Failure | Class::Problem | Class::Finding => Severity::Error,
            Class::NearMiss | Class::Warning => Severity::Warning,
        };
        Self {
            span,
            subject: None,
            message: message.into(),
            code,
            severity,
            help: None,
            fix: None,
            quote: None,
            standing: Standing::Open,
        }
    }

    pub fn at(code: Code, place: &Place, message: impl Into<Message>) -> Self {
        Self::new(code, Span::at(place.clone()), message)
    }

    pub fn of_file(code: Code, path: &Path, message: impl Into<Message>) -> Self {
        Self::new(code, Span::of_file(path, Extent::File), message)
    }

    /// The message goes on from the file's name, as in `a.md was not updated`.
    pub fn after_name_of(code: Code, path: &Path, message: impl Into<Message>) -> Self {
        Self::new(code, Span::of_file(path, Extent::FileAsSubject), message)
    }

    pub fn place(&self) -> &Place {
        &self.span.start
    }

    pub fn category(&self) -> Category {
        match (self.severity, self.code.class()) {
            (Severity::Warning, _) => Category::Warning,
            (Severity::Error, Class::Failure) => Category::Failure,
            (Severity::Error, Class::Finding) => Category::Finding,
            (Severity::Error, _) => Category::Problem,
        }
    }

    /// Whether it is of that category, and neither known nor ignored.
    pub fn is_open(&self, category: Category) -> bool {
        self.standing == Standing::Open && self.category() == category
    }

    pub fn is_problem(&self) -> bool {
        self.is_open(Category::Problem)
    }

    pub fn fails_run(&self) -> bool {
        self.standing == Standing::Open && self.severity == Severity::Error
    }

    /// The fix that `--fix` would make. A notebook's lines are JSON, and are never edited.
    pub fn certain_fix(&self) -> Option<&Fix> {
        let is_editable = paths::extension(&self.place().path) != "ipynb";
        self.fix
            .as_ref()
            .filter(|fix| fix.is_certain && is_editable)
    }

    /// Whether both report the same fault, as when several documents include one file.
    pub fn repeats(&self, other: &Self) -> bool {
        let has_same_words = match &self.subject {
            Some(subject) => other.subject.as_ref() == Some(subject),
            None => self.message == other.message,
        };
        has_same_words && self.place() == other.place() && self.category() == other.category()
    }

    /// The text that it is about; empty if it quotes none.
    pub fn quoted(&self) -> &str {
        self.quote.as_ref().map_or("", |quote| &quote.marked)
    }

    /// Gives each line that it names the number that `moved` returns.
    pub fn move_lines(&mut self, mut moved: impl FnMut(&Place) -> u32) {
        let edits = self.fix.iter_mut().flat_map(|fix| &mut fix.edits);
        for span in edits.map(|edit| &mut edit.span).chain([&mut self.span]) {
            span.start.line = moved(&span.start);
        }
    }
}

/// In one line, after its place.
impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = paths::shown(&self.place().path);
        let message = &self.message;
        match self.span.extent {
            Extent::FileAsSubject if path == "." => write!(out, "this folder {message}"),
            Extent::FileAsSubject => write!(out, "{path} {message}"),
            Extent::File => write!(out, "{path}: {message}"),
            Extent::Characters(_) => write!(out, "{path}:{}: {message}", self.place().line),
        }
    }
}

impl From<Unreadable> for Diagnostic {
    fn from(unreadable: Unreadable) -> Self {
        Self::at(Code::UnreadableFile, &unreadable.place, unreadable.cause)
    }
}

impl Line<'_> {
    /// About this line's text. What the message suggests in place of a part of it becomes a fix.
    pub fn diagnostic(&self, code: Code, message: impl Into<Message>) -> Diagnostic {
        let content = self.trim_start();
        let span = Span::of_text(content.place(), content.text.trim_end());
        let mut diagnostic = Diagnostic::new(code, span, message);
        diagnostic.quote = Some(Quote::of_rest_of_line(content.text));
        if let Some(suggestion) = &diagnostic.message.suggestion {
            diagnostic.fix = Fix::in_line(content, suggestion);
        }
        diagnostic
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[test]
    fn a_suggestion_for_a_part_of_the_line_becomes_a_fix() {
        let path = Arc::from(Path::new("a.md"));
        let line = Line::new("  é ```pyhton ", &path, 3, 0);
        let message = Message::from("no language").correcting("pyhton", "python");
        let mut diagnostic = line.diagnostic(Code::MisspeltLanguage, message);
        diagnostic.move_lines(|place| place.line + 2);
        assert_eq!(
            (diagnostic.place().column, diagnostic.span.end_column()),
            (3, 14)
        );
        let fix = diagnostic.fix.unwrap();
        let Edit { span, old, new } = &fix.edits[0];
        assert_eq!(
            (span.start.line, span.start.column, span.end_column()),
            (5, 8, 14)
        );
        assert_eq!((&**old, &**new, fix.is_certain), ("pyhton", "python", true));
    }
}
