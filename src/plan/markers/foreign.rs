//! Other tools' markers, each mapped onto docheck's own. Any other comment is an ordinary one.

use std::sync::Arc;

use super::marks::{GroupChoice, Instruction, Marks, Reach, python_string};
use super::words::Word;
use crate::flags::{FlagChange, Flags};
use crate::plan::model::example::Kind;
use crate::plan::model::skip_reason::SkipReason;
use crate::text::Line;

const FIXTURE: &str = "fixture:";

/// A word of an info string: pytest-markdown-docs and pytest-examples.
pub fn read_word(word: &Word) -> Option<Marks> {
    match (word.name.as_str(), word.value.as_deref()) {
        ("notest", None) => Some(skipped_by("notest")),
        ("continuation", None) => Some(Marks {
            continues: true,
            ..Marks::default()
        }),
        ("test", Some(value)) if value.starts_with("skip") => Some(skipped_by("test=\"skip\"")),
        (name, None) if name.starts_with(FIXTURE) => Some(Marks {
            fixtures: fixtures_in(name),
            ..Marks::default()
        }),
        _ => None,
    }
}

/// markdown-exec runs a block in its session or else alone, and writes the output itself.
pub fn markdown_exec(words: &[Word]) -> Marks {
    let value_of = |name| {
        words
            .iter()
            .find(|word| word.name == name)?
            .value
            .as_deref()
    };
    let is_off = |value: &str| ["", "no", "off", "false", "0"].contains(&&*value.to_lowercase());
    if value_of("exec").is_none_or(is_off) {
        return Marks::default();
    }
    let session = value_of("session").filter(|name| !name.is_empty());
    Marks {
        group: Some(session.map_or(GroupChoice::Isolated, |it| GroupChoice::Named(it.into()))),
        flags: FlagChange::on(Flags::OPTIONAL_OUTPUT),
        ..Marks::default()
    }
}

/// The names in pytest-markdown-docs' `fixture:NAME` words.
fn fixtures_in(words: &str) -> Vec<Arc<str>> {
    let names = words
        .split_whitespace()
        .filter_map(|word| word.strip_prefix(FIXTURE));
    names.map(Arc::from).collect()
}

/// phmutest names the language of an output block differently.
pub fn is_output_language(language: &str) -> bool {
    matches!(language, "output" | "expected-output")
}

/// `head` is the comment's first line of text, and `body` the lines after it.
pub fn read_comment<'a>(head: &str, body: &[Line<'a>]) -> Option<Instruction<'a>> {
    let head = head.trim().trim_start_matches(['-', ';']).trim();
    sybil(head, body)
        .or_else(|| doctestplus(head))
        .or_else(|| markdown_plugins(head))
}

fn skipped_by(marker: &str) -> Marks {
    Marks::skipping(SkipReason::Marked(marker.into()))
}

/// `arguments` is `(condition, reason="why")`.
fn skip_if_call(arguments: &str) -> Marks {
    let expression = format!("__docheck__.skip_if{arguments}");
    Marks::skipping_if(expression, SkipReason::SkipIfCall(arguments.into()))
}

fn sybil<'a>(head: &str, body: &[Line<'a>]) -> Option<Instruction<'a>> {
    let (name, argument) = head.split_once([':', ' ']).unwrap_or((head, ""));
    let argument = argument.trim_start_matches(':').trim();
    match (name, argument) {
        ("invisible-code-block" | "invisible-code" | "code-block" | "code", "python") => {
            Some(Instruction::hidden(Marks::hiding(Kind::Setup), body))
        }
        ("clear-namespace", "") => Some(Instruction::ClearNamespace),
        ("skip", _) => sybil_skip(head, argument, body),
        _ => None,
    }
}

/// `argument` is `next`, `start` or `end`, and then perhaps a condition or a quoted reason.
fn sybil_skip<'a>(head: &str, argument: &str, body: &[Line<'a>]) -> Option<Instruction<'a>> {
    const QUOTES: [char; 2] = ['"', '\''];
    let argument = argument
        .strip_prefix("doccmd[all]:")
        .unwrap_or(argument)
        .trim();
    let (action, detail) = argument.split_once(' ').unwrap_or((argument, ""));
    let detail = detail.trim();
    let marks = if detail.is_empty() {
        skipped_by(head)
    } else if detail.starts_with(QUOTES) {
        Marks::skipping(SkipReason::Explained(detail.trim_matches(QUOTES).into()))
    } else {
        skip_if_call(&sybil_condition(detail, body)?)
    };
    match action {
        "next" => Some(Instruction::Mark(Reach::Example, marks)),
        "start" => Some(Instruction::Mark(Reach::Region, marks)),
        "end" => Some(Instruction::EndRegion),
        _ => None,
    }
}

