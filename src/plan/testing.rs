//! Plans a text, and words the result so that a table can hold it.

use std::path::Path;

use super::grammar::statement::Statement;
use super::model::example::{Action, Example};
use super::model::group_id::GroupId;
use super::model::plan::{Facts, Plan};
use super::planning::plan_from;
use crate::document::{Document, Module};
use crate::extract::Format;
use crate::settings::Settings;
use crate::settings::options::Options;
use crate::settings::rules::Rules;
use crate::text::{Line, Texts};

fn rules_for(path: &Path, project: &Path, settings: &str) -> Rules {
    std::fs::write(project.join("docheck.toml"), settings).unwrap();
    let settings = Settings::load(project, None, Options::default(), false).unwrap();
    settings.rules_for(path, Default::default())
}

/// `settings` is the text of a `docheck.toml`. A `.py` file is the module `a`.
pub fn planned(file_name: &str, text: &str, settings: &str) -> Plan {
    let project = tempfile::tempdir().unwrap();
    let path = project.path().join(file_name);
    let mut document = Document::new(path.clone(), Format::of(&path));
    if document.format == Format::Python {
        document.module = Some(Module {
            name: "a".to_owned(),
            import_root: None,
        });
    }
    let rules = rules_for(&path, project.path(), settings);
    plan_from(
        &Texts::new(crate::text::Drafts::default().with(&path, text)),
        &document,
        &rules,
        &Facts::default(),
    )
}

/// Each example in running order, as in `3 code in setup, compiled`, and then each problem.
pub fn outline(file_name: &str, text: &str, settings: &str) -> Vec<String> {
    let plan = planned(file_name, text, settings);
    let mut lines = Vec::new();
    for group in &plan.groups {
        lines.extend(
            group
                .examples
                .iter()
                .map(|example| describe(example, &group.id)),
        );
    }
    for problem in plan.problems() {
        lines.push(format!(
            "{} problem: {}",
            problem.place().line,
            problem.message
        ));
    }
    lines
}

fn describe(example: &Example, group: &GroupId) -> String {
    let mut words = format!("{} {:?}", example.place.line, example.kind).to_lowercase();
    if *group != GroupId::default() {
        words += &format!(" in {group}");
    }
    match &example.action {
        Action::Run => words,
        Action::Compile => format!("{words}, compiled"),
        Action::Skip(reason) => format!("{words}, skipped: {reason}"),
    }
}

/// Each statement as `source => output`, with `|` between lines, or else its fault.
pub fn parsed_by(
    parse: impl for<'a> Fn(&[Line<'a>]) -> Vec<Statement<'a>>,
    text: &str,
) -> Vec<String> {
    let joined = |lines: &[Line<'_>]| {
        let texts: Vec<_> = lines.iter().map(|line| line.text).collect();
        texts.join("|")
    };
    let texts = Texts::default();
    parse(&texts.lines(Path::new("a.txt"), text))
        .iter()
        .map(|statement| match &statement.fault {
            Some(fault) => format!("{}: {}", fault.place().line, fault.message),
            None => format!(
                "{} => {}",
                joined(&statement.source),
                joined(&statement.output)
            ),
        })
        .collect()
}
