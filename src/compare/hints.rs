//! Advice for a failure: the flag that would mend it, or the likely cause.

use super::exception::Raised;
use super::text::BLANKLINE;
use crate::extract::Format;
use crate::extract::plain::is_prompt;
use crate::flags::Flags;
use crate::plan::{Example, Kind};

/// Narrowest first. Flags that would accept any output are never advised.
const CANDIDATES: [Flags; 12] = [
    Flags::STDERR,
    Flags::FD,
    Flags::NORMALIZE_WHITESPACE,
    Flags::NORMALIZE_QUOTES,
    Flags::ELLIPSIS,
    Flags::ALLOW_UNICODE,
    Flags::ALLOW_BYTES,
    Flags::FLOAT_CMP,
    Flags::NUMBER,
    Flags::IGNORE_WHITESPACE,
    Flags::IGNORE_STDOUT,
    Flags::IGNORE_EXCEPTION_DETAIL,
];

/// A marker comment in the syntax of the example's file.
fn marker(example: &Example, words: &str) -> String {
    match Format::of(&example.block.place.path) {
        Format::Markdown => format!("<!-- docheck: {words} -->"),
        _ => format!(".. docheck: {words}"),
    }
}

/// Tries each flag, then each pair of flags.
pub fn mending_flags(example: &Example, passes_with: impl Fn(Flags) -> bool) -> Option<String> {
    let unset: Vec<_> = CANDIDATES
        .into_iter()
        .filter(|flag| !example.flags.contains(*flag))
        .collect();
    let pairs = unset
        .iter()
        .enumerate()
        .flat_map(|(index, first)| unset[index + 1..].iter().map(|second| *first | *second));
    let flags = unset
        .iter()
        .copied()
        .chain(pairs)
        .find(|flags| passes_with(*flags))?;
    let words = flags
        .iter_names()
        .map(|(name, _)| format!("+{name}"))
        .collect::<Vec<_>>()
        .join(" ");
    let is_standard =
        (Flags::NORMALIZE_WHITESPACE | Flags::ELLIPSIS | Flags::IGNORE_EXCEPTION_DETAIL)
            .contains(flags);
    Some(match example.kind {
        Kind::Prompt | Kind::Shell => {
            format!(
                "it passes with `# {}: {words}` at the end of its line",
                if is_standard { "doctest" } else { "docheck" }
            )
        }
        _ => format!(
            "it passes with `{}` before its block",
            marker(example, &words)
        ),
    })
}

pub fn for_output(example: &Example, got: &str) -> Option<String> {
    let expected = example
        .expected
        .as_ref()
        .filter(|_| example.kind == Kind::Prompt)?;
    let rest = got.strip_prefix(&expected.text)?;
    (rest.starts_with('\n') && !example.flags.contains(Flags::DONT_ACCEPT_BLANKLINE)).then(|| {
        format!(
            "an empty line ends the expected output; write one that is printed as `{BLANKLINE}`"
        )
    })
}

pub fn for_exception(example: &Example, raised: &Raised) -> Option<String> {
    let message = raised.message.trim_end();
    let is_code = example.kind == Kind::Code;
    let missing_module = message
        .strip_prefix("ModuleNotFoundError: No module named '")
        .and_then(|rest| rest.strip_suffix('\''));
    Some(
        if message.starts_with("EOFError: EOF when reading a line") {
            format!(
                "standard input is empty; feed it with the `stdin` marker: `{}`",
                marker(example, r#"stdin="text\n""#)
            )
        } else if missing_name(message) == Some("getfixture") {
            "pytest's fixtures are out of reach; make the value in a `setup` comment or the `setup` setting".to_owned()
        } else if is_code && raised.is_a("SystemExit") {
            format!(
                "if it is meant to exit, put `{}` before its block",
                marker(example, "raises=SystemExit")
            )
        } else if is_code && raised.is_a("SyntaxError") && example.source.lines().any(is_prompt) {
            "a block is plain code unless it starts with `>>>`; give all its statements a prompt, or none".to_owned()
        } else {
            let module = missing_module.filter(|name| !name.contains('.'))?;
            format!(
                "install `{module}`, name an interpreter that has it with `--python`, or add its folder with `--python-path`"
            )
        },
    )
}

pub fn missing_name(message: &str) -> Option<&str> {
    message
        .strip_prefix("NameError: name '")?
        .split('\'')
        .next()
}
