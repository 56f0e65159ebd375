//! Writes new expected output into a file's lines, in the clothing of the lines around it.

use std::collections::HashMap;

use crate::compare::text::printed_match;
use crate::extract::fence::Fence;
use crate::extract::python_outline::{Literal, Outline};
use crate::plan::inline::printed_lines;
use crate::plan::{Example, OutputSpan, Style};
use crate::text::split_lines;

/// Lines of a file, counted from 1, and what replaces them.
#[derive(Debug, Clone)]
pub struct Change {
    pub first_line: u32,
    pub count: u32,
    pub lines: Vec<String>,
}

pub struct Page<'t> {
    /// Each line with its ending.
    lines: Vec<(&'t str, &'t str)>,
    /// For a Python file.
    outline: Option<Outline>,
}

fn byte_of(text: &str, column: usize) -> usize {
    text.char_indices()
        .nth(column)
        .map_or(text.len(), |(byte, _)| byte)
}

/// Text as it must be written inside `literal` to keep its value.
fn escaped(text: &str, literal: &Literal) -> String {
    if literal.is_raw {
        return text.to_owned();
    }
    let quotes: String = literal
        .quote
        .chars()
        .flat_map(|quote| ['\\', quote])
        .collect();
    text.replace('\\', "\\\\").replace(&literal.quote, &quotes)
}

impl<'t> Page<'t> {
    pub fn new(text: &'t str, is_python: bool) -> Self {
        let lines: Vec<_> = split_lines(text).collect();
        let outline = is_python.then(|| {
            Outline::of(
                &lines
                    .iter()
                    .flat_map(|(line, _)| [line, "\n"])
                    .collect::<String>(),
            )
        });
        Self { lines, outline }
    }

