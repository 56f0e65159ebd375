//! Advice for a failure: the flag that would mend it, or the likely cause.

use super::exception::Raised;
use crate::flags::Flags;
use crate::paths;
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
    match paths::extension(&example.block.place.path).as_str() {
        "md" | "markdown" | "mdx" => format!("<!-- docheck: {words} -->"),
        _ => format!(".. docheck: {words}"),
    }
}

/// Tries each flag, then each pair of flags.
pub fn mending_flags(example: &Example, passes_with: impl Fn(Flags) -> bool) -> Option<String> {
    let unset: Vec<_> = CANDIDATES.into_iter().filter(|flag| !example.flags.contains(*flag)).collect();
    let pairs =
        unset.iter().enumerate().flat_map(|(index, first)| unset[index + 1..].iter().map(|second| *first | *second));
    let flags = unset.iter().copied().chain(pairs).find(|flags| passes_with(*flags))?;
    let words = flags.iter_names().map(|(name, _)| format!("+{name}")).collect::<Vec<_>>().join(" ");
    let is_standard = (Flags::NORMALIZE_WHITESPACE | Flags::ELLIPSIS | Flags::IGNORE_EXCEPTION_DETAIL).contains(flags);
    Some(match example.kind {
        Kind::Prompt | Kind::Shell => {
            format!(
                "it passes with `# {}: {words}` at the end of its line",
                if is_standard { "doctest" } else { "docheck" }
            )
        }
        _ => format!("it passes with `{}` before its block", marker(example, &words)),
    })
}

pub fn for_exception(example: &Example, raised: &Raised) -> Option<String> {
    if raised.message.starts_with("EOFError: EOF when reading a line") {
        let marker = marker(example, r#"stdin="text\n""#);
        return Some(format!("standard input is empty; feed it with the `stdin` marker: `{marker}`"));
    }
    (missing_name(&raised.message) == Some("getfixture")).then(|| {
        "pytest's fixtures are out of reach; make the value in a `setup` comment or the `setup` setting".to_owned()
    })
}

pub fn missing_name(message: &str) -> Option<&str> {
    message.strip_prefix("NameError: name '")?.split('\'').next()
}
