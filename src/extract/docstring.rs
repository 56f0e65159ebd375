//! Gives docstrings the lines of the `.py` file that they were written on.
//!
//! A docstring's text comes from the running module, where decorators and Napoleon may have
//! changed it. Each of its lines is looked up in the file's string literals.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::plain::is_prompt;
use super::python_outline::{Literal, Outline};
use crate::text::{Line, Texts, dedent, join};

/// A docstring as Python has it.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub struct Docstring {
    /// Dotted, from the module down; empty for the module itself.
    pub name: String,
    pub text: String,
    /// Why the module asks for it to be skipped.
    #[serde(default)]
    pub skip: Option<String>,
}

pub struct PythonFile<'a> {
    sources: &'a Texts<'a>,
    path: &'a Arc<Path>,
    outline: Outline,
    by_owner: HashMap<String, Vec<usize>>,
    /// The literals that hold each prompt line, and the line on which each first does.
    by_prompt: HashMap<String, Vec<(usize, u32)>>,
}

/// What survives of a line when indentation is stripped and tabs are expanded.
pub fn essence(text: &str) -> String {
    text.split_whitespace().collect()
}

impl<'a> PythonFile<'a> {
    /// `text` is empty for a module without source.
    pub fn new(sources: &'a Texts<'a>, path: &Path, text: &'a str) -> Self {
        let outline = Outline::of(&join(&sources.lines(path, text)));
        let (mut by_owner, mut by_prompt) =
            (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        for (index, literal) in outline.literals.iter().enumerate() {
            if let Some(owner) = &literal.owner {
                by_owner.entry(owner.clone()).or_default().push(index);
            }
            for line in literal.lines.iter().filter(|line| is_prompt(&line.text)) {
                let holders = by_prompt.entry(essence(&line.text)).or_default();
                if holders.last().is_none_or(|(last, _)| *last != index) {
                    holders.push((index, line.number));
                }
            }
        }
        Self {
            sources,
            path: sources.keep_path(path),
            outline,
            by_owner,
            by_prompt,
        }
    }

    /// The docstrings that can be seen without importing the module.
    pub fn written(&self) -> Vec<(String, Vec<Line<'a>>)> {
        let literals = self.outline.literals.iter();
        literals
            .filter_map(|literal| {
                let lines = literal
                    .lines
                    .iter()
                    .map(|line| self.line(&line.text, line.number, line.column));
                Some((literal.owner.clone()?, self.cleaned(lines.collect())))
            })
            .collect()
    }

    /// Whether a string holds prompts that may become a docstring when the module runs.
    pub fn may_assign_prompts(&self, text: &str) -> bool {
        let assigns = text.contains("__doc__") || text.contains("__test__");
        self.by_prompt.values().flatten().any(|(index, _)| {
            let literal = &self.outline.literals[*index];
            literal.owner.is_none()
                && !literal.is_comment()
                && (assigns || literal.quote.len() == 3 && literal.lines.len() > 1)
        })
    }

    pub fn locate(&self, docstring: &Docstring) -> Vec<Line<'a>> {
        let texts: Vec<_> = docstring.text.split('\n').collect();
        let keys: Vec<_> = texts.iter().map(|text| essence(text)).collect();
        let literal = self.best_literal(&docstring.name, &keys);
        let written = literal.map_or(&[][..], |literal| &literal.lines);
        let written_keys: Vec<_> = written.iter().map(|line| essence(&line.text)).collect();
        let mut origins = vec![None; texts.len()];
        for change in similar::capture_diff_slices(similar::Algorithm::Myers, &written_keys, &keys)
        {
            let (_, old, new) = change.as_tag_tuple();
            // A line that was rewritten, as by `%` or `format`, stays where it was.
            for (old, new) in old.zip(new) {
                origins[new] = Some(&written[old]);
            }
        }
        let definition = self
            .outline
            .definition(&docstring.name)
            .map(|found| found.first_line);
        let mut number = written
            .first()
            .map(|line| line.number)
            .or(definition)
            .unwrap_or(1);
        let has_source = !self.outline.literals.is_empty() || definition.is_some();
        let indent = |text: &str| {
            text.chars()
                .take_while(|blank| blank.is_whitespace())
                .count()
        };
        let lines = texts
            .iter()
            .zip(origins)
            .zip(1..)
            .map(|((text, origin), own_number)| {
                let Some(origin) = origin else {
                    let elsewhere = self.only_place_of(text).unwrap_or(number);
                    return self.line(text, if has_source { elsewhere } else { own_number }, 0);
                };
                number = origin.number;
                let line = self.line(text, number, origin.column + indent(&origin.text));
                line.with_indent(line.text, indent(text))
            });
        self.cleaned(lines.collect())
    }

    /// The line of a prompt that another literal holds, as when a docstring is put together from parts.
    fn only_place_of(&self, text: &str) -> Option<u32> {
        let [(_, number)] = self.by_prompt.get(&essence(text))?[..] else {
            return None;
        };
        Some(number)
    }

    /// The literal that shares the most lines with the docstring; its owner's, in a tie.
    fn best_literal(&self, name: &str, keys: &[String]) -> Option<&Literal> {
        let owned = self.by_owner.get(name).map_or(&[][..], Vec::as_slice);
        let rarest = keys
            .iter()
            .filter_map(|key| self.by_prompt.get(key))
            .min_by_key(|holders| holders.len());
        let wanted: std::collections::HashSet<_> =
            keys.iter().filter(|key| !key.is_empty()).collect();
        let others = rarest.map_or(&[][..], Vec::as_slice).iter().take(64).rev();
        let others = others.map(|(index, _)| &self.outline.literals[*index]);
        // A literal many times as long cannot be the source, and would be read again for every docstring.
        let others = others.filter(|literal| literal.lines.len() <= 8 * keys.len() + 200);
        others
            .chain(owned.iter().map(|index| &self.outline.literals[*index]))
            .max_by_key(|literal| {
                let written: Vec<_> = literal
                    .lines
                    .iter()
                    .map(|line| essence(&line.text))
                    .collect();
                let shared = written.iter().filter(|key| wanted.contains(key)).count() as isize;
                let foreign =
                    written.iter().filter(|key| !key.is_empty()).count() as isize - shared;
                2 * shared - foreign
            })
    }

    fn line(&self, text: &str, number: u32, column: usize) -> Line<'a> {
        Line::new(
            self.sources.keep(text.to_owned()),
            self.path,
            number,
            column,
        )
    }

    /// Dedents as `inspect.cleandoc` does.
    fn cleaned(&self, mut lines: Vec<Line<'a>>) -> Vec<Line<'a>> {
        lines
            .iter_mut()
            .for_each(|line| *line = self.sources.expand_indent(*line));
        // Text right after the quotes has no indentation to compare, unless a backslash moved it down.
        let moved_down = lines.first().is_some_and(|first| first.indent() > 1);
        let skipped = usize::from(!moved_down).min(lines.len());
        lines[..skipped]
            .iter_mut()
            .for_each(|first| *first = first.trim_start());
        dedent(&mut lines[skipped..]);
        lines
    }
}
