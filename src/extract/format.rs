//! The input formats: which files are in each, and how each is read.

use std::path::Path;

use super::scanner::Scanner;
use crate::paths;
use crate::text::{Line, Texts};

/// Makes `Format`, and all that depends on the list of formats, from the one table below.
macro_rules! formats {
    ($($name:ident { walked: $walked:expr, not_walked: $not_walked:expr, scan: $scan:path })*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
        #[serde(rename_all = "lowercase")]
        pub enum Format {
            $($name,)*
        }

        const EXTENSIONS: &[Extensions] = &[
            $(Extensions { format: Format::$name, walked: &$walked, not_walked: &$not_walked },)*
        ];

        fn scan_as<'a>(format: Format, scanner: &mut Scanner<'a>, lines: Vec<Line<'a>>) {
            match format {
                $(Format::$name => $scan(scanner, lines),)*
            }
        }
    };
}

formats! {
    Markdown { walked: ["md", "markdown", "mdx"], not_walked: [], scan: Scanner::markdown_page }
    Rst { walked: ["rst"], not_walked: ["rest"], scan: Scanner::rst_page }
    Notebook { walked: ["ipynb"], not_walked: [], scan: Scanner::notebook }
    Quarto { walked: ["qmd"], not_walked: [], scan: Scanner::quarto_page }
    Text { walked: [], not_walked: [], scan: Scanner::text_page }
    Python { walked: [], not_walked: ["py", "pyi"], scan: Scanner::docstring }
}

/// The extensions of one format, in lower case.
struct Extensions {
    format: Format,
    /// A walk of a folder picks these files up by default.
    walked: &'static [&'static str],
    /// These are read only when they are named, or when a setting asks for them.
    not_walked: &'static [&'static str],
}

impl Format {
    /// A file that no format claims is `Text`.
    pub fn of(path: &Path) -> Self {
        let extension = paths::extension(path);
        let extension = extension.as_str();
        // Sphinx publishes its pages' markup as `page.rst.txt`.
        if extension == "txt" && paths::extension(&path.with_extension("")) == "rst" {
            return Self::Rst;
        }
        EXTENSIONS
            .iter()
            .find(|row| row.walked.contains(&extension) || row.not_walked.contains(&extension))
            .map_or(Self::Text, |row| row.format)
    }

    pub fn is_notebook(self) -> bool {
        matches!(self, Self::Notebook | Self::Quarto)
    }

    /// The file's text as `Scanner::scan` takes it.
    pub fn lines<'a>(self, texts: &'a Texts, path: &Path, text: &'a str) -> Vec<Line<'a>> {
        if self == Self::Notebook {
            return vec![Line::new(text, texts.keep_path(path), 1, 0)];
        }
        texts.lines(path, text)
    }

    /// Whether a walk of a folder picks the file up by default.
    pub fn is_found_by_walk(path: &Path) -> bool {
        let extension = paths::extension(path);
        EXTENSIONS
            .iter()
            .any(|row| row.walked.contains(&extension.as_str()))
    }
}

impl<'a> Scanner<'a> {
    /// Reads a whole page, or with `Format::Python` one docstring.
    pub fn scan(&mut self, format: Format, lines: Vec<Line<'a>>) {
        let Some(first) = lines.first() else { return };
        self.open_files = vec![first.path.to_path_buf()];
        self.highlight_language = None;
        scan_as(format, self, lines);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_tells_the_format_and_whether_a_walk_finds_it() {
        let cases = [
            ("a.md", Format::Markdown, true),
            ("a.MDX", Format::Markdown, true),
            ("a.rst", Format::Rst, true),
            ("a.rest", Format::Rst, false),
            ("a.rst.txt", Format::Rst, false),
            ("a.txt", Format::Text, false),
            ("README", Format::Text, false),
            ("a.py", Format::Python, false),
        ];
        for (name, format, is_found) in cases {
            assert_eq!(Format::of(Path::new(name)), format, "{name}");
            assert_eq!(
                Format::is_found_by_walk(Path::new(name)),
                is_found,
                "{name}"
            );
        }
    }
}
