//! Follows the includes of `pymdownx.snippets`, in code and between blocks.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::guard::{BYTES_PER_LINE, Extent};
use super::mkdocs::SnippetSettings;
use super::snippet_notation::{Notation, Part, Target};
use crate::also::Also;
use crate::diagnostic::{Code, Diagnostic};
use crate::extract::scanner::Scanner;
use crate::paths;
use crate::text::{Line, dedent_with_tabs, expand_tabs};

/// Why the snippets of a block were not all read.
pub enum Unread {
    Fault(Box<Diagnostic>),
    /// docheck downloads nothing.
    Remote,
}

/// One snippet that a line asks for.
struct Request<'a> {
    line: Line<'a>,
    target: &'a str,
}

impl Request<'_> {
    fn fault(&self, cause: &str) -> Unread {
        let message = format!("cannot include `{}`: {cause}", self.target);
        Unread::Fault(Box::new(self.line.diagnostic(Code::BadInclude, message)))
    }
}

/// The snippets that `opening` asks for, and how many lines that takes.
fn requests_at<'a>(
    opening: Line<'a>,
    following: impl Iterator<Item = Line<'a>>,
) -> Option<(Vec<Request<'a>>, usize)> {
    let mut requests = Vec::new();
    let mut length = 1;
    match Notation::of(opening.text)? {
        Notation::Single(target) => requests.push(Request {
            line: opening,
            target,
        }),
        Notation::ListEdge => {
            for line in following {
                length += 1;
                let target = line.text.trim();
                match Notation::of(line.text) {
                    Some(Notation::ListEdge) => break,
                    None if !target.is_empty() => requests.push(Request { line, target }),
                    _ => {}
                }
            }
        }
        Notation::Section { .. } | Notation::Escaped(_) => return None,
    }
    // A `;` comments a file out.
    requests.retain(|request| !request.target.starts_with(';'));
    Some((requests, length))
}

/// Whether a line that is no notation would ask for snippets, but for the blanks at its end.
fn is_spoilt_by_blanks(text: &str) -> bool {
    let trimmed = Notation::of(text.trim_end());
    matches!(trimmed, Some(Notation::Single(_) | Notation::ListEdge))
}

fn find(name: &str, settings: &SnippetSettings) -> Result<PathBuf, String> {
    let mut cause = None;
    for base in &settings.bases {
        if base.is_file() {
            if paths::absolute(paths::folder_of(base), Path::new(name)) == *base {
                return Ok(base.clone());
            }
            continue;
        }
        let path = paths::absolute(base, Path::new(name));
        if settings.stays_below_base && !path.starts_with(base) {
            cause = Some("it lies outside `base_path`, which `restrict_base_path` forbids");
        } else if path.exists() {
            return Ok(path);
        }
    }
    let mut searched: Vec<_> = settings
        .bases
        .iter()
        .map(|base| paths::shown(base))
        .collect();
    searched.dedup();
    Err(match cause {
        Some(cause) => cause.to_owned(),
        None => format!("there is no such file in `{}`", searched.join("`, `")),
    })
}

impl<'a> Scanner<'a> {
    /// The code of a block, with the lines of its snippets in place of their names.
    pub fn with_snippets(
        &mut self,
        page: &Path,
        code: &[Line<'a>],
    ) -> Result<Vec<Line<'a>>, Unread> {
        self.open_files = vec![page.to_owned()];
        self.expand_snippets(code)
    }

