//! Walks the items of each scope in order.

use super::builder::Builder;
use super::model::Plan;
use super::scope::Scope;
use super::skip_reason::SkipReason;
use crate::extract::Item;

pub fn plan_scopes<'a>(scopes: Vec<Scope<'a>>, mut builder: Builder<'_, 'a>) -> Plan {
    for scope in scopes {
        builder.start_scope(scope.docstring, scope.skip);
        for item in scope.items {
            match item {
                Item::Heading(title) => builder.set_heading(&title),
                Item::Block(block) => builder.add_block(block),
                Item::Comment(comment) => builder.add_comment(comment),
                Item::Capture { line, name, text } => builder.add_capture(line, name, &text),
                Item::Autodoc(line) => builder.count_as_skipped(line, SkipReason::Autodoc),
                Item::NearMiss(warning) => builder.add_near_miss(warning),
            }
        }
        builder.end_scope();
    }
    builder.plan
}
