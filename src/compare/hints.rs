//! Advice for a failure: the flag that would mend it, or the likely cause.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::exception::{HEADER, Raised, bare_class, is_header};
use super::text::BLANKLINE;
use crate::extract::Format;
use crate::extract::plain::is_prompt;
use crate::flags::Flags;
use crate::plan::docstrings::escapes::MAKE_IT_RAW;
use crate::plan::{Example, Kind, Style, stated_results};
use crate::python::statements::assigned_target;

/// Narrowest first. Flags that would accept any output are never advised.
const CANDIDATES: [Flags; 13] = [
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
    Flags::BY_VALUE,
    Flags::IGNORE_STDOUT,
    Flags::IGNORE_EXCEPTION_DETAIL,
];

/// A marker comment in the syntax of the example's file.
fn marker(example: &Example, words: &str) -> String {
    match Format::of(&example.block.place.path) {
        Format::Markdown | Format::Notebook | Format::Quarto => {
            format!("<!-- docheck: {words} -->")
        }
        _ => format!(".. docheck: {words}"),
    }
}

/// Tries each flag that the example lacks, then each pair of them.
fn fewest_flags(example: &Example, passes_with: impl Fn(Flags) -> bool) -> Option<Flags> {
    let mut singles = CANDIDATES.to_vec();
    singles.retain(|flag| !example.flags.contains(*flag));
    let mut pairs = Vec::new();
    for (index, first) in singles.iter().enumerate() {
        for second in &singles[index + 1..] {
            pairs.push(*first | *second);
        }
    }
    singles
        .into_iter()
        .chain(pairs)
        .find(|flags| passes_with(*flags))
}

/// Names the flags that would make the example pass, and where to write them.
pub fn mending_flags(example: &Example, passes_with: impl Fn(Flags) -> bool) -> Option<String> {
    let flags = fewest_flags(example, passes_with)?;
    let words: Vec<_> = flags
        .iter_names()
        .map(|(name, _)| format!("+{name}"))
        .collect();
    let words = words.join(" ");
    if !matches!(example.kind, Kind::Prompt | Kind::Shell) {
        let marker = marker(example, &words);
        return Some(format!("it passes with `{marker}` before its block"));
    }
    let known_to_doctest =
        Flags::NORMALIZE_WHITESPACE | Flags::ELLIPSIS | Flags::IGNORE_EXCEPTION_DETAIL;
    let tool = if known_to_doctest.contains(flags) {
        "doctest"
    } else {
        "docheck"
    };
    Some(format!(
        "it passes with `# {tool}: {words}` at the end of its line"
    ))
}

/// Notices that a docstring's escapes are why its example failed. No flag is the cure for that.
pub fn for_backslash(example: &Example, got: &str) -> Option<String> {
    let want = &example.expected.as_ref()?.text;
    let is_halved = Format::of(&example.place.path) == Format::Python
        && got.contains(r"\\")
        && got.replace(r"\\", r"\") == *want;
    if example.has_escapes || is_halved {
        Some(MAKE_IT_RAW.to_owned())
    } else {
        None
    }
}

pub fn for_output(example: &Example, got: &str) -> Option<String> {
    if got.lines().any(|line| line.trim_end().contains('\r')) {
        let hint = "it redraws a line with `\\r`, as a progress display does, and every state is \
                    compared; turn the display off, or write its first and last state with `...` \
                    between them and add `# doctest: +NORMALIZE_WHITESPACE`";
        return Some(hint.to_owned());
    }
    let want = example
        .expected
        .as_ref()
        .map_or("", |expected| &expected.text);
    if holds_address(want) && holds_address(got) {
        return Some(WRITE_NO_ADDRESS.to_owned());
    }
    if example.style() == Some(Style::Prompt) && !example.flags.contains(Flags::SHOW_ASSIGNED) {
        if got.is_empty() && assigned_target(&example.source).is_some() {
            return Some(
                "to compare this with the assigned value, use `-o SHOW_ASSIGNED`".to_owned(),
            );
        }
        // `OPTIONAL_OUTPUT` would let such a result pass unread.
        if want.is_empty() && !stated_results(&example.source).is_empty() {
            let hint =
                "a comment after a prompt is not compared; write the result on the next line";
            return Some(hint.to_owned());
        }
        if want.is_empty() {
            return Some("if the docs leave such output out, use `-o OPTIONAL_OUTPUT`".to_owned());
        }
    }
    for_empty_line(example, got)
}

const WRITE_NO_ADDRESS: &str =
    "an object's address differs in each run; write it as `0x...`, which `ELLIPSIS` matches";

/// As in `<map object at 0x7f3a2c1b5e10>`.
pub fn holds_address(text: &str) -> bool {
    static ADDRESS: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"<.* at 0x[0-9a-fA-F]{7,}.*>").expect("valid"));
    text.contains(" at 0x") && ADDRESS.is_match(text)
}

