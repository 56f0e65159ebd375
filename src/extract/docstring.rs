//! Gives docstrings the lines of the `.py` file that they were written on.
//!
//! A docstring's text comes from the running module, where decorators and Napoleon may have
//! changed it. Each of its lines is looked up in the file's string literals.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::plain::is_prompt;
use crate::python::literal::{Literal, ValueLine};
use crate::python::outline::Outline;
use crate::text::{Line, Texts, dedent, expand_tabs, join};

/// How many literals that share a prompt with a docstring are compared with it.
const MAX_CANDIDATES: usize = 64;

/// A docstring as Python has it.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
pub struct Docstring {
    /// Dotted, from the module down; empty for the module itself.
    pub name: String,
    pub text: String,
    /// Why the module asks for it to be skipped.
    #[serde(default)]
    pub skip: Option<String>,
    /// The file that spells it out, if that is not its module's.
    #[serde(default)]
    pub file: Option<PathBuf>,
    /// `doctest` does not find it in this module.
    #[serde(default)]
    pub is_unreached: bool,
    /// Its object is defined in another file than the one that spells it out.
    #[serde(default)]
    pub is_borrowed: bool,
    /// The module in which `doctest` does find it, since its object's `__module__` says so.
    #[serde(default)]
    pub public: Option<OtherModule>,
    /// The compiled module of this package that it really belongs to.
    #[serde(default)]
    pub compiled: Option<OtherModule>,
}

#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub struct OtherModule {
    pub name: String,
    pub file: PathBuf,
}

/// A docstring as the file's text shows it.
pub struct Written<'a> {
    /// As in `Docstring`.
    pub name: String,
    pub owner: Owner,
    /// It stands under an `if`, a `try` or their like.
    pub is_conditional: bool,
    pub lines: Vec<Line<'a>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// The module, a class or a function.
    Definition,
    Attribute,
    /// It is a loose string: it holds prompts, and may be made a docstring as some module runs.
    Unknown,
}

impl Written<'_> {
    pub fn is_loose(&self) -> bool {
        self.owner == Owner::Unknown
    }
}

pub struct PythonFile<'a> {
    texts: &'a Texts,
    path: &'a Arc<Path>,
    outline: Outline,
    /// The indices of the literals that are each name's docstring.
    by_owner: HashMap<String, Vec<usize>>,
    /// The literals that hold each prompt line, by the line's essence.
    by_prompt: HashMap<String, Vec<Holder>>,
}

/// A literal that holds some prompt line.
struct Holder {
    /// An index into the outline's literals.
    literal: usize,
    /// The line of the file on which it first does.
    line_number: u32,
}

/// What survives of a line when indentation is stripped and tabs are expanded.
pub fn essence(text: &str) -> String {
    let mut essence = String::with_capacity(text.len());
    essence.extend(text.split_whitespace());
    essence
}

/// Leaves out the prose before the first prompt, which a borrower often rewrites.
pub fn essence_of_examples(docstring: &str) -> String {
    essence(&docstring[docstring.find(">>>").unwrap_or(0)..])
}

fn is_loose_string(literal: &Literal) -> bool {
    let looks_like_docstring = literal.quote.len() == 3 && literal.lines.len() > 1;
    looks_like_docstring
        && !literal.is_local
        && literal.lines.iter().any(|line| is_prompt(&line.text))
}

fn leading_blanks(text: &str) -> usize {
    text.chars()
        .take_while(|character| character.is_whitespace())
        .count()
}

/// For each of a docstring's lines, the line of the literal that it came from.
fn origins<'l>(written: &'l [ValueLine], essences: &[String]) -> Vec<Option<&'l ValueLine>> {
    let written_essences: Vec<_> = written.iter().map(|line| essence(&line.text)).collect();
    let changes =
        similar::capture_diff_slices(similar::Algorithm::Myers, &written_essences, essences);
    let mut origins = vec![None; essences.len()];
    for change in changes {
        // A line that was rewritten, as by `%` or `format`, stays where it was.
        for (old, new) in change.old_range().zip(change.new_range()) {
            origins[new] = Some(&written[old]);
        }
    }
    origins
}

/// Two points for each line of the literal that the docstring has, less one for each other.
fn likeness(literal: &Literal, in_docstring: &HashSet<&String>) -> isize {
    let mut points = 0;
    for line in &literal.lines {
        let essence = essence(&line.text);
        if !essence.is_empty() {
            points += if in_docstring.contains(&essence) {
                2
            } else {
                -1
            };
        }
    }
    points
}

