//! Near misses in a block that was found, but will not run as its author meant.

use super::names::{
    letters, looks_like_code, meant_directive, meant_language, misspelt_language, scrambled_opening,
};
use crate::diagnostic::{Code, Diagnostic, Message};
use crate::extract::item::{Block, Form, Role, is_python};
use crate::extract::markdown::fence::opens_python;
use crate::extract::plain::is_prompt;
use crate::text::Line;

const CODE_ON_THE_FENCE: &str = "code must start on the line below the language";

pub fn in_block(block: &Block<'_>) -> Option<Diagnostic> {
    let (code, message) = match block.form {
        Form::Fence if block.is_python() => (Code::BrokenFence, code_on_the_fence(block)?.into()),
        Form::Fence => match in_language(block) {
            Some(message) => (Code::MisspeltLanguage, message),
            None => (
                Code::BrokenDirective,
                directive_without_braces(block)?.into(),
            ),
        },
        Form::CodeDirective if !block.is_python() => (Code::MisspeltLanguage, in_language(block)?),
        _ => return None,
    };
    Some(block.opening.diagnostic(code, message))
}

fn code_on_the_fence(block: &Block<'_>) -> Option<String> {
    if block.lines.is_empty() && looks_like_code(block.attributes) {
        return Some(CODE_ON_THE_FENCE.to_owned());
    }
    None
}

fn in_language(block: &Block<'_>) -> Option<Message> {
    let language = &block.language;
    if let Some(meant) = misspelt_language(language) {
        let message = Message::from(format!("`{language}` is not taken for Python"));
        return Some(message.correcting(language, meant));
    }
    // Without a language, prompts run all the same.
    if block.lines.iter().any(|line| is_prompt(line.text)) {
        return None;
    }
    let is_split = match block.form {
        Form::Fence => letters(block.opening.text) == "python",
        _ => scrambled_opening(block.opening.text).is_some(),
    };
    if is_split || has_misplaced_language(block) {
        return Some(
            "this block is not taken for Python; name the language first on this line, by itself"
                .into(),
        );
    }
    if let Some(code) = language.strip_prefix("python")
        && looks_like_code(&format!("{code}{}", block.attributes))
        && block.lines.is_empty()
    {
        return Some(CODE_ON_THE_FENCE.into());
    }
    None
}

/// It stands behind a mark or an attribute, in an option, or on the block's first line.
fn has_misplaced_language(block: &Block<'_>) -> bool {
    let names_python = |word: &str| meant_language(word).is_some();
    let starts_with_attribute = block.attributes.starts_with('=');
    if starts_with_attribute {
        let last_word = block.attributes.rsplit(' ').next().unwrap_or_default();
        let is_language_key = matches!(block.language.as_str(), "lang" | "language");
        return is_python(last_word) || (is_language_key && names_python(last_word));
    }
    if !block.language.is_empty() {
        return false;
    }
    let mut lines = block.lines.iter().filter(|line| !line.is_blank());
    if let (Some(first), Some(second)) = (lines.next(), lines.next())
        && is_python(first.text.trim())
        && looks_like_code(second.text)
    {
        return true;
    }
    names_python(block.attributes) || block.option("language").is_some_and(names_python)
}

/// Such as `code-block python`, or `{code-block python}`, after a fence.
fn directive_without_braces(block: &Block<'_>) -> Option<String> {
    let name = &block.language;
    let mut argument = block.attributes;
    // Attributes in braces start with the word that was taken for the language.
    if let Some((_, after_name)) = argument.split_once(name.as_str()) {
        argument = after_name;
    }
    let argument = argument.trim_matches([' ', ':', '{', '}']);
    match meant_directive(name, argument).or_else(|| scrambled_opening(block.opening.text))? {
        // As languages, both are in use.
        "doctest" | "eval-rst" => None,
        meant => Some(format!(
            "this fence opens no directive; MyST spells it `{{{meant}}}`"
        )),
    }
}

/// For the block of a directive.
pub fn without_body(block: &Block<'_>) -> Option<String> {
    let needs_body = match block.form {
        Form::Test { role, .. } => role != Role::Output,
        Form::CodeDirective => block.is_python(),
        _ => false,
    };
    if !needs_body || !block.lines.is_empty() {
        return None;
    }
    let advice = if block.opening.text.starts_with("..") {
        "indent its code under it"
    } else {
        "its code belongs on the lines below, inside the fence"
    };
    Some(format!("this directive has no body; {advice}"))
}

/// `next` is the line that ended an RST block by its lesser indentation, and `last` the one above.
pub fn left_behind(block: &Block<'_>, last: Line<'_>, next: Line<'_>) -> Option<String> {
    let is_code = block.is_python() || matches!(block.form, Form::Test { .. });
    let is_cut_off = !block.lines.is_empty() && !last.is_blank() && !is_prompt(next.text);
    if is_code && is_cut_off && looks_like_code(next.text) {
        return Some("this line is outside the block above; indent it like the rest".to_owned());
    }
    None
}

/// `lines` is a comment, or an element such as `<pre>`, which only its closing tag ends.
pub fn unclosed_html(lines: &[Line<'_>]) -> Option<String> {
    let last = lines.last()?.text;
    if last.contains("-->") || last.contains("</") {
        return None;
    }
    let hidden = lines.iter().find(|line| opens_python(line.text))?;
    Some(format!(
        "this HTML is never closed, and hides the block on line {}",
        hidden.number
    ))
}
