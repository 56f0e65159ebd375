//! Finds the fix for a statement that goes on under `>>>`, or under no prompt, where `...` belongs.

use crate::compare::cause::Cause;
use crate::diagnostic::{Edit, Fix};
use crate::outcome::{CheckedDocument, Outcome, Report};
use crate::plan::{Example, Kind, Style};
use crate::python::lexer::{self, Lexer};
use crate::python::likeness::{self, Likeness};
use crate::text::{FileLines, Place};

const PROMPT: &str = ">>> ";
const CONTINUATION: &str = "... ";
/// Each further line has the whole statement read again.
const MOST_LINES: usize = 300;

/// Gives each example that does not compile for that reason its fix.
pub fn offer_continuations(report: &mut Report) {
    for checked in &mut report.documents {
        if checked.wrong().any(has_syntax_error) {
            offer_in(checked);
        }
    }
}

fn has_syntax_error(outcome: &Outcome) -> bool {
    outcome.verdict.cause() == Some(Cause::Syntax) && is_plain_prompt(&outcome.example)
}

fn is_plain_prompt(example: &Example) -> bool {
    example.kind == Kind::Prompt && example.cell.is_none() && example.style() == Some(Style::Prompt)
}

fn offer_in(checked: &mut CheckedDocument) {
    let texts = checked.document.texts();
    let mut lines = FileLines::new(&texts, &checked.files);
    let outcomes = &mut checked.outcomes;
    // The example that has the last fix, and the last line which that fix changes.
    let mut last_fixed: Option<(Place, u32)> = None;
    for index in 0..outcomes.len() {
        if !has_syntax_error(&outcomes[index]) {
            continue;
        }
        let place = outcomes[index].example.place.clone();
        let is_covered = |(start, end): &&(Place, u32)| {
            start.path == place.path && (start.line..=*end).contains(&place.line)
        };
        let cause = last_fixed
            .as_ref()
            .filter(is_covered)
            .map(|(start, _)| start.clone());
        let mut fix = None;
        if cause.is_none() {
            // The statement above may be whole without this line, and so have passed.
            let goes_on = index > 0 && continues_suite(&outcomes[index].example.source);
            fix = fix_for(&outcomes[index - usize::from(goes_on)].example, &mut lines);
        }
        let last_edit = fix.as_ref().and_then(|fix| fix.edits.last());
        match last_edit.map(|edit| edit.span.start.line) {
            Some(end) if end >= place.line => last_fixed = Some((place, end)),
            _ => fix = None,
        }
        if let Some(failure) = outcomes[index].verdict.failure_mut() {
            failure.follows = cause.or(failure.follows.take());
            if fix.is_some() {
                failure.hint = Some("a statement's further lines need the prompt `...`".to_owned());
                failure.fix = fix;
            }
        }
    }
}

/// What the code so far needs or allows below it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    /// A bracket is open, or the line ends in a backslash.
    Open,
    /// A long string is open, in which a bare line's indentation has no one reading.
    InString,
    /// After a colon or a decorator.
    NeedsSuite,
    /// It is a whole compound statement, which may go on.
    InSuite,
    Whole,
}

fn ending_of(code: &str) -> Ending {
    let mut lexer = Lexer::new(code);
    let (mut first, mut last, mut last_line_start) = (None, None, None);
    let mut starts_line = true;
    for token in lexer
        .by_ref()
        .filter(|token| token.kind != lexer::Kind::Comment)
    {
        if token.kind == lexer::Kind::Newline {
            starts_line = true;
            continue;
        }
        first.get_or_insert(token.text);
        if std::mem::take(&mut starts_line) {
            last_line_start = Some(token.text);
        }
        last = Some(token);
    }
    let Some(last) = last else {
        return Ending::Whole;
    };
    let compound = [
        "@", "async", "class", "def", "for", "if", "match", "try", "while", "with",
    ];
    if last.kind == (lexer::Kind::String { closed: false }) {
        Ending::InString
    } else if lexer.open_brackets > 0 || code.trim_end().ends_with('\\') {
        Ending::Open
    } else if last.text == ":" || last_line_start == Some("@") {
        Ending::NeedsSuite
    } else if first.is_some_and(|first| compound.contains(&first)) {
        Ending::InSuite
    } else {
        Ending::Whole
    }
}

/// No statement can start so.
fn continues_suite(code: &str) -> bool {
    let first_word = code.split([' ', ':']).next().unwrap_or_default();
    code.starts_with(' ') || matches!(first_word, "else" | "elif" | "except" | "finally")
}

/// `None` unless the lines below make the example one whole statement.
fn fix_for(example: &Example, lines: &mut FileLines<'_>) -> Option<Fix> {
    if !is_plain_prompt(example) {
        return None;
    }
    let mut code = example.source.to_string();
    let start = &example.place;
    let last_line = example.place_of(code.lines().count().checked_sub(1)?).line;
    let mut edits = Vec::new();
    // Whether bare lines are indented as if their prompts were only invisible.
    let mut leave_room = None;
    for number in (last_line + 1..).take(MOST_LINES) {
        let Some(text) = after_margin(lines.line(&start.path, number), start.column) else {
            break;
        };
        let ending = ending_of(&code);
        let place = start.on_line(number);
        let added = if text.starts_with(CONTINUATION) || text.trim_end() == "..." {
            text.get(CONTINUATION.len()..).unwrap_or_default()
        } else if let Some(rest) = text.strip_prefix(PROMPT) {
            match ending {
                Ending::Open | Ending::InString | Ending::NeedsSuite => {}
                Ending::InSuite if continues_suite(rest) => {}
                Ending::InSuite | Ending::Whole => break,
            }
            edits.push(Edit::new(place, PROMPT, CONTINUATION));
            rest
        } else {
            let indent = text.len() - text.trim_start_matches(' ').len();
            let has_room =
                indent > PROMPT.len() || (indent == PROMPT.len() && ending == Ending::Open);
            let has_room = *leave_room.get_or_insert(has_room) && indent >= PROMPT.len();
            let (blanks, rest) = text.split_at(if has_room { PROMPT.len() } else { 0 });
            match ending {
                Ending::Open | Ending::NeedsSuite => {}
                // Output may be indented too.
                Ending::InSuite if continues_suite(rest) && is_no_output(rest) => {}
                Ending::InSuite | Ending::InString | Ending::Whole => break,
            }
            edits.push(Edit::new(place, blanks, CONTINUATION));
            rest
        };
        code.extend([added, "\n"]);
    }
    let is_python = likeness::of_block(&code) != Likeness::NotPython;
    (is_python && !edits.is_empty()).then_some(Fix {
        edits,
        is_certain: true,
    })
}

/// What stands from the prompt's column on. `None` if nothing does, or if the line is less indented.
fn after_margin(line: &str, column: u32) -> Option<&str> {
    let (margin, text) = line.split_at_checked(column as usize - 1)?;
    let is_margin = margin.chars().all(|mark| matches!(mark, ' ' | '\t' | '>'));
    (is_margin && !text.trim().is_empty()).then_some(text)
}

fn is_no_output(line: &str) -> bool {
    let first_word = line
        .trim_start()
        .split([' ', ':'])
        .next()
        .unwrap_or_default();
    let keywords = [
        "break", "continue", "elif", "else", "except", "finally", "pass", "raise", "return", "try",
        "yield",
    ];
    likeness::is_statement(line)
        || keywords.contains(&first_word)
        || line.trim_start().starts_with('@')
}