/// The arguments of `if(...)`, which may go on through the comment's body.
fn sybil_condition(detail: &str, body: &[Line<'_>]) -> Option<String> {
    let mut arguments = detail.strip_prefix("if")?.trim().to_owned();
    if !arguments.starts_with('(') {
        return None;
    }
    if !arguments.ends_with(')') {
        for line in body {
            arguments.push(' ');
            arguments.push_str(line.text);
        }
    }
    Some(arguments)
}

fn doctestplus(head: &str) -> Option<Instruction<'static>> {
    let (name, argument) = head.split_once("::").unwrap_or((head, ""));
    let name = name.trim().strip_prefix("doctest-")?;
    let (name, reach) = match name.strip_suffix("-all") {
        Some(name) => (name, Reach::Rest),
        None => (name, Reach::Run),
    };
    let marks = match (name, argument.trim()) {
        ("skip", "") | ("remote-data", _) => skipped_by(head),
        ("skip", platform) => Marks::skipping_if_inert(
            format!("sys.platform == {}", python_string(platform)),
            SkipReason::NotForPlatform(platform.into()),
        ),
        ("requires", list) => Marks::requiring_all(list),
        _ => return None,
    };
    Some(Instruction::Mark(reach, marks))
}

/// phmutest, pytest-codeblocks, rustest, mdoctest and pytest-markdown-docs.
fn markdown_plugins(head: &str) -> Option<Instruction<'static>> {
    const PREFIXES: [&str; 9] = [
        "phmutest-",
        "phmdoctest-mark.",
        "phmdoctest-",
        "pytest-codeblocks:",
        "exdown-",
        "pytest.mark.",
        "rustest.mark.",
        "mdoctest:",
        "pmd-metadata:",
    ];
    let command = PREFIXES
        .iter()
        .find_map(|prefix| head.strip_prefix(prefix))?
        .trim();
    let name_end = command.find(['(', '<', ' ']).unwrap_or(command.len());
    let (name, argument) = command.split_at(name_end);
    let mut marks = Marks {
        fixtures: fixtures_in(command),
        ..Marks::default()
    };
    match name {
        "skipfile" => return Some(Instruction::Mark(Reach::Document, skipped_by(head))),
        "skip" | "xfail" => marks = skipped_by(head),
        _ if command.split(' ').any(|word| word == "notest") => marks = skipped_by(head),
        "skipif" if argument.starts_with('(') => marks = skip_if_call(argument),
        "skipif" => marks = Marks::for_python(&format!(">={}", argument.strip_prefix('<')?)),
        "importorskip" => marks = Marks::requiring(argument.trim_matches(['(', ')', '"', '\''])),
        "expect-exception" | "expect-error" => marks.raises = Some("".into()),
        "expected-output" => marks.output = true,
        "expected-output-ignore-whitespace" => {
            marks.output = true;
            marks.flags = FlagChange::on(Flags::IGNORE_WHITESPACE);
        }
        "cont" | "continuation" => marks.continues = true,
        "teardown" => marks.hidden = Some(Kind::Cleanup),
        _ if !marks.fixtures.is_empty() => marks.continues = command.contains("continuation"),
        _ => return None,
    }
    Some(Instruction::Mark(Reach::Block, marks))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The marker's reach, and its reason to skip with or without a condition.
    fn reach_and_reason(head: &str) -> Option<(Reach, String)> {
        let Instruction::Mark(reach, marks) = read_comment(head, &[])? else {
            panic!("`{head}` is no mark");
        };
        let reason = marks
            .skip
            .unwrap_or_else(|| marks.conditions[0].skip.clone());
        Some((reach, reason.to_string()))
    }

    #[test]
    fn each_tools_skip_has_its_own_reach() {
        let cases = [
            ("skip: next", Reach::Example, "marked `skip: next`"),
            ("- skip: start 'too slow'", Reach::Region, "too slow"),
            (
                "skip: next if(a, reason='b')",
                Reach::Example,
                "skipped if(a, reason='b')",
            ),
            ("doctest-skip::", Reach::Run, "marked `doctest-skip::`"),
            ("doctest-skip:: win32", Reach::Run, "not for win32"),
            (
                "doctest-requires-all:: numpy",
                Reach::Rest,
                "requires numpy",
            ),
            ("phmutest-skipif<3.12", Reach::Block, "for Python >=3.12"),
            (
                "exdown-skipfile",
                Reach::Document,
                "marked `exdown-skipfile`",
            ),
        ];
        for (head, reach, reason) in cases {
            assert_eq!(
                reach_and_reason(head),
                Some((reach, reason.to_owned())),
                "{head}"
            );
        }
    }

    #[test]
    fn prose_is_no_marker() {
        for head in [
            "skip this part",
            "skip: next week",
            "code: rust",
            "doctest-like",
        ] {
            assert_eq!(reach_and_reason(head), None, "{head}");
        }
    }
}
