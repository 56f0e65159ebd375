//! Code fences and their info strings, in Markdown and in docstrings.

use crate::extract::item::is_python;

#[derive(Debug, Clone, Copy)]
pub struct Fence {
    pub mark: char,
    pub length: usize,
}

impl Fence {
    /// The run of three or more backticks, tildes or colons that `text` starts with.
    pub fn starting(text: &str) -> Option<Self> {
        let text = text.trim_start();
        let mark @ ('`' | '~' | ':') = text.chars().next()? else {
            return None;
        };
        let length = text.len() - text.trim_start_matches(mark).len();
        if length < 3 {
            return None;
        }
        Some(Self { mark, length })
    }

    /// Outside Markdown, a bare row of tildes or many backticks is more likely a title's underline.
    pub fn opened_in_text(text: &str) -> Option<Self> {
        let fence = Self::starting(text)?;
        let info = fence.info(text);
        let opens = match fence.mark {
            '`' => !info.contains('`') && (fence.length == 3 || !info.is_empty()),
            '~' => !info.is_empty() && !info.contains('~'),
            _ => false,
        };
        if opens { Some(fence) } else { None }
    }

    pub fn is_closed_by(self, text: &str) -> bool {
        let text = text.trim();
        text.len() >= self.length && text.chars().all(|character| character == self.mark)
    }

    /// What follows the marks on `opening`, the line that this fence was found on.
    pub(crate) fn info(self, opening: &str) -> &str {
        opening.trim()[self.length..].trim()
    }
}

pub fn opens_python(line: &str) -> bool {
    let Some(fence) = Fence::starting(line) else {
        return false;
    };
    let (language, _) = split_info(fence.info(line));
    is_python(&language.to_lowercase())
}

/// The language and the other attributes of an info string.
pub(crate) fn split_info(info: &str) -> (&str, &str) {
    match info.strip_prefix('{') {
        Some(attributes) => (language_among(attributes).unwrap_or_default(), attributes),
        None => info.split_at(info.find(is_separator).unwrap_or(info.len())),
    }
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || ",{}:=[".contains(character)
}

/// In `{.python .numberLines}`: a Python class, or else the first class, or else the first word.
fn language_among(attributes: &str) -> Option<&str> {
    let words = || {
        attributes
            .split(is_separator)
            .filter(|word| !word.is_empty())
    };
    let classes = || words().filter_map(|word| word.strip_prefix('.'));
    classes()
        .find(|class| is_python(&class.to_lowercase()))
        .or_else(|| classes().next())
        .or_else(|| words().next())
}

/// The name and argument of a MyST directive's info string, `{name} argument`.
pub(crate) fn split_directive(info: &str) -> Option<(&str, &str)> {
    let (name, argument) = info.strip_prefix('{')?.split_once('}')?;
    let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .chars()
            .all(|character| character.is_alphanumeric() || "-_:".contains(character));
    let is_quarto_language = matches!(name, "python" | "py" | "r" | "bash" | "julia");
    if !is_name || is_quarto_language {
        return None;
    }
    Some((name, argument.trim()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_info_string_tells_the_language() {
        let cases = [
            ("python", "python"),
            ("py title=\"a\"", "py"),
            ("python,ignore", "python"),
            ("python{1,3}", "python"),
            ("{python}", "python"),
            ("{.numberLines .python}", "python"),
            ("{ .yaml .annotate }", "yaml"),
            ("", ""),
        ];
        for (info, language) in cases {
            assert_eq!(split_info(info).0, language, "{info}");
        }
    }

    #[test]
    fn an_underline_or_inline_code_opens_no_fence_in_text() {
        let cases = [
            ("```", true),
            ("````py", true),
            ("~~~py", true),
            ("`````", false),
            ("~~~", false),
            ("```code``` in a sentence", false),
        ];
        for (text, opens) in cases {
            assert_eq!(Fence::opened_in_text(text).is_some(), opens, "{text}");
        }
    }
}
