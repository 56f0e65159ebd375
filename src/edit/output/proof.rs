//! Decides whether the old lines that new output would replace were output themselves.
//!
//! Whatever stands right under an example is read as its output, and nothing marks where that ends.
//! So a line goes only if one of these shows that it was output:
//!
//! - the old lines are together one Python value, under an expression;
//! - a new line takes its place, and it reads as data;
//! - it is of a kind with the lines that are printed.
//!
//! A refusal costs the user a second look, whereas a wrong guess loses their words.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use regex_lite::Regex;

use super::kinds::Kinds;
use super::prose::{Writing, remark_mark, words, writing_in_each};
use crate::compare::exception;
use crate::compare::text::{BLANKLINE, ELLIPSIS};
use crate::python::likeness;

#[derive(Debug, Clone, Copy)]
pub struct Setting {
    pub surroundings: Surroundings,
    pub is_under_expression: bool,
    pub is_under_command: bool,
}

/// How likely prose is to stand where the output does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Surroundings {
    /// A docstring or a paragraph, where prose goes on right after the example.
    Prose,
    /// A fenced transcript.
    Code,
    /// A block or comment that holds only output.
    Output,
}

/// What becomes of an old line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Fate {
    Kept,
    /// By the new line at this index.
    Replaced(usize),
    Dropped,
}

/// The index of the first line of `old` that would go and may not be output, with what it looks like.
pub fn unproven_line(old: &str, new: &str, setting: Setting) -> Option<(usize, Option<Writing>)> {
    let old_lines: Vec<_> = old.lines().map(str::trim).collect();
    let new_lines: Vec<_> = new.lines().map(str::trim).collect();
    let fates = fates(&old_lines, &new_lines);
    let last_kept = fates.iter().rposition(|fate| *fate == Fate::Kept);
    // As far as an exception's first line, a traceback is the interpreter's words.
    let traceback_length = exception::shown_in(old).map_or(0, |shown| shown.length_to_headline());
    let is_one_value = setting.is_under_expression && likeness::is_value(old);
    let output = Output::new(&new_lines, &old_lines);

    for (index, writing) in writing_in_each(&old_lines).into_iter().enumerate() {
        let line = OldLine {
            text: old_lines[index],
            fate: fates[index],
            is_first: index == 0,
            is_amid_output: setting.surroundings == Surroundings::Output || last_kept > Some(index),
        };
        if line.fate == Fate::Kept {
            continue;
        }
        if remark_mark(line.text).is_some_and(|mark| !output.remark_marks.contains(&mark)) {
            return Some((index, Some(Writing::Remark)));
        }
        if is_one_value || index < traceback_length || is_notation(line.text, setting) {
            continue;
        }
        let is_proven = match writing {
            Some(writing) => output.accounts_for_writing(line, writing, setting.surroundings),
            None => output.accounts_for_data(line, setting),
        };
        if !is_proven {
            return Some((index, writing));
        }
    }
    None
}

#[derive(Clone, Copy)]
struct OldLine<'t> {
    text: &'t str,
    fate: Fate,
    is_first: bool,
    /// More output follows it. Prose comes after the output, not amid it.
    is_amid_output: bool,
}

/// The marks with which docs write output down: a gap, an empty line, an exit status.
fn is_notation(line: &str, setting: Setting) -> bool {
    let in_brackets = line
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    let is_exit_status =
        setting.is_under_command && in_brackets.is_some_and(|it| it.parse::<u8>().is_ok());
    matches!(line, "" | BLANKLINE | ELLIPSIS) || is_exit_status
}

