//! Reads markers from comments and info strings: docheck's own, or else other tools'.

use super::foreign;
use super::marks::{GroupChoice, Instruction, Marks, Reach};
use super::words::{Word, split_words};
use crate::diagnostic::{Code, Diagnostic, Message};
use crate::flags::FlagChange;
use crate::plan::model::example::Kind;
use crate::plan::model::skip_reason::SkipReason;
use crate::settings::values::Seconds;
use crate::text::Line;

const NAMES: [&str; 15] = [
    "ignore", "no_run", "run", "raises", "isolated", "group", "output", "timeout", "stdin",
    "requires", "skipif", "serial", "setup", "cleanup", "save_as",
];

const SERIAL_MISPLACED: &str = "`serial` covers a whole document: write `docheck-file: serial`";

/// A comment that holds markers.
pub struct MarkerComment<'a> {
    /// Its first line of text.
    pub line: Line<'a>,
    /// With a fault, this skips what the comment would have covered.
    pub instruction: Instruction<'a>,
    pub fault: Option<Diagnostic>,
}

/// `None` for an ordinary comment.
pub fn read_comment<'a>(comment: &[Line<'a>]) -> Option<MarkerComment<'a>> {
    let start = comment.iter().position(|line| !line.is_blank())?;
    let line = comment[start];
    let body = &comment[start + 1..];
    let Some((reach, words)) = split_prefix(line.text) else {
        let instruction = foreign::read_comment(line.text, body)?;
        return Some(MarkerComment {
            line,
            instruction,
            fault: None,
        });
    };
    let (instruction, fault) = match read_own_comment(line, reach, words, body) {
        Ok(instruction) => (instruction, None),
        Err(fault) => (Instruction::Mark(reach, Marks::faulty()), Some(*fault)),
    };
    Some(MarkerComment {
        line,
        instruction,
        fault,
    })
}

/// How far a comment that starts with `docheck:` or `docheck-file:` reaches, and its other words.
fn split_prefix(text: &str) -> Option<(Reach, &str)> {
    let (prefix, words) = text.trim().split_once(':')?;
    let reach = match prefix.trim_end().to_lowercase().as_str() {
        "docheck" => Reach::Block,
        "docheck-file" | "docheck_file" => Reach::Document,
        _ => return None,
    };
    Some((reach, words.trim_start_matches(':')))
}

fn read_own_comment<'a>(
    first: Line<'a>,
    reach: Reach,
    first_words: &str,
    body: &[Line<'a>],
) -> Result<Instruction<'a>, Box<Diagnostic>> {
    let mut marks = Marks::default();
    read_words(first_words, &mut marks)
        .map_err(|cause| first.diagnostic(Code::BadMarker, cause))?;
    if marks.hidden.is_some() {
        if body.iter().all(Line::is_blank) {
            return Err(first
                .diagnostic(
                    Code::BadMarker,
                    "`setup` and `cleanup` need their code on the following lines of the comment",
                )
                .into());
        }
        return Ok(Instruction::hidden(marks, body));
    }
    for line in body {
        read_words(line.text, &mut marks)
            .map_err(|cause| line.diagnostic(Code::BadMarker, cause))?;
    }
    if reach == Reach::Block && marks.serial {
        return Err(first.diagnostic(Code::BadMarker, SERIAL_MISPLACED).into());
    }
    for (name, is_set) in [
        ("output", marks.output),
        ("save_as", marks.save_as.is_some()),
    ] {
        if reach == Reach::Document && is_set {
            let message = format!("`{name}` marks one block, not a document");
            return Err(first.diagnostic(Code::BadMarker, message).into());
        }
    }
    Ok(Instruction::Mark(reach, marks))
}

/// Words that are neither markers nor nearly so belong to the renderer.
pub fn read_info_string(attributes: &str) -> Result<Marks, Message> {
    let words = split_words(attributes);
    let mut marks = foreign::markdown_exec(&words);
    for mut word in words {
        word.name = word.name.trim_start_matches('.').to_owned();
        if let Some(foreign_marks) = foreign::read_word(&word) {
            marks.add(&foreign_marks);
        } else if looks_like_flag(&word.name) || looks_like_marker(&word.name) {
            read_word(&word, &mut marks)?;
        }
    }
    if marks.hidden.is_some() {
        return Err("`setup` and `cleanup` go in a comment, with their code".into());
    }
    if marks.serial {
        return Err(SERIAL_MISPLACED.into());
    }
    Ok(marks)
}

pub fn looks_like_flag(word: &str) -> bool {
    word.strip_prefix(['+', '-'])
        .is_some_and(|name| name.starts_with(char::is_uppercase))
}

/// Whether the word spells a marker, or nearly does.
pub fn looks_like_marker(word: &str) -> bool {
    /// One edit turns these into ordinary words, such as `groups`.
    const SHORT_NAMES: [&str; 3] = ["run", "setup", "group"];
    // Some renderers take a title without quotes, as in `python Run the server`.
    let is_title = word
        .strip_prefix(char::is_uppercase)
        .is_some_and(|rest| rest.chars().all(char::is_lowercase));
    if is_title {
        return false;
    }
    let letters_of = |text: &str| text.to_lowercase().replace(['-', '_'], "");
    let word = letters_of(word);
    NAMES.iter().any(|name| {
        let allowed_edits = if SHORT_NAMES.contains(name) { 0 } else { 1 };
        let is_of_like_length = name.len().abs_diff(word.len()) <= 2;
        is_of_like_length && strsim::osa_distance(&letters_of(name), &word) <= allowed_edits
    })
}