    fn expand_snippets(&mut self, mut lines: &[Line<'a>]) -> Result<Vec<Line<'a>>, Unread> {
        let mut expanded = Vec::new();
        while let Some(&line) = lines.first() {
            if let Some((requests, length)) = requests_at(line, lines[1..].iter().copied()) {
                for request in &requests {
                    expanded.extend(self.code_of_snippet(request)?);
                }
                lines = &lines[length..];
                continue;
            }
            match Notation::of(line.text) {
                Some(Notation::Escaped(offset)) => {
                    let text = [&line.text[..offset], &line.text[offset + 1..]].concat();
                    expanded.push(line.with_text(self.texts.keep(text)));
                }
                Some(_) => {}
                None if is_spoilt_by_blanks(line.text) => {
                    let message = "MkDocs does not include this snippet, since its line ends in \
                                   blanks; remove them";
                    return Err(Unread::Fault(Box::new(
                        line.diagnostic(Code::BadInclude, message),
                    )));
                }
                None => expanded.push(line),
            }
            lines = &lines[1..];
        }
        Ok(expanded)
    }

    /// Each line is indented as far as the request is.
    fn code_of_snippet(&mut self, request: &Request<'a>) -> Result<Vec<Line<'a>>, Unread> {
        let (path, extent, lines) = self.read_snippet(request)?;
        let mut lines = self
            .inside_include(&path, extent, |scanner| scanner.expand_snippets(&lines))
            .map_err(|cause| request.fault(&cause))??;
        let text = request.line.text;
        let margin = &text[..text.len() - text.trim_start().len()];
        let indent = expand_tabs(margin, 0);
        if !indent.is_empty() {
            self.included_bytes += indent.len() * lines.len();
            self.check_included_size()
                .map_err(|cause| request.fault(&cause))?;
            for line in &mut lines {
                let indented = self.texts.keep(format!("{indent}{}", line.text));
                *line = line.with_indent(indented, indent.len());
            }
        }
        Ok(lines)
    }

    /// Reads as Markdown the snippets that `opening` asks for. Returns how many lines that took.
    pub(crate) fn snippets_in_prose(
        &mut self,
        opening: Line<'a>,
        following: impl Iterator<Item = Line<'a>>,
    ) -> usize {
        if !self.read_options.also.contains(Also::Snippets) {
            return 1;
        }
        let Some((requests, length)) = requests_at(opening, following) else {
            return 1;
        };
        for request in &requests {
            match self.markdown_of_snippet(request) {
                Ok(()) | Err(Unread::Remote) => {}
                Err(Unread::Fault(problem)) => self.problems.push(*problem),
            }
        }
        length
    }

    fn markdown_of_snippet(&mut self, request: &Request<'a>) -> Result<(), Unread> {
        let (path, extent, lines) = self.read_snippet(request)?;
        self.inside_include(&path, extent, |scanner| {
            scanner.markdown_nested(request.line, &lines);
        })
        .map_err(|cause| request.fault(&cause))?;
        if extent == Extent::Whole && paths::extension(&path) == "md" {
            self.included_whole.push(paths::real(&path));
        }
        Ok(())
    }

    fn read_snippet(
        &mut self,
        request: &Request<'a>,
    ) -> Result<(PathBuf, Extent, Vec<Line<'a>>), Unread> {
        let lower_case = request.target.to_lowercase();
        if lower_case.starts_with("http://") || lower_case.starts_with("https://") {
            return Err(Unread::Remote);
        }
        let fault = |cause: String| request.fault(&cause);
        let target = Target::of(request.target);
        let settings = self.snippet_settings(request.line).map_err(fault)?;
        let path = find(target.file, &settings).map_err(fault)?;
        let text = self
            .read_included_text(&path, settings.charset)
            .map_err(fault)?;
        let mut lines = self.texts.lines(&path, text);
        if let Some(last) = lines.last()
            && text.ends_with(['\n', '\r'])
        {
            lines.push(Line::new("", last.path, last.number + 1, 0));
        }

        self.included_bytes += BYTES_PER_LINE * lines.len();
        let mut lines = target.part.select(lines).map_err(fault)?;
        // Ranges may give a line many times.
        let sizes = lines.iter().map(|line| line.text.len() + BYTES_PER_LINE);
        self.included_bytes += sizes.sum::<usize>();
        self.check_included_size().map_err(fault)?;
        if target.part == Part::Whole {
            return Ok((path, Extent::Whole, lines));
        }
        if settings.dedents_parts {
            dedent_with_tabs(&mut lines);
        }
        Ok((path, Extent::Part, lines))
    }

    /// Read once for a document, and only if it has a snippet.
    fn snippet_settings(&mut self, line: Line<'a>) -> Result<Rc<SnippetSettings>, String> {
        if let Some(settings) = &self.snippet_settings {
            return settings.clone();
        }
        let page = self.open_files.first().cloned();
        let page = page.as_deref().unwrap_or(line.path);
        let settings = self.read_snippet_settings(page).map(Rc::new);
        self.snippet_settings = Some(settings.clone());
        settings
    }
}
