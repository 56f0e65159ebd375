//! The `include` and `literalinclude` directives.

use std::path::{Path, PathBuf};

use super::guard::Extent;
use super::selection;
use crate::extract::directive::meaning::{Directive, Syntax};
use crate::extract::item::{Block, Form};
use crate::extract::scanner::Scanner;
use crate::paths;
use crate::text::decode::Charset;
use crate::text::{Line, dedent_with_tabs};

fn byte_length(lines: &[Line<'_>]) -> usize {
    lines.iter().map(|line| line.text.len() + 1).sum()
}

/// The language, perhaps unnamed, if `include` is to show the file as code and not read it.
fn language_shown<'d>(directive: &'d Directive<'_>) -> Option<&'d str> {
    if let Some(language) = directive.option("code") {
        return Some(language);
    }
    if directive.option("literal").is_some() {
        return Some(directive.option("language").unwrap_or_default());
    }
    None
}

fn included_syntax(directive: &Directive<'_>) -> Syntax {
    let Some(parser) = directive.option("parser") else {
        return directive.syntax;
    };
    let markdown_parsers = ["myst", "markdown", "commonmark"];
    if markdown_parsers.iter().any(|name| parser.contains(name)) {
        Syntax::Markdown
    } else {
        Syntax::Rst
    }
}

/// `:dedent:` gives a number of spaces or tabs, or without one takes all that the lines share.
fn apply_dedent(lines: &mut [Line<'_>], width: &str) {
    let Ok(width) = width.parse::<usize>() else {
        dedent_with_tabs(lines);
        return;
    };
    for line in lines {
        *line = line.skip(width.min(line.margin().len()));
    }
}

impl<'a> Scanner<'a> {
    pub(crate) fn include(&mut self, directive: &Directive<'a>) {
        // Such as `<isonum.txt>`.
        let ships_with_docutils =
            directive.argument.starts_with('<') && directive.argument.ends_with('>');
        if !self.read_options.follow_includes || ships_with_docutils {
            return;
        }
        if let Err(cause) = self.try_include(directive) {
            self.report_failed_include(directive.opening, directive.argument, &cause);
        }
    }

    pub(crate) fn literal_include(&mut self, directive: &Directive<'a>) {
        if !self.read_options.follow_includes || directive.option("diff").is_some() {
            return;
        }
        if let Err(cause) = self.try_literal_include(directive) {
            self.report_failed_include(directive.opening, directive.argument, &cause);
        }
    }

    fn try_include(&mut self, directive: &Directive<'a>) -> Result<(), String> {
        let path = self.included_path(directive);
        let all_lines = self.read_included(&path, self.included_charset(directive)?)?;
        let full_length = byte_length(&all_lines);
        let mut lines = selection::for_include(directive, all_lines)?;
        let extent = if byte_length(&lines) == full_length {
            Extent::Whole
        } else {
            Extent::Part
        };
        // MyST's `include` takes the option, and does nothing with it.
        if directive.syntax == Syntax::Rst {
            self.apply_tab_width(directive, &mut lines)?;
        }
        if let Some(language) = language_shown(directive) {
            self.add_included_code(directive, language, lines);
            return Ok(());
        }

        let syntax = included_syntax(directive);
        self.inside_include(&path, extent, |scanner| match syntax {
            Syntax::Markdown => scanner.markdown_page(lines),
            Syntax::Rst => scanner.rst_page(lines),
        })?;

        // A page read in another syntax than its own has not been checked.
        let own_syntax = match paths::extension(&path).as_str() {
            "rst" => Syntax::Rst,
            _ => Syntax::Markdown,
        };
        if extent == Extent::Whole && syntax == own_syntax {
            self.included_whole.push(paths::real(&path));
        }
        Ok(())
    }

    fn try_literal_include(&mut self, directive: &Directive<'a>) -> Result<(), String> {
        let path = self.included_path(directive);
        let mut all_lines = self.read_included(&path, self.included_charset(directive)?)?;
        self.apply_tab_width(directive, &mut all_lines)?;
        let mut lines = selection::for_literal_include(directive, all_lines)?;
        if let Some(width) = directive.option("dedent") {
            apply_dedent(&mut lines, width);
        }
        let added_line = |text: &str| {
            directive
                .opening
                .with_text(self.texts.keep(text.to_owned()))
        };
        if let Some(text) = directive.option("prepend") {
            lines.insert(0, added_line(text));
        }
        if let Some(text) = directive.option("append") {
            lines.push(added_line(text));
        }
        let extension = paths::extension(&path);
        let language = directive.option("language").unwrap_or(&extension);
        self.add_included_code(directive, language, lines);
        Ok(())
    }

    fn apply_tab_width(
        &mut self,
        directive: &Directive<'a>,
        lines: &mut [Line<'a>],
    ) -> Result<(), String> {
        let Some(text) = directive.option("tab-width") else {
            return Ok(());
        };
        let Ok(width) = text.parse::<isize>() else {
            return Err(format!("`:tab-width:` needs a number, not `{text}`"));
        };
        // A negative width keeps the tabs.
        let Ok(width) = usize::try_from(width) else {
            return Ok(());
        };
        let tabs: usize = lines
            .iter()
            .map(|line| line.text.matches('\t').count())
            .sum();
        self.included_bytes = self
            .included_bytes
            .saturating_add(tabs.saturating_mul(width));
        self.check_included_size()?;
        for line in lines {
            *line = self.texts.with_tab_width(*line, width);
        }
        Ok(())
    }

    fn add_included_code(
        &mut self,
        directive: &Directive<'a>,
        language: &str,
        lines: Vec<Line<'a>>,
    ) {
        self.add_block(Block {
            language: language.to_lowercase(),
            ..Block::new(directive.opening, Form::CodeDirective, lines)
        });
    }

    /// docutils starts from the including file. Sphinx starts from the page, or for `/x` from the
    /// top of the docs. If the tool's own choice does not exist, the other's is tried.
    pub(crate) fn included_path(&self, directive: &Directive<'a>) -> PathBuf {
        let name = Path::new(directive.argument);
        let sphinx_top = self.read_options.sphinx_sources.as_deref();
        if let Some(top) = sphinx_top
            && let Ok(from_top) = name.strip_prefix("/")
        {
            return paths::absolute(top, from_top);
        }
        let beside = |file: &Path| paths::absolute(paths::folder_of(file), name);
        let mut candidates = vec![beside(directive.opening.path)];
        if let Some(page) = self.open_files.first() {
            candidates.push(beside(page));
        }
        if sphinx_top.is_some() {
            candidates.reverse();
        }
        let existing = candidates.iter().find(|path| path.exists());
        existing.unwrap_or(&candidates[0]).clone()
    }

    fn included_charset(&self, directive: &Directive<'a>) -> Result<Charset, String> {
        match directive.option("encoding") {
            Some(name) => Charset::named(name),
            None => Ok(self.read_options.charset),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::extract::testing::items_with_includes;

    const MODULE: &str = "a = 1\n# start\ndef f():\n    pass\n# end\n";

    #[test]
    fn literalinclude_selects_lines() {
        let cases = [
            (":lines: 1,4-", "1:1 CodeDirective py: a = 1|    pass|# end"),
            (":pyobject: f", "3:1 CodeDirective py: def f():|    pass"),
            (
                ":start-after: start\n :end-at: def",
                "3:1 CodeDirective py: def f():",
            ),
            (":lines: 4\n :dedent:", "4:5 CodeDirective py: pass"),
            (
                ":pyobject: g",
                "Problem: cannot include `m.py`: it defines no `g`",
            ),
        ];
        for (options, expected) in cases {
            let page = format!(".. literalinclude:: m.py\n {options}");
            assert_eq!(
                items_with_includes(&[("a.rst", &page), ("m.py", MODULE)]),
                [expected]
            );
        }
    }

    #[test]
    fn include_selects_text() {
        let cases = [
            (":start-line: -1", "3:1 Doctest: >>> 2"),
            (":end-before: >>> 2", "1:1 Doctest: >>> 1"),
            (
                ":end-line: 1\n :code: pycon",
                "1:1 CodeDirective pycon: >>> 1",
            ),
        ];
        for (options, expected) in cases {
            let page = format!(".. include:: b.rst\n {options}");
            let files = [("a.rst", page.as_str()), ("b.rst", ">>> 1\n\n>>> 2")];
            assert_eq!(items_with_includes(&files), [expected]);
        }
    }

    #[test]
    fn tab_width_sets_the_stops() {
        let cases = [
            (
                "a.rst",
                ".. include:: b\n :tab-width: 2",
                "1:1 Doctest: >>> a b",
            ),
            (
                "a.rst",
                ".. include:: b\n :tab-width: -1",
                "1:1 Doctest: >>>\ta\tb",
            ),
            (
                "a.rst",
                ".. literalinclude:: b\n :tab-width: 4",
                "1:1 CodeDirective: >>> a   b",
            ),
            (
                "a.md",
                "```{include} b\n:tab-width: 4\n:literal:\n```",
                "1:1 CodeDirective: >>>\ta\tb",
            ),
            (
                "a.rst",
                ".. include:: b\n :tab-width: 99999999",
                "Problem: cannot include `b`: with its includes the document passes the limit of \
                 64 MiB",
            ),
        ];
        for (name, page, expected) in cases {
            assert_eq!(
                items_with_includes(&[(name, page), ("b", ">>>\ta\tb")]),
                [expected]
            );
        }
    }

    #[test]
    fn a_cycle_is_a_problem() {
        assert_eq!(
            items_with_includes(&[("a.rst", ".. include:: a.rst")]),
            ["Problem: cannot include `a.rst`: it includes itself, in a cycle"]
        );
    }
}