fn read_words(text: &str, marks: &mut Marks) -> Result<(), Message> {
    for word in split_words(text) {
        read_word(&word, marks)?;
    }
    Ok(())
}

fn read_word(word: &Word, marks: &mut Marks) -> Result<(), Message> {
    let name = word.name.as_str();
    if word.lacks_closing_quote {
        return Err(format!("the value of `{name}` has no closing quote").into());
    }
    match (name, word.value.as_deref()) {
        ("ignore", None) => marks.skip = Some(SkipReason::Marked("ignore".into())),
        ("no_run", None) => marks.no_run = true,
        ("run", None) => marks.run = true,
        ("isolated", None) => marks.group = Some(GroupChoice::Isolated),
        ("output", None) => marks.output = true,
        ("serial", None) => marks.serial = true,
        ("setup", None) => marks.hidden = Some(Kind::Setup),
        ("cleanup", None) => marks.hidden = Some(Kind::Cleanup),
        ("raises", class) => marks.raises = Some(class.unwrap_or("").into()),
        ("stdin", Some(text)) => marks.stdin = Some(text.into()),
        ("group" | "timeout" | "stdin" | "requires" | "skipif" | "save_as", None | Some("")) => {
            return Err(format!("the marker `{name}` needs a value, as in `{name}=...`").into());
        }
        ("group", Some(group)) => marks.group = Some(GroupChoice::Named(group.to_owned())),
        ("save_as", Some(file)) => marks.save_as = Some(file.into()),
        ("timeout", Some(seconds)) => {
            let seconds = seconds
                .parse::<Seconds>()
                .map_err(|cause| format!("`timeout={seconds}`: {cause}"))?;
            marks.timeout = Some(seconds.duration());
        }
        ("requires", Some(list)) => marks.add(&Marks::requiring_all(list)),
        ("skipif", Some(expression)) => {
            let reason = SkipReason::SkipIfMarker(expression.into());
            marks.add(&Marks::skipping_if(expression.to_owned(), reason));
        }
        (_, None) if name.starts_with(['+', '-']) => {
            marks.flags = marks.flags.then(FlagChange::parse_word(name)?);
        }
        _ => return Err(why_unreadable(name)),
    }
    Ok(())
}

fn why_unreadable(name: &str) -> Message {
    if NAMES.contains(&name) {
        format!("the marker `{name}` takes no value").into()
    } else if FlagChange::parse_word(name).is_ok() {
        format!("a flag needs its sign: `+{name}`").into()
    } else {
        Message::from(format!("unknown marker `{name}`")).with_nearest(name, NAMES)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::testing::outline;

    #[test]
    fn an_info_string_may_hold_the_renderers_words() {
        for attributes in [
            "title=\"ignore me\"",
            "Run the server",
            "groups",
            "linenums=1 -n",
        ] {
            let marks = read_info_string(attributes).unwrap();
            assert!(
                marks.skip.is_none() && !marks.run && marks.group.is_none(),
                "{attributes}"
            );
        }
    }

    #[test]
    fn a_faulty_info_string_names_its_fault() {
        let cases = [
            ("no-run", "unknown marker `no-run`; did you mean `no_run`?"),
            ("ignore=1", "the marker `ignore` takes no value"),
            (
                "group",
                "the marker `group` needs a value, as in `group=...`",
            ),
            ("stdin='a", "the value of `stdin` has no closing quote"),
            (
                "+ELIPSIS",
                "unknown flag `ELIPSIS`; did you mean `ELLIPSIS`?",
            ),
            (
                "setup",
                "`setup` and `cleanup` go in a comment, with their code",
            ),
            ("serial", SERIAL_MISPLACED),
        ];
        for (attributes, message) in cases {
            assert_eq!(
                read_info_string(attributes).unwrap_err().to_string(),
                message
            );
        }
    }

    #[test]
    fn a_comment_covers_the_next_block_or_the_document() {
        let cases: [(&str, &[&str]); 5] = [
            ("a remark", &["2 code", "6 code", "9 code"]),
            ("docheck: no_run", &["2 code", "6 code, compiled", "9 code"]),
            (
                "docheck-file: no_run",
                &["2 code, compiled", "6 code, compiled", "9 code, compiled"],
            ),
            ("docheck: group=g", &["2 code", "9 code", "6 code in g"]),
            (
                "docheck: SKIP",
                &[
                    "2 code",
                    "6 code, skipped: its marker has a problem",
                    "9 code",
                    "4 problem: a flag needs its sign: `+SKIP`",
                ],
            ),
        ];
        for (comment, examples) in cases {
            let page = format!("```py\na\n```\n<!-- {comment} -->\n```py\nb\n```\n```py\nc\n```\n");
            assert_eq!(outline("a.md", &page, ""), examples, "{comment}");
        }
    }
}
