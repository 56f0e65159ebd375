//! Markers that are misspelt, so that they pass for ordinary comments or for the renderer's words.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::diagnostic::{Code, Diagnostic, Message, Wording};
use crate::extract::Block;
use crate::plan::grammar::shell;
use crate::plan::markers::reading::{looks_like_flag, looks_like_marker};
use crate::plan::markers::words::{Word, split_words};
use crate::text::Line;

/// The fixed spellings among other tools' markers.
const FOREIGN_MARKERS: [&str; 12] = [
    "skip: next",
    "skip: start",
    "skip: end",
    "clear-namespace",
    "invisible-code-block: python",
    "doctest-skip-all",
    "pytest.mark.skip",
    "pytest-codeblocks:skip",
    "pytest-codeblocks:cont",
    "pytest-codeblocks:expected-output",
    "pytest-codeblocks:expect-error",
    "phmutest-skip",
];

/// Whether `text` is `known` but for a slip or, in a long word, two.
pub fn nearly_spells(text: &str, known: &str) -> bool {
    let allowed_edits = if known.len() >= 12 { 2 } else { 1 };
    text.len().abs_diff(known.len()) <= allowed_edits
        && strsim::osa_distance(&text.to_lowercase(), known) <= allowed_edits
}

fn starts_with_marker(words: &str) -> bool {
    split_words(words).first().is_some_and(is_marker_or_flag)
}

fn is_marker_or_flag(word: &Word) -> bool {
    looks_like_marker(&word.name) || looks_like_flag(&word.name)
}

/// For a comment that holds no marker that docheck knows.
pub fn in_comment(comment: &[Line<'_>]) -> Option<Diagnostic> {
    let line = comment.iter().find(|line| !line.is_blank())?;
    let head = line.text.trim().trim_start_matches(['-', ';', '!']).trim();
    let meant = meant_own_marker(head).or_else(|| meant_foreign_marker(head))?;
    let message = Message::from("this comment is no marker").correcting(head, &meant);
    Some(line.diagnostic(Code::MisspeltMarker, message))
}

fn meant_own_marker(head: &str) -> Option<String> {
    static PARTS: LazyLock<Regex> = LazyLock::new(|| {
        let prefix = r"(?<tool>doc[-_ ]check|\w+?)(?<file>[-_ .:]?f[a-z]{2,4})?";
        Regex::new(&format!(
            r"(?i)^{prefix}(?:\s*[:;=：]+\s*|\s+|[-.])(?<words>.+)"
        ))
        .expect("valid")
    });
    // This spares most comments the pattern. A slip may have moved or lost the first letter.
    if !head.starts_with(['d', 'D', 'o']) {
        return None;
    }
    let parts = PARTS.captures(head)?;
    let (tool, words) = (&parts["tool"], &parts["words"]);
    let tool = tool.replace(['-', '_', ' '], "");
    if !nearly_spells(&tool, "docheck") || !starts_with_marker(words) {
        return None;
    }
    // A remark such as "docheck ignores this" starts in the same way.
    let has_separator = head.contains([':', ';', '=']);
    if !has_separator && !split_words(words).iter().all(is_marker_or_flag) {
        return None;
    }
    match parts.name("file") {
        Some(_) => Some(format!("docheck-file: {words}")),
        None => Some(format!("docheck: {words}")),
    }
}

fn meant_foreign_marker(head: &str) -> Option<String> {
    const HIDDEN_CODE: &str = "invisible-code-block: python";
    if let Some(rest) = head.strip_prefix("invisible-code-block")
        && matches!(
            rest.trim_start_matches([':', ' ']),
            "" | "py" | "python3" | "pycon"
        )
    {
        return Some(HIDDEN_CODE.to_owned());
    }
    // RST's link targets are the commonest comments by far.
    if head.starts_with('_') {
        return None;
    }
    let meant = FOREIGN_MARKERS
        .iter()
        .find(|marker| nearly_spells(head, marker))?;
    Some((*meant).to_owned())
}

/// A line of prose that is a marker but for the signs around it, as in `<!- docheck: ignore ->`.
pub fn is_bare_marker(text: &str) -> bool {
    let text =
        text.trim_start_matches([' ', '.', '<', '!', '-', '–', '—', '#', '/', '%', '{', '*']);
    let Some(rest) = text.strip_prefix("docheck") else {
        return false;
    };
    let rest = rest.strip_prefix("-file").unwrap_or(rest);
    rest.strip_prefix(':').is_some_and(starts_with_marker)
}

/// For a block that holds nothing to run, whose info string is otherwise left to the renderer.
pub fn in_unrun_info_string(block: &Block<'_>, follows_code: bool) -> Option<Diagnostic> {
    if follows_code && nearly_spells(&block.language, "output") {
        let message =
            Message::from("this block is not checked").correcting(&block.language, "output");
        return Some(block.opening.diagnostic(Code::MisspeltMarker, message));
    }
    let is_shell = shell::is_script_language(&block.language)
        || block.lines.first().is_some_and(shell::is_command);
    let words = split_words(block.attributes);
    for word in &words {
        // `Run` may start a title without quotes.
        let is_title = words.len() > 1 && word.name.starts_with(char::is_uppercase);
        let meant = if is_shell && !is_title && nearly_spells(&word.name, "run") {
            "run"
        } else if follows_code && word.name != "Output" && nearly_spells(&word.name, "output") {
            "output"
        } else {
            continue;
        };
        if word.name != meant || word.value.is_some() {
            let message = Message::from("this block is not checked")
                .guessing(&word.name, meant)
                .worded(Wording::AsMarker);
            return Some(block.opening.diagnostic(Code::MisspeltMarker, message));
        }
    }
    None
}

/// For a block that runs: `raises(KeyError)` and `timeout:5` pass for the renderer's words.
pub fn in_info_string(block: &Block<'_>) -> Option<Diagnostic> {
    for word in split_words(block.attributes) {
        if let Some((name, value)) = word.name.split_once([':', '('])
            && matches!(name, "raises" | "timeout" | "requires" | "skipif" | "stdin")
        {
            let value = value.trim_end_matches(')');
            let message = Message::from(format!("`{}` is no marker", word.name))
                .correcting(&word.name, &format!("{name}={value}"));
            return Some(block.opening.diagnostic(Code::MisspeltMarker, message));
        }
    }
    None
}
