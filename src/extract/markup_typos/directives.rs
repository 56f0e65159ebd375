//! Directives whose name or punctuation is wrong.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::names::{looks_like_code, meant_directive, meant_language, scrambled_opening};
use crate::diagnostic::{Fix, Message, Wording};
use crate::extract::rst::marks::split_directive;
use crate::text::Line;

/// Directives that often hold examples, and that nobody turns into a comment on purpose.
const ADMONITIONS: [&str; 11] = [
    "admonition",
    "attention",
    "caution",
    "danger",
    "error",
    "hint",
    "important",
    "note",
    "seealso",
    "tip",
    "warning",
];

/// A line read as an RST directive, whatever its punctuation.
pub(super) struct LooseDirective<'t> {
    /// What should be two dots and a blank.
    pub dots: &'t str,
    pub name: &'t str,
    /// What should be two colons.
    pub colons: &'t str,
    pub argument: &'t str,
}

impl<'t> LooseDirective<'t> {
    pub fn read(text: &'t str) -> Option<Self> {
        static PARTS: LazyLock<Regex> = LazyLock::new(|| {
            let with_colons = r"([a-zA-Z]+(?:[^\w:;]?[a-zA-Z_]+)?) *([:;：][:;： ]*)";
            let without_colons = r"([a-zA-Z][\w-]*)()(?: +|$)";
            let pattern = format!(r"^([^a-zA-Z0-9`]*)(?:{with_colons}|{without_colons})(.*)$");
            Regex::new(&pattern).expect("valid")
        });
        let captures = PARTS.captures(text.trim_end())?;
        let mut parts = captures.iter().skip(1).flatten().map(|part| part.as_str());
        Some(Self {
            dots: parts.next()?,
            name: parts.next()?,
            colons: parts.next()?.trim_end(),
            argument: parts.next()?.trim(),
        })
    }

    /// The name of the directive that was meant, if it gives an example or has one in its body.
    pub fn meant(&self, below: &[Line<'_>]) -> Option<&'static str> {
        if let Some(name) = ADMONITIONS.into_iter().find(|name| *name == self.name) {
            let mut body = below
                .iter()
                .take_while(|line| line.is_blank() || line.indent() > 0);
            return body.any(|line| opens_example(line.text)).then_some(name);
        }
        match meant_directive(self.name, self.argument)? {
            "eval-rst" => None,
            name => Some(name),
        }
    }
}

fn opens_example(text: &str) -> bool {
    let directive = text
        .trim_start()
        .strip_prefix(".. ")
        .and_then(split_directive);
    directive.is_some_and(|(name, argument)| meant_directive(name, argument).is_some())
}

/// `lines` starts with `.. `, and is a comment or a directive that docheck does not know.
pub fn in_rst_head(lines: &[Line<'_>]) -> Option<Message> {
    let (first, below) = lines.split_first()?;
    let head = first.text.strip_prefix("..")?.trim_start();
    if let Some((name, argument)) = split_directive(head) {
        let meant = meant_in_place_of(name, argument, below)?;
        return Some(unknown_directive(name, meant));
    }

    if let Some(message) = comment_for_directive(first.text, head, below) {
        return Some(message.into());
    }
    let has_marks = head.contains([':', '{'])
        && head.starts_with(|first: char| first.is_alphabetic() || first == '{');
    if has_marks && let Some(name) = scrambled_opening(head) {
        return Some(is_a_comment("as it is written", name).into());
    }
    None
}

/// `head` is `text` after its dots.
fn comment_for_directive(text: &str, head: &str, below: &[Line<'_>]) -> Option<String> {
    let is_target = head.starts_with('_') && !head.contains("::");
    if is_target {
        return None;
    }
    let loose = LooseDirective::read(text)?;
    // More marks make a substitution, or a directive that was switched off on purpose.
    if !matches!(loose.dots[2..].trim(), "" | "_" | ":") {
        return None;
    }
    let name = loose.meant(below)?;
    let has_body = below
        .iter()
        .find(|line| !line.is_blank())
        .is_some_and(|line| line.indent() > 0);
    if loose.colons.is_empty() && !has_body && !name.ends_with("include") {
        return None;
    }
    let cause = match loose.colons {
        "" => "without colons",
        ":" => "with one colon",
        "::" if loose.name == name && loose.dots.trim_end() == ".." => "with these blanks",
        _ => "as it is written",
    };
    Some(is_a_comment(cause, name))
}

/// For a line that is a directive but for its second colon.
pub fn second_colon(line: Line<'_>) -> Option<Fix> {
    let line = line.trim_start();
    let loose = LooseDirective::read(line.text)?;
    let start = format!(".. {}:", loose.name);
    let is_spelt_right = meant_directive(loose.name, loose.argument) == Some(loose.name);
    if !is_spelt_right || loose.colons != ":" || !line.text.starts_with(&start) {
        return None;
    }
    Some(Fix::of_start(line, start.len(), &format!("{start}:")))
}

fn is_a_comment(cause: &str, name: &str) -> String {
    format!("{cause} this is a comment; the directive is `.. {name}::`")
}

/// For a MyST directive that docheck does not know.
pub fn in_myst_name(name: &str, argument: &str, body: &[Line<'_>]) -> Option<Message> {
    if let Some(language) = meant_language(name) {
        let message = Message::from(format!("`{name}` is no directive"));
        let message = message.guessing(&format!("{{{name}}}"), language);
        return Some(message.worded(Wording::WithoutBraces));
    }
    let meant = meant_in_place_of(name, argument, body)?;
    Some(unknown_directive(name, meant))
}

fn meant_in_place_of(name: &str, argument: &str, body: &[Line<'_>]) -> Option<&'static str> {
    let meant =
        meant_directive(name, argument).or_else(|| scrambled_opening(&format!("{name}{argument}")));
    if meant.is_some() {
        return meant;
    }
    // `highlight` takes no body. The others only sound like directives.
    if !matches!(name, "highlight" | "source" | "block-code" | "syntax") {
        return None;
    }
    let first_line = body
        .iter()
        .take_while(|line| line.is_blank() || line.indent() > 0)
        .find(|line| !line.is_blank())?;
    let shows_python = meant_language(argument).is_some() && looks_like_code(first_line.text);
    if shows_python {
        Some("code-block")
    } else {
        None
    }
}

fn unknown_directive(name: &str, meant: &str) -> Message {
    // An extension may well define a directive of that name.
    Message::from(format!("`{name}` gives no example")).guessing(name, meant)
}
