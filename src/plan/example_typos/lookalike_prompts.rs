//! Lines that start with something like `>>> `, which no grammar takes for a prompt.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::diagnostic::{Code, Diagnostic, Fix};
use crate::python::likeness::{could_be_code, is_statement};
use crate::text::Line;

pub const LOST_PROMPT: &str = "this code has no `>>>` prompt, so it is not checked";
pub const PROMPT_AFTER_TEXT: &str = "a `>>>` prompt must start its line, so this is not checked";
pub const STRAY_CONTINUATION: &str =
    "this `...` line is not right under a `>>>` statement, so it is not checked";
pub const STRAY_OUTPUT: &str =
    "a blank line parts this output from its prompt, so it is not checked";

/// Blanks that an editor or a web page leaves behind, and that look like a space or like nothing.
fn is_odd_blank(character: char) -> bool {
    let has_no_width = matches!(character, '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}');
    has_no_width || (character.is_whitespace() && !character.is_ascii())
}

fn name_of(blank: char) -> String {
    match blank {
        '\u{a0}' => "a no-break space".to_owned(),
        _ => format!("the character U+{:04X}", u32::from(blank)),
    }
}

/// What is wrong with `rest`, which follows `prompt` and starts with no space or tab.
pub fn why_no_blank(prompt: &str, rest: &str) -> String {
    match rest.chars().next() {
        Some(next) if is_odd_blank(next) => {
            format!(
                "a blank must follow `{prompt}`, and this is {}",
                name_of(next)
            )
        }
        _ => format!("a blank must follow `{prompt}`"),
    }
}

/// For a line that was plainly meant as a prompt, and is none.
pub fn lookalike_prompt(line: &Line<'_>) -> Option<Diagnostic> {
    let message = why_no_prompt(line.text)?;
    Some(Diagnostic {
        fix: prompt_fix(line),
        ..line.diagnostic(Code::BrokenPrompt, message)
    })
}

/// Puts `>>> ` in place of the marks before the line's code, and of one blank after them.
pub fn prompt_fix(line: &Line<'_>) -> Option<Fix> {
    let content = line.skip(line.margin().len());
    let is_mark = |mark: char| ">＞›»⋙ ".contains(mark) || is_odd_blank(mark);
    let code = content.text.trim_start_matches(is_mark);
    let marks = content.text[..content.text.len() - code.len()].trim_end_matches(is_any_blank);
    if marks.is_empty() || !could_be_code(code) {
        return None;
    }
    let blank = content.text[marks.len()..]
        .chars()
        .next()
        .filter(|next| is_any_blank(*next));
    let length = marks.len() + blank.map_or(0, char::len_utf8);
    Some(Fix::of_start(content, length, ">>> "))
}

fn why_no_prompt(text: &str) -> Option<String> {
    static LOOKALIKE: LazyLock<Regex> = LazyLock::new(|| {
        let marks = "> >>|>> >|> > >|(?:[>＞›»]|&gt;){2,5}|<<<|>>[.?<]|[.?<]>>|⋙";
        Regex::new(&format!(r"^({marks})[ \t\u{{a0}}]+(\S.*)")).expect("valid")
    });
    let text = text.trim_start_matches([' ', '\t']);
    let first = text.chars().next()?;
    // Most lines end here, before any pattern is tried.
    let may_be_prompt = match first {
        '>' => !text.starts_with(">>> "),
        '<' | '&' => true,
        '.' | '?' => text[1..].starts_with('>'),
        _ => !first.is_ascii(),
    };
    if !may_be_prompt {
        return None;
    }
    if is_odd_blank(first) && text.trim_start_matches(is_any_blank).starts_with(">>>") {
        let blank = name_of(first);
        return Some(format!(
            "{blank} stands before this `>>>`, so it is not checked"
        ));
    }
    if let Some(rest) = text.strip_prefix(">>>")
        && !rest.starts_with(['>', ' ', '\t'])
        && could_be_code(rest.trim_start_matches(is_any_blank))
    {
        return Some(why_no_blank(">>>", rest));
    }
    if let Some(code) = text.strip_prefix(">>")
        && !code.starts_with(char::is_whitespace)
        && is_statement(code)
    {
        return Some("`>>` is no prompt, so this is not checked; write `>>> `".to_owned());
    }
    let found = LOOKALIKE.captures(text)?;
    let (mark, code) = (&found[1], &found[2]);
    if mark == ">>>" || !could_be_code(code) {
        return None;
    }
    Some(format!(
        "`{mark}` is no prompt, so this is not checked; write `>>>`"
    ))
}

fn is_any_blank(character: char) -> bool {
    character.is_whitespace() || is_odd_blank(character)
}

/// As in `Example: >>> f(1)`.
pub fn has_prompt_after_text(text: &str) -> bool {
    if !text.contains('>') {
        return false;
    }
    let Some((before, code)) = text.trim_start().split_once(" >>> ") else {
        return false;
    };
    let is_commented_out = before.starts_with('#');
    !before.contains('`') && !is_commented_out && is_statement(code)
}

pub fn starts_traceback(text: &str) -> bool {
    text.starts_with("Traceback (most recent call last)")
}

/// A `...` line with code, which is read only right under its statement.
pub fn is_continuation_with_code(text: &str) -> bool {
    let Some(code) = text.trim_start().strip_prefix("... ") else {
        return false;
    };
    is_statement(code) || (code.starts_with("  ") && could_be_code(code))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_of_the_finger_and_of_the_clipboard() {
        let cases = [
            (">> f(1)", "`>>` is no prompt"),
            (">>f(1)", "`>>` is no prompt"),
            ("  >>>> 1 + 1", "`>>>>` is no prompt"),
            ("&gt;&gt;&gt; a", "`&gt;&gt;&gt;` is no prompt"),
            ("»> a", "`»>` is no prompt"),
            (">>>a", "a blank must follow `>>>`"),
            (
                ">>>\u{a0}a",
                "a blank must follow `>>>`, and this is a no-break space",
            ),
            ("\u{a0} >>> a", "a no-break space stands before"),
            ("\u{200b}>>> a", "the character U+200B stands before"),
        ];
        for (text, start) in cases {
            let message = why_no_prompt(text).unwrap_or_default();
            assert!(message.starts_with(start), "{text}: {message}");
        }
    }

    #[test]
    fn other_uses_of_the_same_signs() {
        for text in [
            ">>> a",
            ">>>",
            ">> quoted in a mail",
            ">>>>>>> main",
            ">>>>",
            ">> a = 1;",
        ] {
            assert_eq!(why_no_prompt(text), None, "{text}");
        }
    }
}
