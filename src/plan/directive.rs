//! The options of `sphinx.ext.doctest`'s directives.

use super::builder::Builder;
use super::markers::marks::Marks;
use super::model::skip_reason::SkipReason;
use crate::diagnostic::Code;
use crate::extract::{Block, Form, Role};
use crate::flags::FlagChange;
use crate::settings::preset::Directives;
use crate::settings::rules::Rules;

/// `None` for any other block, and where the preset takes these directives for plain text.
pub fn role(block: &Block<'_>, rules: &Rules) -> Option<Role> {
    match block.form {
        Form::Test { role, .. } if rules.preset.directives != Directives::Text => Some(role),
        _ => None,
    }
}

impl<'a> Builder<'_, 'a> {
    /// Returns whether `:skipif:` removes the block.
    pub fn apply_directive_options(&mut self, block: &mut Block<'a>, marks: &mut Marks) -> bool {
        let Some(role) = role(block, self.rules) else {
            return false;
        };
        let is_exact = self.rules.preset.directives == Directives::Exact;
        if is_exact {
            self.drop_glued_lines(block);
        }
        match FlagChange::parse(block.option("options").unwrap_or("")) {
            Ok(flags) => marks.flags = marks.flags.then(flags),
            Err(cause) => {
                self.plan
                    .diagnostics
                    .push(block.opening.diagnostic(Code::BadFlag, cause));
                marks.add(&Marks::faulty());
            }
        }
        let takes_pyversion = role == Role::Doctest || (role == Role::Code && !is_exact);
        if takes_pyversion && let Some(specifier) = block.option("pyversion") {
            marks.add(&Marks::for_python(specifier));
        }
        if self.rules.compile_only
            && let Some(expression) = block.option("skipif")
        {
            // It is not evaluated, but the examples are to know that they have a condition.
            let reason = SkipReason::SkipIfOption(expression.into());
            marks.add(&Marks::skipping_if(expression.to_owned(), reason));
        }
        let Some(reason) = self.ask_skipif(block) else {
            return false;
        };
        marks.add(&Marks::skipping(reason));
        true
    }

    fn drop_glued_lines(&mut self, block: &mut Block<'a>) {
        if let Form::Test { glued_lines, .. } = block.form
            && glued_lines > 0
        {
            let message =
                "Sphinx does not test lines with no blank line between them and the directive";
            self.plan
                .diagnostics
                .push(block.opening.diagnostic(Code::BrokenDirective, message));
            block.lines.drain(..glued_lines.min(block.lines.len()));
        }
    }

    /// Why `:skipif:` removes the block. Until Python has answered, it stays.
    fn ask_skipif(&mut self, block: &Block<'a>) -> Option<SkipReason> {
        let expression = block.option("skipif")?;
        self.plan.questions.push(expression.to_owned());
        match self.facts.answers.get(expression)? {
            Ok(false) => None,
            Ok(true) => Some(SkipReason::SkipIfOption(expression.into())),
            Err(cause) => {
                let message = format!("`:skipif:` cannot be evaluated: {cause}");
                self.plan
                    .diagnostics
                    .push(block.opening.diagnostic(Code::BadCondition, message));
                Some(SkipReason::FaultySkipIfOption)
            }
        }
    }
}
