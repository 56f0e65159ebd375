//! INI files as pytest reads them, with its own rules for comments and continued lines.

use std::collections::BTreeMap;

pub type Section = BTreeMap<String, String>;

/// The section of that name, if there is one. The error is the number of a line that pytest
/// would refuse.
pub fn section(text: &str, wanted: &str) -> Result<Option<Section>, usize> {
    let mut sections: BTreeMap<&str, Section> = BTreeMap::new();
    let (mut section, mut key) = (None, None);
    for (line, number) in text.lines().zip(1_usize..) {
        let line = line.trim_end();
        if line.is_empty() || line.trim_start().starts_with(['#', ';']) {
            continue;
        }
        if let Some(name) = section_name(line) {
            sections.entry(name).or_default();
            (section, key) = (Some(name), None);
            continue;
        }
        let values = sections.entry(section.ok_or(number)?).or_default();
        if line.starts_with([' ', '\t', '[']) {
            let value = key.and_then(|key| values.get_mut(key)).ok_or(number)?;
            value.push('\n');
            value.push_str(line.trim());
        } else {
            let (name, value) = line.split_once(['=', ':']).ok_or(number)?;
            values.insert(name.trim().to_owned(), value.trim().to_owned());
            key = Some(name.trim());
        }
    }
    Ok(sections.remove(wanted))
}

fn section_name(line: &str) -> Option<&str> {
    let without_comment = line.split(['#', ';']).next()?.trim_end();
    without_comment.strip_prefix('[')?.strip_suffix(']')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_value_of_a_key() {
        let cases = [
            ("[pytest]\nk = a b", Ok(Some("a b"))),
            ("[pytest] # ours\nk: a", Ok(Some("a"))),
            (
                "[pytest]\nk =\n  a\n\n  # b\n; c\n\td = e",
                Ok(Some("\na\nd = e")),
            ),
            ("[testenv:pytest]\nk = a", Ok(None)),
            ("# [pytest]\n[tox]\nk =\n  [pytest]", Ok(None)),
            ("k = a", Err(1)),
            ("[pytest]\n  a", Err(2)),
            ("[pytest]\nk", Err(2)),
        ];
        for (text, expected) in cases {
            let found = section(text, "pytest");
            let value = found
                .as_ref()
                .map(|found| found.as_ref().map(|keys| keys["k"].as_str()));
            assert_eq!(value.map_err(|line| *line), expected, "{text}");
        }
    }
}