impl<'a> PythonFile<'a> {
    /// `text` is empty for a module that has no `.py` file.
    pub fn new(texts: &'a Texts, path: &Path, text: &'a str) -> Self {
        let outline = Outline::of(&join(&texts.lines(path, text)));
        let mut by_owner: HashMap<String, Vec<usize>> = HashMap::new();
        let mut by_prompt: HashMap<String, Vec<Holder>> = HashMap::new();
        for (index, literal) in outline.literals.iter().enumerate() {
            if let Some(owner) = &literal.owner {
                by_owner.entry(owner.clone()).or_default().push(index);
            }
            for line in literal.lines.iter().filter(|line| is_prompt(&line.text)) {
                let holders = by_prompt.entry(essence(&line.text)).or_default();
                if holders.last().is_none_or(|last| last.literal != index) {
                    holders.push(Holder {
                        literal: index,
                        line_number: line.number,
                    });
                }
            }
        }
        Self {
            texts,
            path: texts.keep_path(path),
            outline,
            by_owner,
            by_prompt,
        }
    }

    /// The docstrings that can be seen without importing the module.
    pub fn written(&self) -> Vec<Written<'a>> {
        let mut docstrings = Vec::new();
        for literal in &self.outline.literals {
            let (owner, name) = match (&literal.owner, &literal.attribute) {
                (Some(name), _) => (Owner::Definition, name.clone()),
                (None, Some(name)) => (Owner::Attribute, name.clone()),
                _ if is_loose_string(literal) => (
                    Owner::Unknown,
                    format!("<string on line {}>", literal.lines[0].number),
                ),
                _ => continue,
            };
            docstrings.push(Written {
                name,
                owner,
                is_conditional: literal.is_conditional,
                lines: self.value_of(literal),
            });
        }
        docstrings
    }

    pub fn has_loose_strings(&self) -> bool {
        let mut literals = self.outline.literals.iter();
        literals.any(|literal| {
            literal.owner.is_none() && literal.attribute.is_none() && is_loose_string(literal)
        })
    }

    fn value_of(&self, literal: &Literal) -> Vec<Line<'a>> {
        let lines = literal.lines.iter();
        self.cleaned(
            lines
                .map(|line| self.line(&line.text, line.number, line.column))
                .collect(),
        )
    }

    /// The lines with an escape such as `\n`. Only in triple quotes is that likely to be a slip.
    pub fn lines_with_escapes(&self) -> BTreeSet<u32> {
        let long_strings = self
            .outline
            .literals
            .iter()
            .filter(|literal| literal.quote.len() == 3);
        long_strings
            .flat_map(|literal| literal.control_escapes.clone())
            .collect()
    }

    /// Whether a string holds prompts that may become a docstring when the module runs.
    pub fn may_assign_prompts(&self, text: &str) -> bool {
        let assigns = text.contains("__doc__") || text.contains("__test__");
        self.by_prompt.values().flatten().any(|holder| {
            let literal = &self.outline.literals[holder.literal];
            let is_plain_string = literal.owner.is_none() && !literal.is_comment();
            let looks_like_docstring = literal.quote.len() == 3 && literal.lines.len() > 1;
            is_plain_string && (assigns || looks_like_docstring)
        })
    }

    /// The docstring's lines, each with its place in the file.
    pub fn locate(&self, docstring: &Docstring) -> Vec<Line<'a>> {
        self.cleaned(self.placed(docstring))
    }

    /// Autodoc has dedented its docstrings. Doing it again would take the body from a directive
    /// on the first line.
    pub fn locate_dedented(&self, docstring: &Docstring) -> Vec<Line<'a>> {
        let lines = self.placed(docstring).into_iter();
        lines.map(|line| self.texts.expand_indent(line)).collect()
    }

    fn placed(&self, docstring: &Docstring) -> Vec<Line<'a>> {
        let texts: Vec<_> = docstring.text.split('\n').collect();
        let essences: Vec<_> = texts.iter().map(|text| essence(text)).collect();
        let written: &[ValueLine] = match self.best_literal(&docstring.name, &essences) {
            Some(literal) => &literal.lines,
            None => &[],
        };
        let definition = self.outline.definition(&docstring.name);
        let has_places = !self.outline.literals.is_empty() || definition.is_some();
        // A line that is written nowhere is put on the last one that is.
        let mut last_number = match written.first() {
            Some(line) => line.number,
            None => definition.map_or(1, |definition| definition.first_line),
        };
        // From 3.13 the compiler expands tabs and dedents, but the output may hold a real tab.
        let has_inner_tab = |line: &ValueLine| line.text.trim().contains('\t');
        let has_lost_tabs = !docstring.text.contains('\t') && written.iter().any(has_inner_tab);

        let mut lines = Vec::with_capacity(texts.len());
        for (text, origin) in texts.into_iter().zip(origins(written, &essences)) {
            let line = if let Some(origin) = origin {
                last_number = origin.number;
                self.line_from(origin, text, has_lost_tabs)
            } else if has_places {
                self.line(text, self.only_place_of(text).unwrap_or(last_number), 0)
            } else {
                self.line(text, lines.len() as u32 + 1, 0)
            };
            lines.push(line);
        }
        lines
    }

    /// `text` is what the running module has made of the literal's line.
    fn line_from(&self, origin: &ValueLine, text: &str, has_lost_tabs: bool) -> Line<'a> {
        let indent = leading_blanks(text);
        let column = origin.column + leading_blanks(&origin.text);
        let expanded = expand_tabs(&origin.text, 0);
        if !has_lost_tabs || expanded.trim() != text.trim() {
            let line = self.line(text, origin.number, column);
            return line.with_indent(line.text, indent);
        }
        let restored = " ".repeat(indent) + origin.text.trim_start();
        let line = self.line(&restored, origin.number, column);
        let removed_indent = leading_blanks(&expanded).saturating_sub(indent);
        line.with_indent(line.text, indent)
            .with_tab_column(removed_indent)
    }

    /// The line of a prompt that one other literal holds, as when a docstring is made from parts.
    fn only_place_of(&self, text: &str) -> Option<u32> {
        match self.by_prompt.get(&essence(text))?.as_slice() {
            [only] => Some(only.line_number),
            _ => None,
        }
    }

    /// The literal that shares the most lines with the docstring; its owner's, in a tie.
    fn best_literal(&self, name: &str, essences: &[String]) -> Option<&Literal> {
        let literals = &self.outline.literals;
        let holders_of_rarest_prompt = essences
            .iter()
            .filter_map(|essence| self.by_prompt.get(essence))
            .min_by_key(|holders| holders.len());
        let mut candidates = Vec::new();
        if let Some(holders) = holders_of_rarest_prompt {
            let first_holders = holders.iter().take(MAX_CANDIDATES);
            // The last candidate wins a tie, so the earliest in the file goes last.
            candidates.extend(first_holders.rev().map(|holder| &literals[holder.literal]));
        }
        // One many times as long cannot be the origin, and would be read again for every docstring.
        candidates.retain(|literal| literal.lines.len() <= 8 * essences.len() + 200);
        if let Some(owned) = self.by_owner.get(name) {
            candidates.extend(owned.iter().map(|&index| &literals[index]));
        }
        let in_docstring = essences.iter().collect();
        candidates
            .into_iter()
            .max_by_key(|literal| likeness(literal, &in_docstring))
    }

    fn line(&self, text: &str, number: u32, column: usize) -> Line<'a> {
        Line::new(self.texts.keep(text.to_owned()), self.path, number, column)
    }

    /// Dedents as `inspect.cleandoc` does.
    fn cleaned(&self, mut lines: Vec<Line<'a>>) -> Vec<Line<'a>> {
        for line in &mut lines {
            *line = self.texts.expand_indent(*line);
        }
        match lines.as_mut_slice() {
            // Text right after the quotes has no indentation to compare.
            [first, rest @ ..] if first.indent() <= 1 => {
                *first = first.trim_start();
                dedent(rest);
            }
            // A backslash after the quotes has moved the first line down.
            all => dedent(all),
        }
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_changed_docstring_keeps_the_lines_of_its_literal() {
        let module = "def f():\n    \"\"\"Hello, %s.\n\n    >>> f()\n    1\n    \"\"\"\n";
        let texts = Texts::default();
        let file = PythonFile::new(&texts, Path::new("m.py"), module);
        let lines = file.locate(&Docstring {
            name: "f".to_owned(),
            text: "Hello, you.\n\nAdded.\n>>> f()\n1".to_owned(),
            ..Docstring::default()
        });
        let numbers: Vec<_> = lines.iter().map(|line| line.number).collect();
        assert_eq!(numbers, [2, 3, 3, 4, 5]);
        assert_eq!(lines[3].place().column, 5);
    }
}
