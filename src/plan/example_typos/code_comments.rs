//! Comments in an example's code that were meant as flags or as `#>` output.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::markers::nearly_spells;
use crate::diagnostic::{Code, Diagnostic, Message};
use crate::flags::{FlagChange, Flags};
use crate::plan::markers::inline::FLAG_COMMENT;
use crate::plan::model::example::{Example, Kind};
use crate::plan::model::expected::Style;
use crate::python::lexer;

pub fn in_code_comments(example: &Example) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    if example.kind == Kind::Shell || !example.source.contains('#') {
        return warnings;
    }
    let lines: Vec<_> = example.source.lines().collect();
    for (index, comment) in lexer::comments(&example.source) {
        let follows_print = index > 0 && lines[index - 1].trim_start().starts_with("print(");
        let may_be_output = example.kind == Kind::Code
            && follows_print
            && example.style() != Some(Style::Commented);
        let place = example.place_of(index);
        if may_be_output && is_lookalike_output(comment) {
            let message = "this output is not compared; its comment must start with `#> `";
            warnings.push(Diagnostic::at(Code::StrayOutput, &place, message));
        } else if let Some(message) = why_flags_are_unread(comment) {
            warnings.push(Diagnostic::at(Code::MisspeltFlag, &place, message));
        }
    }
    warnings
}

/// `#>1`, or `# > 1` as a formatter leaves it.
fn is_lookalike_output(comment: &str) -> bool {
    let is_output = comment == "#>" || comment.starts_with("#> ");
    let text = comment.trim_start_matches(['#', ' ']);
    !is_output && text.starts_with('>') && !text.starts_with(">>>")
}

fn why_flags_are_unread(comment: &str) -> Option<Message> {
    static LOOKALIKE: LazyLock<Regex> = LazyLock::new(|| {
        let tool = r"(?<tool>doc test|[a-zA-Z][a-zA-Z_-]*[a-zA-Z])?";
        Regex::new(&format!(
            r"#\s*{tool}\s*[:;=]*\s*(?<flag>[+-][A-Z][A-Z_0-9]{{2,}})\b"
        ))
        .expect("valid")
    });
    if !comment.contains(['+', '-']) {
        return None;
    }
    let found = LOOKALIKE.captures(comment)?;
    let flag = &found["flag"];
    let unknown_flag = FlagChange::parse_word(flag).err();
    let is_meant = match found.name("tool") {
        Some(tool) => ["doctest", "docheck"]
            .iter()
            .any(|name| nearly_spells(tool.as_str(), name)),
        None => unknown_flag.is_none(),
    };
    if !is_meant {
        return None;
    }
    if FLAG_COMMENT.is_match(comment) {
        // Where an unknown flag is no problem, it may be one of the project's own.
        let is_slip_of = |known: &str| nearly_spells(&flag[1..], &known.to_lowercase());
        let is_slip = Flags::all()
            .iter_names()
            .any(|(known, _)| is_slip_of(known));
        return if is_slip { unknown_flag } else { None };
    }
    if FLAG_COMMENT.is_match(&comment.replace(['\'', '"'], "")) {
        return Some(
            format!("`{flag}` has no effect, because a quote follows it on its line").into(),
        );
    }
    let message = Message::from("this comment sets no flag");
    Some(message.correcting(&found[0], &format!("# doctest: {flag}")))
}
