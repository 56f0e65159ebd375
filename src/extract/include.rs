//! `include` and `literalinclude`, and the guards that all includes share.

use std::path::{Path, PathBuf};

use super::directive::{Directive, option};
use super::python_outline::Outline;
use super::{Block, Form, Format, Scanner};
use crate::paths;
use crate::text::decode::{Charset, MAX_BYTES};
use crate::text::{Line, dedent, join};

const MAX_DEPTH: usize = 32;

/// The files being read, outermost first, and how much has been included in all.
#[derive(Default)]
pub(super) struct Trail {
    files: Vec<PathBuf>,
    bytes: usize,
}

impl Trail {
    pub fn start_at(&mut self, document: &Path) {
        self.files = vec![document.to_owned()];
    }
}

type Selected<'a> = Result<Vec<Line<'a>>, String>;

fn number(directive: &Directive<'_>, name: &str) -> Result<Option<isize>, String> {
    option(&directive.options, name)
        .map(|text| {
            text.parse()
                .map_err(|_| format!("`:{name}:` needs a number, not `{text}`"))
        })
        .transpose()
}

fn find(lines: &[Line<'_>], name: &str, text: &str) -> Result<(usize, usize), String> {
    let found = lines
        .iter()
        .enumerate()
        .find_map(|(index, line)| Some((index, line.text.find(text)?)));
    found.ok_or_else(|| format!("the `:{name}:` text `{text}` is not in it"))
}

/// `include` cuts at the text itself, and counts lines as a Python slice does.
fn select_text<'a>(directive: &Directive<'a>, mut lines: Vec<Line<'a>>) -> Selected<'a> {
    let count = lines.len() as isize;
    let index =
        |number: isize| (if number < 0 { count + number } else { number }).clamp(0, count) as usize;
    lines.truncate(index(number(directive, "end-line")?.unwrap_or(count)));
    lines.drain(..index(number(directive, "start-line")?.unwrap_or(0)).min(lines.len()));
    if let Some(text) = option(&directive.options, "start-after") {
        let (index, byte) = find(&lines, "start-after", text)?;
        lines.drain(..index);
        lines[0] = lines[0].skip(byte + text.len());
    }
    if let Some(text) = option(&directive.options, "end-before") {
        let (index, byte) = find(&lines, "end-before", text)?;
        lines.truncate(index + 1);
        lines[index] = lines[index].with_text(&lines[index].text[..byte]);
    }
    Ok(lines)
}

/// `literalinclude` cuts whole lines, in Sphinx's order: object, start, end, numbers.
fn select_lines<'a>(directive: &Directive<'a>, mut lines: Vec<Line<'a>>) -> Selected<'a> {
    let option = |name| option(&directive.options, name);
    if let Some(name) = option("pyobject") {
        let outline = Outline::of(&join(&lines));
        let found = outline
            .definition(name)
            .ok_or_else(|| format!("it defines no `{name}`"))?;
        lines.retain(|line| (found.first_line..=found.last_line).contains(&line.number));
    }
    for (name, past) in [("start-at", 0), ("start-after", 1)] {
        if let Some(text) = option(name) {
            lines.drain(..find(&lines, name, text)?.0 + past);
        }
    }
    if let Some(text) = option("end-at") {
        lines.truncate(find(&lines, "end-at", text)?.0 + 1);
    }
    if let Some(text) = option("end-before") {
        lines.truncate(find(lines.get(1..).unwrap_or_default(), "end-before", text)?.0 + 1);
    }
    let Some(ranges) = option("lines") else {
        return Ok(lines);
    };
    let mut chosen = Vec::new();
    for range in ranges.split(',').map(str::trim) {
        let bound = |text: &str, absent| {
            if text.is_empty() {
                Some(absent)
            } else {
                text.trim().parse().ok()
            }
        };
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let part = bound(first, 1)
            .zip(bound(last, lines.len()))
            .filter(|(first, last)| (1..=*last).contains(first) && !range.is_empty())
            .and_then(|(first, last)| {
                lines
                    .get(first - 1..last.min(lines.len()))
                    .filter(|part| !part.is_empty())
            });
        chosen.extend(
            part.ok_or_else(|| {
                format!("`:lines: {range}` does not fit its {} lines", lines.len())
            })?,
        );
        if chosen.len() > 2 * lines.len() {
            return Err("`:lines:` repeats its lines more than twice over".to_owned());
        }
    }
    Ok(chosen)
}

impl<'a> Scanner<'a> {
    /// Reads an included file, unless a limit or `--static` forbids it.
    pub(super) fn read_included(&mut self, path: &Path, charset: Charset) -> Selected<'a> {
        if self.includes.files.len() > MAX_DEPTH {
            return Err(format!(
                "includes are nested deeper than the limit of {MAX_DEPTH}"
            ));
        }
        if self.includes.bytes > MAX_BYTES {
            return Err(format!(
                "with its includes the document passes the limit of {} MiB",
                MAX_BYTES >> 20
            ));
        }
        if self
            .context
            .confined_to
            .as_ref()
            .is_some_and(|root| !paths::real(path).starts_with(paths::real(root)))
        {
            return Err(
                "it is outside the project root, where `--static` reads nothing".to_owned(),
            );
        }
        let text = self
            .sources
            .read(path, charset)
            .map_err(|problem| problem.message)?;
        let lines = self.sources.lines(path, text);
        // Small files count for more than their bytes, or doubling includes would take minutes to stop.
        self.includes.bytes += text.len() + 16 * lines.len() + 4096;
        Ok(lines)
    }

    /// Runs `scan` inside the included file, unless that closes a cycle.
    pub(super) fn within<T>(
        &mut self,
        path: &Path,
        whole: bool,
        scan: impl FnOnce(&mut Self) -> T,
    ) -> Result<T, String> {
        let real = paths::real(path);
        // A file may include a part of itself. If that part includes itself, the depth limit ends it.
        if whole
            && self
                .includes
                .files
                .iter()
                .any(|file| paths::real(file) == real)
        {
            return Err("it includes itself, in a cycle".to_owned());
        }
        self.includes.files.push(real);
        let result = scan(self);
        self.includes.files.pop();
        Ok(result)
    }

    pub(super) fn include_failed(&mut self, line: Line<'a>, name: &str, cause: &str) {
        self.problems
            .push(line.problem(format!("cannot include `{name}`: {cause}")));
    }

    /// docutils starts from the including file; Sphinx from the page, or for `/x` from its source folder.
    fn resolve(&self, directive: &Directive<'a>) -> PathBuf {
        let name = Path::new(directive.argument);
        let mut bases = vec![paths::folder_of(directive.opening.path)];
        bases.extend(
            self.includes
                .files
                .first()
                .map(|page| paths::folder_of(page)),
        );
        if let Some(sources) = &self.context.sphinx_sources {
            if let Ok(inside) = name.strip_prefix("/") {
                return paths::absolute(sources, inside);
            }
            bases.reverse();
        }
        let candidates: Vec<_> = bases
            .iter()
            .map(|base| paths::absolute(base, name))
            .collect();
        candidates
            .iter()
            .find(|path| path.exists())
            .unwrap_or(&candidates[0])
            .clone()
    }

    fn read_for(&mut self, directive: &Directive<'a>, path: &Path) -> Selected<'a> {
        let charset = option(&directive.options, "encoding")
            .map_or(Ok(self.context.charset), Charset::named)?;
        self.read_included(path, charset)
    }

    pub(super) fn include(&mut self, directive: &Directive<'a>, format: Format) {
        let is_standard = directive.argument.starts_with('<') && directive.argument.ends_with('>');
        if self.context.follow_includes
            && !is_standard
            && let Err(cause) = self.try_include(directive, format)
        {
            self.include_failed(directive.opening, directive.argument, &cause);
        }
    }

    fn try_include(&mut self, directive: &Directive<'a>, format: Format) -> Result<(), String> {
        let path = self.resolve(directive);
        let all = self.read_for(directive, &path)?;
        let size = |lines: &[Line<'a>]| lines.iter().map(|line| line.text.len() + 1).sum::<usize>();
        let full_size = size(&all);
        let lines = select_text(directive, all)?;
        let whole = size(&lines) == full_size;
        let option = |name| option(&directive.options, name);
        if let Some(language) =
            option("code").or(option("literal").map(|_| option("language").unwrap_or("")))
        {
            let block = Block::new(directive.opening, Form::CodeDirective, lines);
            self.block(Block {
                language: language.to_lowercase(),
                ..block
            });
            return Ok(());
        }
        let is_markdown = option("parser").map_or(format == Format::Markdown, |parser| {
            ["myst", "markdown", "commonmark"]
                .iter()
                .any(|name| parser.contains(name))
        });
        self.within(&path, whole, |scanner| match is_markdown {
            true => scanner.markdown_page(lines),
            false => scanner.rst_page(lines),
        })?;
        // A page read in another syntax than its own has not been checked.
        if whole && is_markdown != (paths::extension(&path) == "rst") {
            self.included_whole.push(paths::real(&path));
        }
        Ok(())
    }

    pub(super) fn literal_include(&mut self, directive: &Directive<'a>) {
        let option = |name| option(&directive.options, name);
        if !self.context.follow_includes || option("diff").is_some() {
            return;
        }
        let path = self.resolve(directive);
        let mut lines = match self
            .read_for(directive, &path)
            .and_then(|all| select_lines(directive, all))
        {
            Ok(lines) => lines,
            Err(cause) => {
                return self.include_failed(directive.opening, directive.argument, &cause);
            }
        };
        let added = |name| {
            option(name).map(|text| {
                directive
                    .opening
                    .with_text(self.sources.keep(text.to_owned()))
            })
        };
        match option("dedent").map(str::parse::<usize>) {
            Some(Ok(width)) => lines
                .iter_mut()
                .for_each(|line| *line = line.skip(width.min(line.indent()))),
            Some(Err(_)) => dedent(&mut lines),
            None => {}
        }
        let lines = added("prepend")
            .into_iter()
            .chain(lines)
            .chain(added("append"))
            .collect();
        let language =
            option("language").map_or_else(|| paths::extension(&path), str::to_lowercase);
        self.block(Block {
            language,
            ..Block::new(directive.opening, Form::CodeDirective, lines)
        });
    }
}
