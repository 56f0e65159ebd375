//! The styles in which docs write expected output: how each is compared, and how it is written.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::text::{self, BLANKLINE};
use crate::flags::Flags;
use crate::plan::{Expected, Style};

/// Whether `got` matches `want`, which is written in the style of `expected`.
pub fn output_matches(expected: &Expected, want: &str, got: String, flags: Flags) -> bool {
    let matches = |want: &str, got: &str| text::matches(want, got, flags, expected.tab_column());
    match expected.style {
        Style::Prompt | Style::ExactBlock => matches(want, &with_newline(got)),
        Style::Block | Style::Shell => {
            matches(&trim_blank_lines(want), &trim_blank_lines(&got))
                || matches(want, &with_newline(got))
        }
        Style::Stored => stored_match(want, &got, flags),
        Style::Printed => {
            flags.contains(Flags::IGNORE_OUTPUT) || text::printed_match(want, &got, flags)
        }
        Style::Commented => text::commented_match(want, &got, flags),
        Style::Loose => text::loose_match(want, &got, flags, expected.tab_column()),
    }
}

/// `ELLIPSIS` only lets one address stand for another, since no address is the same twice.
fn stored_match(want: &str, got: &str, flags: Flags) -> bool {
    static ADDRESS: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r" at 0x[0-9a-fA-F]{6,}").expect("valid"));
    let plain = |text: &str| {
        if flags.contains(Flags::ELLIPSIS) {
            trim_blank_lines(&ADDRESS.replace_all(text, " at 0x"))
        } else {
            trim_blank_lines(text)
        }
    };
    let literal = Flags::DONT_ACCEPT_BLANKLINE | Flags::DONT_ACCEPT_TRUE_FOR_1;
    let flags = (flags | literal) - Flags::ELLIPSIS;
    text::matches(&plain(want), &plain(got), flags, 0)
}

/// Output as it would be written in the document.
pub fn as_written(got: &str, style: Style, flags: Flags) -> String {
    match style {
        Style::Prompt | Style::Loose if !flags.contains(Flags::DONT_ACCEPT_BLANKLINE) => {
            with_blank_lines_marked(got)
        }
        Style::Block | Style::Shell | Style::Stored => trim_blank_lines(got),
        _ => with_newline(got.to_owned()),
    }
}

fn with_blank_lines_marked(text: &str) -> String {
    let mut marked = String::new();
    for line in text.split_terminator('\n') {
        let is_blank = line.trim().is_empty();
        marked.push_str(if is_blank { BLANKLINE } else { line });
        marked.push('\n');
    }
    marked
}

fn with_newline(mut text: String) -> String {
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    text
}

/// The first line that is left keeps its indentation.
fn trim_blank_lines(text: &str) -> String {
    let text = text.trim_end();
    let leading_blanks = &text[..text.len() - text.trim_start().len()];
    let start = leading_blanks.rfind('\n').map_or(0, |newline| newline + 1);
    with_newline(text[start..].to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_loose_block_forgives_blank_lines_around_the_output() {
        let passes = |style| {
            let expected = Expected::unwritten(style, "a\n".to_owned());
            output_matches(&expected, "a\n", "\na\n\n".to_owned(), Flags::empty())
        };
        assert!(passes(Style::Block));
        assert!(passes(Style::Shell));
        assert!(!passes(Style::ExactBlock));
        assert!(!passes(Style::Prompt));
    }

    #[test]
    fn each_style_writes_blank_lines_its_own_way() {
        for (style, written) in [
            (Style::Prompt, "<BLANKLINE>\n  a\n<BLANKLINE>\nb\n"),
            (Style::Block, "  a\n\nb\n"),
            (Style::ExactBlock, "\n  a\n\nb\n"),
        ] {
            assert_eq!(as_written("\n  a\n\nb", style, Flags::empty()), written);
        }
    }
}
