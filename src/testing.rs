//! Results for unit tests, made without Python: the test says what each example did.

use crate::compare::capture::Stream;
use crate::compare::exception::{Raised, bare_class};
use crate::compare::{Judge, Observed};
use crate::diagnostic::{Code, Diagnostic, Quote, Span};
use crate::extract::Format;
use crate::outcome::{CheckedDocument, Outcome, Report};
use crate::paths;
use crate::plan::{self, Document, Facts};
use crate::settings::Settings;
use crate::settings::options::Options;
use crate::text::{Place, Texts};

pub fn default_settings() -> Settings {
    let folder = tempfile::tempdir().unwrap();
    Settings::load(folder.path(), None, Options::default(), false).unwrap()
}

pub fn prints(text: &str) -> Observed {
    let mut observed = Observed::default();
    observed.capture.push(Stream::Stdout, text.as_bytes());
    observed
}

/// `message` is such as `KeyError: 1`.
pub fn raises(message: &str) -> Observed {
    let raised = Raised {
        message: format!("{message}\n"),
        classes: vec![bare_class(message).to_owned()],
        ..Raised::default()
    };
    Observed {
        raised: Some(raised),
        ..Observed::default()
    }
}

/// Plans `text` as if it were the page `name`, and judges each example by its item of `observed`.
pub fn checked(
    name: &str,
    text: &str,
    observed: impl IntoIterator<Item = Observed>,
) -> CheckedDocument {
    let path = paths::current().join(name);
    let rules = default_settings().rules_for(&path, Default::default());
    let document = Document::new(path.clone(), Format::of(&path));
    let facts = Facts::default();
    let plan = plan::plan_from(
        &Texts::new(crate::text::Drafts::default().with(&path, text)),
        &document,
        &rules,
        &facts,
    );
    let mut observed = observed.into_iter();
    let mut outcomes = Vec::new();
    for group in plan.groups {
        let mut judge = Judge::default();
        for example in group.examples {
            let observed = observed.next().expect("an item for each example");
            let verdict = judge.judge(&example, &observed);
            outcomes.push(Outcome::new(example, group.id.clone().into(), verdict));
        }
    }
    assert!(observed.next().is_none(), "an example for each item");
    CheckedDocument {
        document,
        rules: rules.into(),
        facts,
        outcomes,
        diagnostics: plan.diagnostics,
        files: plan.files,
        inputs: None,
        not_cached: None,
    }
}

/// Of `shop.gone()`, on line 2 of the page `name`.
pub fn finding(name: &str) -> Diagnostic {
    let place = Place {
        path: paths::current().join(name).into(),
        line: 2,
        column: 6,
    };
    let span = Span::of_text(place, "gone");
    Diagnostic {
        subject: Some("shop.gone".to_owned()),
        quote: Some(Quote {
            before: "shop.".to_owned(),
            marked: "gone".to_owned(),
            after: "()".to_owned(),
        }),
        ..Diagnostic::new(Code::UnknownName, span, "`shop` has no `gone`")
    }
}

pub fn report_of(checked: CheckedDocument) -> Report {
    Report {
        documents: vec![checked],
        ..Report::default()
    }
}
