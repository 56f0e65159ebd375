//! xdoctest's looser grammar, and how it divides a docstring.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::prompts::{PROMPT_WIDTH, Statement};
use super::skip_reason::SkipReason;
use crate::extract::end_of;
use crate::extract::fence::Fence;
use crate::extract::python_lexer::{Kind, Lexer};
use crate::text::Line;

fn has_prompt(line: &Line<'_>, prompt: &str) -> bool {
    line.text
        .trim_start()
        .strip_prefix(prompt)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
}

/// What the lines of a statement have left open so far.
#[derive(Default)]
struct Open {
    brackets: usize,
    /// The quotes of an unfinished string.
    string: String,
    backslash: bool,
}

impl Open {
    fn read(&mut self, line: &str) {
        let text = format!("{}{line}\n", std::mem::take(&mut self.string));
        let mut lexer = Lexer::new(&text);
        lexer.open_brackets = self.brackets;
        let last = lexer.by_ref().last();
        self.brackets = lexer.open_brackets;
        self.backslash = line.ends_with('\\')
            && last
                .as_ref()
                .is_none_or(|token| token.kind != Kind::Newline);
        if let Some(token) = last.filter(|token| token.kind == Kind::String { closed: false }) {
            let quoted = token.text.trim_start_matches(char::is_alphabetic);
            let is_triple = quoted.starts_with("'''") || quoted.starts_with("\"\"\"");
            self.string = format!("{} ", &quoted[..if is_triple { 3 } else { 1 }]);
        }
    }

    fn any(&self) -> bool {
        self.brackets > 0 || !self.string.is_empty() || self.backslash
    }
}

/// For each line: whether the next line of code from there on belongs to a compound statement before it.
fn continuations(lines: &[Line<'_>]) -> Vec<bool> {
    let mut continues = vec![false; lines.len() + 1];
    for (index, line) in lines.iter().enumerate().rev() {
        let code = line.skip(line.indent() + PROMPT_WIDTH).text;
        let word = code
            .split(|part: char| !part.is_alphanumeric() && part != '_')
            .next();
        continues[index] = (has_prompt(line, ">>>") || has_prompt(line, "..."))
            && match code.trim().is_empty() || code.starts_with('#') {
                true => continues[index + 1],
                false => {
                    code.starts_with([' ', '\t'])
                        || matches!(word, Some("else" | "elif" | "except" | "finally"))
                }
            };
    }
    continues
}

/// Reads the source of the statement that `lines` starts with.
fn source<'a>(lines: &[Line<'a>], continues: &[bool]) -> Vec<Line<'a>> {
    let indent = lines[0].indent();
    let mut source = Vec::new();
    let mut open = Open::default();
    let mut decorating = false;
    for (index, line) in lines.iter().enumerate() {
        let prompted =
            line.indent() == indent && (has_prompt(line, ">>>") || has_prompt(line, "..."));
        let belongs = if index == 0 || !open.string.is_empty() {
            true
        } else if has_prompt(line, "...") {
            // A bare `...` straight after a whole statement is expected output.
            prompted
                && (open.any() || line.text.trim() != "..." || has_prompt(&lines[index - 1], "..."))
        } else if open.any() {
            prompted || line.indent() > indent && !line.is_blank()
        } else {
            prompted && (decorating || continues[index])
        };
        if !belongs {
            break;
        }
        let code = line.skip(if prompted {
            indent + PROMPT_WIDTH
        } else {
            line.indent().min(indent + PROMPT_WIDTH)
        });
        if !open.any() {
            decorating = code.text.starts_with('@');
        }
        open.read(code.text);
        source.push(code);
    }
    source
}

