//! Walks the items of each scope in order.

use super::builder::Builder;
use super::model::plan::Plan;
use super::model::skip_reason::SkipReason;
use super::scope::Scope;
use crate::extract::Item;

pub fn plan_scopes<'a>(scopes: Vec<Scope<'a>>, mut builder: Builder<'_, 'a>) -> Plan {
    for scope in scopes {
        let before = Extent::of(&builder.plan);
        builder.start_scope(scope.docstring, scope.skip);
        for item in scope.items {
            match item {
                Item::Heading(title) => builder.set_heading(&title),
                Item::Block(block) => builder.add_block(block),
                Item::Comment(comment) => builder.add_comment(comment),
                Item::Capture { line, name, text } => builder.add_capture(line, name, &text),
                Item::Autodoc(line) => builder.count_as_skipped(line, SkipReason::Autodoc),
                Item::NearMiss(warning) => builder.add_near_miss(*warning),
            }
        }
        let has_run_marker = builder.scope.has_run_marker;
        builder.end_scope();
        for group in &mut builder.plan.groups[before.groups..] {
            group.globals_of.clone_from(&scope.globals_of);
        }
        if scope.is_only_counted && !has_run_marker {
            builder.plan.diagnostics.truncate(before.diagnostics);
            builder.plan.questions.truncate(before.questions);
        }
    }
    builder.plan
}

/// How long a plan's lists are.
struct Extent {
    groups: usize,
    diagnostics: usize,
    questions: usize,
}

impl Extent {
    fn of(plan: &Plan) -> Self {
        Self {
            groups: plan.groups.len(),
            diagnostics: plan.diagnostics.len(),
            questions: plan.questions.len(),
        }
    }
}