/// Notices output that matches as far as its first empty line.
fn for_empty_line(example: &Example, got: &str) -> Option<String> {
    if example.kind != Kind::Prompt || example.flags.contains(Flags::DONT_ACCEPT_BLANKLINE) {
        return None;
    }
    let surplus = got.strip_prefix(&*example.expected.as_ref()?.text)?;
    if !surplus.starts_with('\n') {
        return None;
    }
    Some(format!(
        "an empty line ends the expected output; write one that is printed as `{BLANKLINE}`"
    ))
}

pub fn for_exception(example: &Example, raised: &Raised) -> Option<String> {
    let message = raised.message.trim_end();
    let is_code = example.kind == Kind::Code;
    if example.has_escapes && raised.is_a("SyntaxError") {
        return Some(MAKE_IT_RAW.to_owned());
    }
    if let Some(hint) = for_unread_traceback(example, raised) {
        return Some(hint);
    }
    if message.starts_with("EOFError: EOF when reading a line") {
        let marker = marker(example, r#"stdin="text\n""#);
        return Some(format!(
            "standard input is empty; feed it with the `stdin` marker: `{marker}`"
        ));
    }
    if is_code && example.source.starts_with("In [") {
        return Some("this is IPython's transcript, which `--also ipython` runs".to_owned());
    }
    if missing_name(message) == Some("getfixture") {
        let hint = "pytest's fixtures need `--conftest` or `--compat pytest`; \
                    or make the value in a `setup` comment";
        return Some(hint.to_owned());
    }
    if let Some(name) = missing_name(message)
        && is_code
        && example.source.contains(&format!("{name}."))
    {
        return Some(format!(
            "define it in `setup`. If the block is marked `no_run`, \
             the annotation `{name}: pkg.Class` there lets --api check its uses"
        ));
    }
    if is_code && raised.is_a("SystemExit") {
        let marker = marker(example, "raises=SystemExit");
        return Some(format!(
            "if it is meant to exit, put `{marker}` before its block"
        ));
    }
    if is_code && raised.is_a("SyntaxError") && example.source.lines().any(is_prompt) {
        let hint = "a block is plain code unless it starts with `>>>`; \
                    give all its statements a prompt, or none";
        return Some(hint.to_owned());
    }
    if example.kind == Kind::Prompt
        && example.source.starts_with(' ')
        && raised.is_a("IndentationError")
    {
        let hint = "more than one space follows `>>>`; \
                    if this line belongs to the statement above, start it with `...`";
        return Some(hint.to_owned());
    }
    // A missing submodule means that the package itself was found.
    if let Some(module) = missing_module(message)
        && !module.contains('.')
    {
        return Some(format!(
            "install `{module}`, name an interpreter that has it with `--python`, \
             or add its folder with `--python-path`"
        ));
    }
    None
}

/// Notices that the docs show the exception, but not in the form that is read as one.
fn for_unread_traceback(example: &Example, raised: &Raised) -> Option<String> {
    let expected = example.expected.as_ref()?;
    let class = bare_class(&raised.message);
    let lines: Vec<_> = expected.text.lines().map(str::trim).collect();
    if example.raises.is_some() || !lines.iter().any(|line| bare_class(line) == class) {
        return None;
    }
    if expected.style == Style::Printed {
        let marker = marker(example, &format!("raises={class}"));
        return Some(format!(
            "`#>` shows only what is printed; put `{marker}` before its block"
        ));
    }
    Some(match lines.iter().position(|line| is_header(line)) {
        None => format!("to show an exception, put the line `{HEADER}` above it"),
        Some(0) => format!("`{HEADER}` and the exception's own line must not be indented"),
        Some(_) => format!("`{HEADER}` must come first; what is printed before it cannot be shown"),
    })
}

pub fn missing_module(message: &str) -> Option<&str> {
    let rest = message.strip_prefix("ModuleNotFoundError: No module named '")?;
    rest.strip_suffix('\'')
}

/// The name that a `NameError` is about.
pub fn missing_name(message: &str) -> Option<&str> {
    let rest = message.strip_prefix("NameError: name '")?;
    rest.split('\'').next()
}

#[cfg(test)]
mod tests {
    use crate::testing::{checked, prints, raises};

    #[test]
    fn each_likely_cause_has_its_hint() {
        let prompt = "```pycon\n>>> f()\n'a b'\n```\n";
        let code = "```python\nf()\n#> a b\n```\n";
        let bare = "```pycon\n>>> f()\nKeyError: 1\n```\n";
        let late = &bare.replace("Key", "a\nTraceback (most recent call last):\nKey");
        let indented = &bare.replace("Key", "Traceback (most recent call last):\n  Key");
        let missing = |name| raises(&format!("ModuleNotFoundError: No module named '{name}'"));
        for (page, observed, part) in [
            (
                prompt,
                prints("'a  b'\n"),
                Some("`# doctest: +NORMALIZE_WHITESPACE` at"),
            ),
            (
                prompt,
                prints("\"a b\"\n"),
                Some("`# docheck: +NORMALIZE_QUOTES` at"),
            ),
            (
                prompt,
                prints("b'a  b'\n"),
                Some(": +NORMALIZE_WHITESPACE +ALLOW_BYTES`"),
            ),
            (prompt, prints("'a b'\n\nc\n"), Some("`<BLANKLINE>`")),
            (prompt, prints("other\n"), None),
            (
                "```pycon\n>>> f()  # 3\n```\n",
                prints("2\n"),
                Some("on the next line"),
            ),
            (prompt, prints("10%\r'a b'\n"), Some("progress display")),
            (prompt, prints("other\r\n"), None),
            (prompt, raises("KeyError: 1"), None),
            (
                bare,
                raises("KeyError: 1"),
                Some("put the line `Traceback (most recent"),
            ),
            (late, raises("KeyError: 1"), Some("must come first")),
            (
                indented,
                raises("KeyError: 1"),
                Some("must not be indented"),
            ),
            (
                code,
                prints("a  b\n"),
                Some("`<!-- docheck: +NORMALIZE_WHITESPACE -->`"),
            ),
            (code, raises("SystemExit: 1"), Some("raises=SystemExit")),
            (
                code,
                raises("EOFError: EOF when reading a line"),
                Some("`stdin` marker"),
            ),
            (code, missing("pkg"), Some("install `pkg`")),
            (code, missing("pkg.sub"), None),
        ] {
            let checked = checked("a.md", page, [observed]);
            let hint = checked.outcomes[0].failure().unwrap().hint.as_deref();
            match part {
                Some(part) => assert!(hint.unwrap().contains(part), "{hint:?} lacks {part}"),
                None => assert_eq!(hint, None),
            }
        }
    }
}