/// As in `<Response [200]>`, and unlike a link, a tag or a comment in such brackets.
fn is_repr_in_brackets(line: &str) -> bool {
    static REPR: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^<[A-Za-z_][\w.]*(:? |[(\[]).*>$").expect("valid"));
    REPR.is_match(line)
}

/// Pairs old and new lines in order, in one pass.
fn fates(old: &[&str], new: &[&str]) -> Vec<Fate> {
    let in_old: HashSet<_> = old.iter().collect();
    let mut positions: HashMap<&str, Vec<usize>> = HashMap::new();
    for (index, line) in new.iter().enumerate() {
        positions.entry(line).or_default().push(index);
    }
    let mut next = 0;
    let mut fates = Vec::new();
    for line in old {
        if let Some(positions) = positions.get(line) {
            if let Some(position) = positions.get(positions.partition_point(|at| *at < next)) {
                next = position + 1;
            }
            fates.push(Fate::Kept);
        } else if new
            .get(next)
            .is_some_and(|candidate| !in_old.contains(candidate))
        {
            fates.push(Fate::Replaced(next));
            next += 1;
        } else {
            fates.push(Fate::Dropped);
        }
    }
    fates
}

fn shares_half(line: &str, others: &HashSet<&str>) -> bool {
    let shared = words(line).filter(|word| others.contains(word)).count();
    shared > 0 && shared * 2 >= words(line).count()
}

/// Sentences and phrases are one kind here.
fn kind(writing: Writing) -> Writing {
    if writing.is_wordy() {
        Writing::Phrase
    } else {
        writing
    }
}

/// The new output, indexed for the questions above.
struct Output<'t> {
    lines: &'t [&'t str],
    writing: Vec<Option<Writing>>,
    kinds_of_writing: HashSet<Writing>,
    kinds_of_data: Kinds<'t>,
    remark_marks: HashSet<String>,
    /// The words of the lines that the old output lacks.
    added_words: HashSet<&'t str>,
    /// The words of the lines of one kind that start with the same word.
    words_by_opening: HashMap<(Writing, &'t str), HashSet<&'t str>>,
}

impl<'t> Output<'t> {
    fn new(lines: &'t [&'t str], old: &[&str]) -> Self {
        let in_old: HashSet<_> = old.iter().collect();
        let writing = writing_in_each(lines);
        let mut words_by_opening: HashMap<_, HashSet<_>> = HashMap::new();
        for (line, writing) in lines.iter().zip(&writing) {
            if let (Some(writing), Some(opening)) = (writing, words(line).next()) {
                words_by_opening
                    .entry((kind(*writing), opening))
                    .or_default()
                    .extend(words(line));
            }
        }
        let added = lines.iter().filter(|line| !in_old.contains(line));
        Self {
            lines,
            kinds_of_data: Kinds::of(lines),
            kinds_of_writing: writing.iter().flatten().copied().map(kind).collect(),
            writing,
            remark_marks: lines.iter().filter_map(|line| remark_mark(line)).collect(),
            added_words: added.flat_map(|line| words(line)).collect(),
            words_by_opening,
        }
    }

    /// For a line that looks like no kind of writing.
    fn accounts_for_data(&self, line: OldLine<'_>, setting: Setting) -> bool {
        let Fate::Replaced(by) = line.fate else {
            return self
                .kinds_of_data
                .could_hold(line.text, line.is_amid_output);
        };
        (line.is_first && setting.is_under_expression && is_repr_in_brackets(line.text))
            || likeness::is_value(line.text)
            || self.kinds_of_data.could_become(line.text, self.lines[by])
    }

    /// A line that looks like writing was output only if the example prints such writing.
    fn accounts_for_writing(
        &self,
        line: OldLine<'_>,
        writing: Writing,
        surroundings: Surroundings,
    ) -> bool {
        if self.has_much_of(line.text, writing) {
            return true;
        }
        if let Fate::Replaced(by) = line.fate {
            let may_be_reworded = match surroundings {
                Surroundings::Prose => line.is_first && writing != Writing::Sentence,
                Surroundings::Code => line.is_first,
                Surroundings::Output => true,
            };
            if shares_half(line.text, &words(self.lines[by]).collect())
                || (may_be_reworded && self.may_reword(writing, by, surroundings))
            {
                return true;
            }
        }
        (line.is_amid_output || writing == Writing::Code)
            && self.kinds_of_writing.contains(&kind(writing))
    }

    /// Whether the line was only wrapped anew, or is one more of several that are alike.
    fn has_much_of(&self, line: &str, writing: Writing) -> bool {
        let Some(opening) = words(line).next() else {
            return false;
        };
        let alike = self.words_by_opening.get(&(kind(writing), opening));
        words(line).all(|word| self.added_words.contains(word))
            || alike.is_some_and(|alike| shares_half(line, alike))
    }

    /// Whether the line at `index` can be a message that took the place of another.
    fn may_reword(&self, old: Writing, index: usize, surroundings: Surroundings) -> bool {
        if !old.is_wordy() {
            return self.writing[index] == Some(old);
        }
        if surroundings == Surroundings::Output {
            return true;
        }
        let line = self.lines[index];
        let is_bare_words = line.starts_with(char::is_alphabetic)
            && !line.contains(['(', '[', '=', '_'])
            && !matches!(line, "True" | "False" | "None");
        self.writing[index].is_some_and(Writing::is_wordy)
            || (old == Writing::Phrase && is_bare_words)
    }
}