    fn line(&self, number: u32) -> Option<&'t str> {
        Some(self.lines.get(number.checked_sub(1)? as usize)?.0)
    }

    fn literal_at(&self, line: u32) -> Option<&Literal> {
        let literals = &self.outline.as_ref()?.literals;
        literals.get(literals.partition_point(|literal| literal.last_line < line))
    }

    /// `None` if the example's expected output has no place of its own in this file.
    pub fn changes(&self, example: &Example, replacement: &str) -> Option<Vec<Change>> {
        let expected = example.expected.as_ref()?;
        if expected.style == Style::Printed {
            return self.printed(example, replacement);
        }
        let span = expected.span.as_ref()?;
        (!self.is_continued(span) && !self.would_read_as_options(span, replacement))
            .then_some(())?;
        let mut changes = self.grown_fence(span, replacement).unwrap_or_default();
        changes.push(self.rewritten(span, &expected.text, replacement)?);
        Some(changes)
    }

    /// Whether a backslash joins a line of the output to the file's next line.
    fn is_continued(&self, span: &OutputSpan) -> bool {
        let mut lines = (span.first_line - 1..span.first_line + span.count)
            .filter_map(|number| self.line(number));
        self.literal_at(span.margin.line)
            .is_some_and(|literal| !literal.is_raw)
            && lines.any(|line| (line.len() - line.trim_end_matches('\\').len()) % 2 == 1)
    }

    /// MyST takes dashes right under a directive's fence for the start of YAML.
    fn would_read_as_options(&self, span: &OutputSpan, new: &str) -> bool {
        let opening = span
            .fence
            .as_ref()
            .filter(|opening| opening.line + 1 == span.first_line);
        new.starts_with("---")
            && opening
                .and_then(|opening| self.line(opening.line))
                .is_some_and(|line| line.contains("{test"))
    }

    /// The MyST directives' fences that are open at a line, and any other that is innermost.
    fn fences_around(&self, number: u32) -> impl Iterator<Item = Fence> {
        let mut open: Vec<(Fence, bool)> = Vec::new();
        for line in self.lines[..number as usize - 1]
            .iter()
            .map(|(line, _)| line.trim_start_matches([' ', '\t', '>']))
        {
            if open.pop_if(|(fence, _)| fence.is_closed_by(line)).is_none()
                && open.last().is_none_or(|(_, nests)| *nests)
            {
                open.extend(
                    Fence::starting(line)
                        .map(|fence| (fence, line[fence.length..].starts_with('{'))),
                );
            }
        }
        open.into_iter().map(|(fence, _)| fence)
    }

    /// Only where each `#>` has one printed line to take.
    fn printed(&self, example: &Example, replacement: &str) -> Option<Vec<Change>> {
        let old = printed_lines(&example.source);
        (old.len() == replacement.lines().count()).then_some(())?;
        // A function prints when it is called, so its comments need not stand in the order of the output.
        let code: Vec<_> = example.source.lines().collect();
        let defines = code.iter().any(|line| {
            line.trim_start()
                .trim_start_matches("async ")
                .starts_with("def ")
        });
        if old.len() > 1
            && defines
            && old
                .iter()
                .any(|(index, _)| code[*index].starts_with([' ', '\t']))
        {
            return None;
        }
        let wrong = old.into_iter().zip(replacement.lines());
        let wrong = wrong.filter(|((_, old), new)| {
            !printed_match(&format!("{old}\n"), &format!("{new}\n"), example.flags)
        });
        let changes = wrong.map(|((index, old), new)| {
            let first_line = example.place_of(index).line;
            let (code, _) = self
                .line(first_line)?
                .rsplit_once(format!("#> {old}").trim_end())?;
            let new = self
                .literal_at(first_line)
                .map_or_else(|| new.to_owned(), |literal| escaped(new, literal));
            Some(Change {
                first_line,
                count: 1,
                lines: vec![format!("{code}#> {new}").trim_end().to_owned()],
            })
        });
        changes.collect()
    }

    /// What stands before the text on each new line: indentation and quote marks, but no list mark.
    fn margin(&self, span: &OutputSpan) -> Option<String> {
        let line = self.line(span.margin.line)?;
        let before = &line[..byte_of(line, span.margin.column as usize - 1)];
        if self.outline.is_some() {
            return Some(before[..before.len() - before.trim_start().len()].to_owned());
        }
        Some(before.replace(|mark: char| !"\t>%".contains(mark), " "))
    }

    fn rewritten(&self, span: &OutputSpan, old: &str, new: &str) -> Option<Change> {
        let margin = self.margin(span)?;
        let literal = self.literal_at(span.margin.line);
        // A docstring's quotes or a comment's end may share the example's last line.
        let last_number = span.first_line + span.count - 1;
        let last = self.line(last_number)?;
        let closing = match literal {
            Some(literal) if literal.last_line == last_number => {
                byte_of(last, literal.closing_column)
            }
            None if span.fence.is_none()
                && last.trim_end().ends_with("-->")
                && !old.trim_end().ends_with("-->") =>
            {
                last.trim_end().trim_end_matches("-->").trim_end().len()
            }
            _ => last.len(),
        };
        let body = |number| {
            if number == last_number {
                Some(&last[..closing])
            } else {
                self.line(number)
            }
        };
        // A line that stays keeps its very bytes.
        let kept: HashMap<_, _> = old
            .lines()
            .zip(span.first_line..)
            .filter_map(|(text, number)| Some((text, body(number)?)))
            .collect();
        let written = |text: &str| match (kept.get(text), literal) {
            (Some(line), _) => (*line).to_owned(),
            _ if text.is_empty() => margin.trim_end().to_owned(),
            (_, Some(literal)) => format!("{margin}{}", escaped(text, literal)),
            _ => format!("{margin}{text}"),
        };
        let mut change = Change {
            first_line: span.first_line,
            count: span.count,
            lines: new.split_terminator('\n').map(written).collect(),
        };
        if closing < last.len() {
            if span.count == 0 {
                change.lines.insert(0, last[..closing].to_owned());
                (change.first_line, change.count) = (last_number, 1);
            }
            let closer = &last[closing..];
            match change
                .lines
                .last_mut()
                .filter(|line| !line.ends_with(['"', '\'', '\\']) || !line.ends_with(&closer[..1]))
            {
                Some(line) => line.push_str(closer),
                None => change
                    .lines
                    .push(format!("{margin}{}", closer.trim_start())),
            }
        }
        Some(change)
    }

    /// Longer opening and closing lines, if the new output would close the fence and they would close no other.
    fn grown_fence(&self, span: &OutputSpan, new: &str) -> Option<Vec<Change>> {
        let opening = span.fence.as_ref()?;
        let line = self.line(opening.line)?;
        let fence = Fence::starting(&line[byte_of(line, opening.column as usize - 1)..])?;
        let longest = new
            .lines()
            .filter(|line| fence.is_closed_by(line))
            .map(|line| line.trim().len())
            .max()?;
        let would_close = |outer: Fence| {
            outer.mark == fence.mark && (fence.length + 1..=longest + 1).contains(&outer.length)
        };
        (!self.fences_around(opening.line).any(would_close)).then_some(())?;
        let closes = |number: &u32| {
            self.line(*number)
                .is_none_or(|line| fence.is_closed_by(line.trim_start_matches([' ', '\t', '>'])))
        };
        let closing = (span.first_line + span.count..).find(closes)?;
        let grown = |number| {
            let line = self.line(number)?;
            let (before, rest) =
                line.split_at(line.find(&fence.mark.to_string().repeat(fence.length))?);
            let marks = fence.mark.to_string().repeat(longest + 1);
            Some(Change {
                first_line: number,
                count: 1,
                lines: vec![format!(
                    "{before}{marks}{}",
                    rest.trim_start_matches(fence.mark)
                )],
            })
        };
        Some(
            [opening.line, closing]
                .into_iter()
                .filter_map(grown)
                .collect(),
        )
    }

    /// `changes` must be in order, without overlaps.
    pub fn with(&self, changes: &[Change]) -> String {
        let usual = self
            .lines
            .first()
            .map(|(_, ending)| *ending)
            .filter(|ending| !ending.is_empty())
            .unwrap_or("\n");
        let mut lines: Vec<(&str, &'t str)> = Vec::new();
        let mut next = 0;
        for change in changes {
            let first = change.first_line as usize - 1;
            lines.extend(&self.lines[next..first]);
            let model = self.lines[if change.count > 0 { first } else { first - 1 }].1;
            lines.extend(change.lines.iter().map(|line| (line.as_str(), model)));
            next = first + change.count as usize;
        }
        lines.extend(&self.lines[next..]);
        let ends_open = self
            .lines
            .last()
            .is_some_and(|(_, ending)| ending.is_empty());
        let ending = |index: usize, own: &'t str| match own {
            _ if index + 1 == lines.len() && ends_open => "",
            "" => usual,
            own => own,
        };
        lines
            .iter()
            .enumerate()
            .flat_map(|(index, (line, own))| [*line, ending(index, own)])
            .collect()
    }
}

/// In order. Two examples may each have grown the same fence, and the longer one wins.
pub fn ordered(mut changes: Vec<Change>) -> Option<Vec<Change>> {
    changes.sort_by_key(|change| {
        (
            change.first_line,
            change.count,
            std::cmp::Reverse(change.lines.concat().len()),
        )
    });
    changes.dedup_by(|later, earlier| {
        (later.first_line, later.count) == (earlier.first_line, earlier.count)
    });
    changes
        .windows(2)
        .all(|pair| pair[0].first_line + pair[0].count <= pair[1].first_line)
        .then_some(changes)
}