pub fn parse<'a>(lines: &[Line<'a>]) -> Vec<Statement<'a>> {
    let mut statements = Vec::new();
    let mut start = end_of(lines, 0, |line| has_prompt(line, ">>>"));
    let mut run = 0;
    let continues = continuations(lines);
    while let Some(first) = lines.get(start) {
        let indent = first.indent();
        let source = source(&lines[start..], &continues[start..]);
        let want_start = start + source.len();
        let end = end_of(lines, want_start, |line| {
            let closes_fence = Fence::starting(line.text)
                .is_some_and(|fence| fence.mark == '`' && fence.is_closed_by(line.text));
            line.is_blank() || has_prompt(line, ">>>") || line.indent() < indent || closes_fence
        });
        let want = lines[want_start..end]
            .iter()
            .map(|line| line.skip(indent))
            .collect();
        statements.push(Statement {
            prompt: first.skip(indent),
            source,
            want,
            run,
            fault: None,
        });
        start = end_of(lines, end, |line| has_prompt(line, ">>>"));
        run += usize::from(start > end);
    }
    statements
}

pub fn is_disabled(first: &Statement<'_>) -> bool {
    static DISABLING: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?i)^\s*#\s*(DISABLE|UNSTABLE|FAILING|SCRIPT|SLOW_DOCTEST)").expect("valid")
    });
    DISABLING.is_match(first.source[0].text)
}

/// A part of a docstring.
pub struct Section<'l, 'a> {
    pub lines: &'l [Line<'a>],
    /// It starts a namespace of its own.
    pub is_separate: bool,
    pub skip: Option<SkipReason>,
}

/// With Google-style example sections, each is a test and the rest is prose; without, the docstring is one test.
pub fn sections<'l, 'a>(lines: &'l [Line<'a>]) -> Vec<Section<'l, 'a>> {
    const EXAMPLES: [&str; 5] = ["Example", "Examples", "Doctest", "Script", "Benchmark"];
    const IGNORED: [&str; 7] = [
        "disabledoctest:",
        "disableexample:",
        "skipdoctest:",
        "ignore:",
        "script:",
        "benchmark:",
        "sympy:",
    ];
    let is_example = |part: &[Line<'a>]| {
        let title = part[0].text.trim_end();
        title.ends_with(':')
            && EXAMPLES.contains(&title.trim_end_matches([':', ' ']))
            && part
                .get(1)
                .is_some_and(|next| next.is_blank() || next.indent() > 0)
            && part.iter().any(|line| has_prompt(line, ">>>"))
    };
    // A section's title on the docstring's first line has lost its body's indentation.
    if lines.len() > 1
        && !lines[0].is_blank()
        && lines[1].indent() == 0
        && EXAMPLES.contains(&lines[0].text.trim_end_matches(':'))
    {
        return vec![Section {
            lines,
            is_separate: false,
            skip: None,
        }];
    }
    let parts: Vec<_> = lines
        .chunk_by(|_, next| next.is_blank() || next.indent() > 0)
        .collect();
    if parts.iter().any(|part| is_example(part)) {
        let skip = |part| (!is_example(part)).then_some(SkipReason::OutsideExampleSections);
        return parts
            .into_iter()
            .map(|lines| Section {
                lines,
                is_separate: true,
                skip: skip(lines),
            })
            .collect();
    }
    let mut sections = Vec::new();
    let mut rest = lines;
    while !rest.is_empty() {
        let title = end_of(rest, 0, |line| {
            !has_prompt(line, ">>>")
                && IGNORED
                    .iter()
                    .any(|name| line.text.trim_end().to_lowercase().ends_with(name))
        });
        let start = end_of(rest, title + 1, |line| !line.is_blank());
        let is_run = rest.get(start).is_some_and(|line| has_prompt(line, ">>>"));
        let end = if is_run {
            end_of(rest, start, Line::is_blank)
        } else {
            start
        };
        sections.push(Section {
            lines: &rest[..start],
            is_separate: false,
            skip: None,
        });
        sections.push(Section {
            lines: &rest[start..end],
            is_separate: false,
            skip: Some(SkipReason::InIgnoredSection),
        });
        rest = &rest[end..];
    }
    sections
}