#[cfg(test)]
mod tests {
    use super::Surroundings::{Code, Output, Prose};
    use super::*;

    fn lost_line(
        old: &str,
        new: &str,
        surroundings: Surroundings,
    ) -> Option<(usize, Option<Writing>)> {
        let setting = Setting {
            surroundings,
            is_under_expression: !new.is_empty(),
            is_under_command: false,
        };
        unproven_line(old, new, setting)
    }

    const HEADER: &str = "Traceback (most recent call last):\n  ...\n";

    #[test]
    fn writing_that_the_output_does_not_account_for_is_the_authors() {
        for (old, new, lost) in [
            ("4\n:param n: any number", "4", 1),
            ("5\nReturns\n-------\nint", "4", 1),
            ("The width is given in metres.", "", 0),
            ("The result is 4.", "4", 0),
            ("which gives this:\n4", "4", 0),
            ("1\nor", "1", 1),
            ("2", "", 0),
            ("fig\nmetres", "fig", 1),
            ("1\nhttps://example.com/why", "1", 1),
            ("https://example.com/why", "1", 0),
            ("[2]\n[1] Knuth, 1973.", "[2]", 1),
            ("- item", "-1", 0),
            ("{{ total }}", "{1}", 0),
            ("{% include 'a' %}", "{1}", 0),
            ("--8<-- \"out.txt\"", "1", 0),
            ("1\n<<<<<<< HEAD", "1", 1),
            ("0.66  # two thirds", "0.67", 0),
            ("# Title\n# now square it", "# Title", 1),
            ("Hello world\nThis prints Hello world.", "Hello world", 1),
            (
                "step one is done\nEach of them takes long.",
                "step one is done\nstep two is done",
                1,
            ),
            (
                &format!("{HEADER}KeyError: 1\nKeys must be there."),
                &format!("{HEADER}KeyError: 2"),
                3,
            ),
        ] {
            for surroundings in [Prose, Code] {
                let found = lost_line(old, new, surroundings).map(|(index, _)| index);
                assert_eq!(found, Some(lost), "{old:?} in {surroundings:?}");
            }
        }
    }

    #[test]
    fn output_that_changed_grew_or_shrank_is_nobodys_words() {
        for (old, new) in [
            ("1\n2\n3", "1"),
            ("fig\npear\nplum", "fig\npear"),
            ("[[1 2]\n [3 4]\n [5 6]]", "[[1 2]\n [3 4]]"),
            ("<Basket of 3>", "Basket(3)"),
            ("a    1.5\nb   -2.0\ndtype: float64", "a    1\ndtype: int64"),
            ("https://example.com/a", "https://example.org/b"),
            ("{'a': 1,\n 'b': 2}", "{'a': 1}"),
            ("The box holds 3 figs.", "The box holds 4 pears."),
            ("Hello, world!", "Goodbye, moon!"),
            ("Done.", "Finished"),
            (
                "Reading file a now\nReading file b now",
                "Reading file a now",
            ),
            (
                "It starts to rain.\nWe all go home.\n3",
                "It starts to rain.\n3",
            ),
            (
                "one two three four\nfive six seven",
                "one two three\nfour five six seven",
            ),
            ("# Old\ntext", "# New\ntext"),
            ("a = 1  # first\nb = 2  # second", "a = 1  # first"),
            (
                &format!("{HEADER}OSError: it is not there"),
                &format!("{HEADER}OSError: gone"),
            ),
            (&format!("{HEADER}OSError: it is not there"), "1"),
        ] {
            for surroundings in [Prose, Code, Output] {
                assert_eq!(
                    lost_line(old, new, surroundings),
                    None,
                    "{old:?} in {surroundings:?}"
                );
            }
        }
    }

    #[test]
    fn a_sentence_is_reworded_only_where_prose_is_unlikely() {
        let (old, new) = ("This greets whoever calls it.", "Good morning to you all.");
        assert_eq!(
            lost_line(old, new, Prose),
            Some((0, Some(Writing::Sentence)))
        );
        assert_eq!(lost_line(old, new, Code), None);
        assert_eq!(
            lost_line(old, "3", Code),
            Some((0, Some(Writing::Sentence)))
        );
        assert_eq!(lost_line(old, "3", Output), None);
    }
}
