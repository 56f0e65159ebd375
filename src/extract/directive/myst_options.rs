//! A MyST directive's options. They look like YAML, but each value is a string, and much that a
//! YAML parser refuses is allowed.

use std::collections::BTreeMap;

use super::options::{Header, Options, split_entry};
use crate::python::literal::read_escape;
use crate::text::{Line, dedent, end_of};

pub(crate) fn read(lines: &[Line<'_>]) -> Header {
    let is_dashes = |line: &Line<'_>| line.text.starts_with("---");
    if lines.first().is_some_and(is_dashes) {
        let closing = end_of(lines, 1, is_dashes);
        if closing < lines.len() {
            let mut entries = lines[1..closing].to_vec();
            dedent(&mut entries);
            return Header {
                options: read_entries(&entries),
                length: closing + 1,
            };
        }
    }
    // The other spelling is the same text, with a colon before each line.
    let continues_nothing = lines
        .first()
        .is_some_and(|first| first.text.trim_start().starts_with(": "));
    let length = if continues_nothing {
        0
    } else {
        end_of(lines, 0, |line| !is_option_line(line.text))
    };
    let entries: Vec<_> = lines[..length]
        .iter()
        .map(|line| line.trim_start().skip(1))
        .collect();
    Header {
        options: read_entries(&entries),
        length,
    }
}

/// MyST takes any line that starts with a colon. One that makes no sense stays in the body here,
/// where it is a syntax error and not an option lost in silence.
fn is_option_line(text: &str) -> bool {
    let Some(entry) = text.trim_start().strip_prefix(':') else {
        return false;
    };
    entry.starts_with([' ', '#']) || split_entry(entry).is_some()
}

fn read_entries(lines: &[Line<'_>]) -> Options {
    // The last of two entries counts.
    let mut options = BTreeMap::new();
    // The items of a list need not be indented.
    let continues = |line: &Line<'_>| {
        line.is_blank() || line.text.starts_with([' ', '#']) || line.text.starts_with("- ")
    };
    for entry in lines.chunk_by(|_, next| continues(next)) {
        let Some((key, first_line)) = split_entry(entry[0].text) else {
            continue;
        };
        let key = key.trim_matches(['"', '\'']);
        options.insert(key.to_owned(), read_value(first_line, &entry[1..]));
    }
    options.into_iter().collect()
}

fn read_value(first_line: &str, below: &[Line<'_>]) -> String {
    let style = without_comment(first_line).trim_end_matches(['-', '+']);
    if style == "|" || style == ">" {
        let mut block = below[..end_of(below, 0, |line| line.text.starts_with('#'))].to_vec();
        dedent(&mut block);
        let texts: Vec<_> = block.iter().map(|line| line.text).collect();
        let separator = if style == "|" { "\n" } else { " " };
        return texts.join(separator).trim_end().to_owned();
    }

    let mut texts = vec![first_line];
    texts.extend(below.iter().map(|line| line.text.trim()));
    texts.retain(|text| !text.is_empty() && !text.starts_with('#'));
    if let Some(value) = unquote(&texts.join(" ")) {
        return value;
    }
    let plain: Vec<_> = texts.into_iter().map(without_comment).collect();
    plain.join(" ")
}

fn without_comment(text: &str) -> &str {
    text.split_once(" #")
        .map_or(text, |(value, _)| value.trim_end())
}

/// The value of a quoted string, if nothing but a comment follows it.
fn unquote(text: &str) -> Option<String> {
    let quote @ ('"' | '\'') = text.chars().next()? else {
        return None;
    };
    let mut value = String::new();
    let mut rest = &text[1..];
    loop {
        let character = rest.chars().next()?;
        let length = if quote == '\'' && rest.starts_with("''") {
            value.push('\'');
            2
        } else if quote == '"'
            && let Some(escape) = read_escape(rest)
        {
            // YAML's usual escapes are Python's.
            value.extend(escape.value);
            escape.length
        } else if character == quote {
            break;
        } else {
            value.push(character);
            character.len_utf8()
        };
        rest = &rest[length..];
    }
    let after = rest[1..].trim_start();
    if after.is_empty() || after.starts_with('#') {
        Some(value)
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use crate::text::Texts;

    #[test]
    fn a_value_is_what_myst_makes_of_it() {
        let cases = [
            (":a: +B  # why", "+B"),
            (":a: b#c", "b#c"),
            (":a: # why", ""),
            (":# why\n:a: b\n:  c", "b c"),
            (r#":a: "'b' < \"c\" # \u00e9" # why"#, r#"'b' < "c" # é"#),
            (r":a: 'it''s \n'", r"it's \n"),
            (":a: b\n:a: c", "c"),
            ("---\n# why\n\"a\":\n  b # why\n\n# why\n---", "b"),
            ("---\n  a: | # why\n    b # c\n     d\n---", "b # c\n d"),
            ("----\na: >-\n  b\n  c\n----", "b c"),
        ];
        for (header, value) in cases {
            let texts = Texts::default();
            let text = format!("{header}\nbody");
            let lines = texts.lines(Path::new("a.md"), &text);
            let found = super::read(&lines);
            assert_eq!(
                found.options,
                [("a".to_owned(), value.to_owned())],
                "{header}"
            );
            assert_eq!(lines[found.length].text, "body", "{header}");
        }
    }
}
