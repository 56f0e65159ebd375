//! Chained tracebacks, which are the one kind of expected output that may hold empty lines.

use crate::text::Line;

/// The line that Python prints between two exceptions of a chain.
pub fn is_link(text: &str) -> bool {
    matches!(
        text.trim(),
        "The above exception was the direct cause of the following exception:"
            | "During handling of the above exception, another exception occurred:"
    )
}

/// How many of `lines`, which start at a prompt, make one run of examples. It ends where
/// `ends_run` says, or at an empty line that is not next to a chain's link.
pub fn run_length<'a>(
    lines: impl IntoIterator<Item = Line<'a>>,
    ends_run: impl Fn(&Line<'a>) -> bool,
) -> usize {
    let mut length = 0;
    let mut last: Option<Line<'a>> = None;
    for (index, line) in lines.into_iter().enumerate() {
        let follows_blank = index > length;
        if ends_run(&line) || (follows_blank && !last.is_some_and(|last| goes_on(last, line))) {
            break;
        }
        if !line.is_blank() {
            length = index + 1;
            last = Some(line);
        }
    }
    length
}

/// Whether a chain goes on across the empty line between two lines.
fn goes_on(above: Line<'_>, below: Line<'_>) -> bool {
    if is_link(above.text) {
        let is_prompt = below.text.trim_start().starts_with(">>>");
        return !below.is_blank() && !is_prompt && below.indent() >= above.indent();
    }
    is_link(below.text)
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::text::Texts;

    #[test]
    fn only_a_link_carries_a_run_over_empty_lines() {
        let link = "During handling of the above exception, another exception occurred:";
        for (text, length) in [
            (">>> f()\nA\n\nText".to_owned(), 2),
            (format!(">>> f()\nA\n\n{link}\n\nB\n>>> g()\n\nText"), 7),
            (format!(">>> f()\nA\n\n\n{link}\n\nB"), 2),
            (format!(">>> f()\nA\n\n{link}\n\n>>> g()"), 4),
        ] {
            let texts = Texts::default();
            assert_eq!(
                run_length(texts.lines(Path::new("a"), &text), |_| false),
                length,
                "{text}"
            );
        }
    }
}
