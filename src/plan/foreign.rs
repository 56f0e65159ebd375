//! Other tools' markers, each mapped onto docheck's own. What is not recognised is an ordinary comment.

use super::example::Kind;
use super::markers::{Instruction, Marks, Reach, Word, hidden_code, python_string, requirements};
use super::skip_reason::SkipReason;
use crate::flags::{FlagChange, Flags};
use crate::text::Line;

/// A word of an info string: pytest-markdown-docs and pytest-examples.
pub fn from_word(word: &Word) -> Option<Marks> {
    match (word.name.as_str(), word.value.as_deref()) {
        ("notest", None) => Some(marked("notest")),
        ("continuation", None) => Some(Marks {
            continues: true,
            ..Marks::default()
        }),
        ("test", Some(value)) if value.starts_with("skip") => Some(marked("test=\"skip\"")),
        _ => None,
    }
}

/// phmutest names the language of an output block differently.
pub fn is_output_language(language: &str) -> bool {
    matches!(language, "output" | "expected-output")
}

/// `lines` starts with the comment's first line of text.
pub fn from_comment<'a>(lines: &[Line<'a>]) -> Option<Instruction<'a>> {
    let head = lines
        .first()?
        .text
        .trim()
        .trim_start_matches(['-', ';'])
        .trim();
    if let Some(instruction) = sybil(head, &lines[1..]) {
        return Some(instruction);
    }
    let (reach, marks) = doctestplus(head).or_else(|| markdown_plugins(head))?;
    Some(Instruction::Mark(reach, marks))
}

fn marked(head: &str) -> Marks {
    Marks::skipping(SkipReason::Marked(head.into()))
}

/// `arguments` is `(condition, reason="why")`.
fn skip_if(arguments: &str) -> Marks {
    Marks::unless(
        format!("__docheck__.skip_if{arguments}"),
        SkipReason::SkipIfCall(arguments.into()),
        false,
    )
}

fn sybil<'a>(head: &str, body: &[Line<'a>]) -> Option<Instruction<'a>> {
    let (name, argument) = head.split_once([':', ' ']).unwrap_or((head, ""));
    let argument = argument.trim_start_matches(':').trim();
    match name {
        "invisible-code-block" | "invisible-code" | "code-block" | "code"
            if argument == "python" =>
        {
            let marks = Marks {
                hidden: Some(Kind::Setup),
                ..Marks::default()
            };
            Some(Instruction::Hidden(marks, hidden_code(body)))
        }
        "clear-namespace" if argument.is_empty() => Some(Instruction::ClearNamespace),
        "skip" => {
            let argument = argument
                .strip_prefix("doccmd[all]:")
                .unwrap_or(argument)
                .trim();
            let (action, condition) = argument.split_once(' ').unwrap_or((argument, ""));
            let condition = condition.trim();
            let marks = match condition.strip_prefix("if").map(str::trim) {
                Some(arguments) if arguments.starts_with('(') => {
                    let continued = body
                        .iter()
                        .map(|line| line.text)
                        .filter(|_| !arguments.ends_with(')'));
                    skip_if(&continued.fold(arguments.to_owned(), |all, more| all + " " + more))
                }
                _ if condition.is_empty() => marked(head),
                _ if condition.starts_with(['"', '\'']) => Marks::skipping(SkipReason::Explained(
                    condition.trim_matches(['"', '\'']).into(),
                )),
                _ => return None,
            };
            match action {
                "next" => Some(Instruction::Mark(Reach::Example, marks)),
                "start" => Some(Instruction::Mark(Reach::Region, marks)),
                "end" => Some(Instruction::EndRegion),
                _ => None,
            }
        }
        _ => None,
    }
}

fn doctestplus(head: &str) -> Option<(Reach, Marks)> {
    let (name, argument) = head.split_once("::").unwrap_or((head, ""));
    let name = name.trim().strip_prefix("doctest-")?;
    let (name, reach) = name
        .strip_suffix("-all")
        .map_or((name, Reach::Run), |name| (name, Reach::Rest));
    let marks = match (name, argument.trim()) {
        ("skip", "") | ("remote-data", _) => marked(head),
        ("skip", platform) => Marks::unless(
            format!("sys.platform == {}", python_string(platform)),
            SkipReason::NotForPlatform(platform.into()),
            true,
        ),
        ("requires", names) => {
            let mut marks = Marks::default();
            requirements(names)
                .iter()
                .for_each(|name| marks.add(&Marks::requiring(name)));
            marks
        }
        _ => return None,
    };
    Some((reach, marks))
}

/// phmutest, pytest-codeblocks, rustest, mdoctest and pytest-markdown-docs.
fn markdown_plugins(head: &str) -> Option<(Reach, Marks)> {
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
    let (name, argument) = command.split_at(command.find(['(', '<', ' ']).unwrap_or(command.len()));
    let plain = Marks::default();
    let marks = match name {
        "skipfile" => return Some((Reach::Document, marked(head))),
        "skip" | "xfail" => marked(head),
        _ if command.split(' ').any(|word| word == "notest") => marked(head),
        "skipif" if argument.starts_with('(') => skip_if(argument),
        "skipif" => Marks::for_python(&format!(">={}", argument.strip_prefix('<')?)),
        "importorskip" => Marks::requiring(argument.trim_matches(['(', ')', '"', '\''])),
        "expect-exception" | "expect-error" => Marks {
            raises: Some("".into()),
            ..plain
        },
        "expected-output" => Marks {
            output: true,
            ..plain
        },
        "expected-output-ignore-whitespace" => Marks {
            output: true,
            flags: FlagChange::on(Flags::IGNORE_WHITESPACE),
            ..plain
        },
        "cont" | "continuation" => Marks {
            continues: true,
            ..plain
        },
        "teardown" => Marks {
            hidden: Some(Kind::Cleanup),
            ..plain
        },
        _ => return None,
    };
    Some((Reach::Block, marks))
}
