//! Walks the items of each scope in order.

use super::builder::Builder;
use super::comments::document_marks;
use super::model::{Facts, Plan};
use super::scope::Scope;
use super::skip_reason::SkipReason;
use crate::extract::Item;
use crate::settings::rules::Rules;
use crate::text::Texts;

pub fn plan_scopes<'a>(
    scopes: Vec<Scope<'a>>,
    texts: &'a Texts<'a>,
    rules: &Rules,
    facts: &Facts,
) -> Plan {
    // `docheck-file:` also covers what stands before it, so it is read first.
    let marks = document_marks(scopes.iter().flat_map(|scope| &scope.items));
    let mut builder = Builder::new(texts, rules, facts, marks);
    for scope in scopes {
        builder.start_scope(scope.docstring, scope.skip);
        for item in scope.items {
            match item {
                Item::Heading(title) => builder.set_heading(&title),
                Item::Block(block) => builder.add_block(block),
                Item::Comment(comment) => builder.add_comment(comment),
                Item::Capture { line, name, text } => builder.add_capture(line, name, &text),
                Item::Autodoc(line) => builder.count_as_skipped(line, SkipReason::Autodoc),
            }
        }
        builder.end_scope();
    }
    builder.plan
}
