//! Under `--api-only`, a block that does not compile is a fragment and no failure.

use crate::compare::verdict::{Status, Verdict};
use crate::outcome::Report;

const SYNTAX_ERRORS: [&str; 3] = ["SyntaxError", "IndentationError", "TabError"];

pub fn skip_what_does_not_compile(report: &mut Report) {
    for outcome in report
        .documents
        .iter_mut()
        .flat_map(|checked| &mut checked.outcomes)
    {
        let raised = outcome
            .failure()
            .and_then(|failure| failure.raised.as_deref());
        if raised.is_some_and(|class| SYNTAX_ERRORS.contains(&class)) {
            let reason = format!("it does not compile: {}", outcome.verdict.message);
            outcome.verdict = Verdict::new(Status::Skipped, reason);
        }
    }
}
