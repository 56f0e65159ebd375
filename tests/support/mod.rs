//! Plans text without a file, and checks what must hold for any text. The fuzz targets use this too.

use std::path::{Path, PathBuf};

use docheck::extract::Format;
use docheck::extract::ReadOptions;
use docheck::extract::docstring::Docstring;
use docheck::plan::{Document, Example, Facts, Kind, Module, Plan, plan_from};
use docheck::settings::Settings;
use docheck::settings::options::{Options, Tool};
use docheck::text::{Drafts, Texts, split_lines};

pub const PRESETS: [Option<Tool>; 4] = [
    None,
    Some(Tool::Doctest),
    Some(Tool::Sphinx),
    Some(Tool::Xdoctest),
];

/// A project that holds only the files which documents may include.
pub struct Project {
    pub folder: tempfile::TempDir,
    markdown_page: &'static str,
}

const PARTS: [(&str, &str); 4] = [
    ("docheck.toml", "shell = true\n"),
    (
        "part.md",
        "Start\n\n```python\nin_markdown = 'é'\n```\n\nEnd\n",
    ),
    ("part.rst", "Start\n\n  >>> in_rst\n  1\n\nEnd\n"),
    (
        "part.py",
        "# ANCHOR: a\nclass A:\n\tdef f(self):\n\t\tpass\n# ANCHOR_END: a\nlast = 1\n",
    ),
];

impl Project {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in PARTS {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        Self {
            folder,
            markdown_page: "page.md",
        }
    }

    /// Asks for every kind of example, and for near misses to be problems.
    pub fn asking_for_all() -> Self {
        let project = Self::new();
        project.set("shell = true\nalso = 'all'\nstrict = true\n");
        project
    }

    /// Takes results from comments, and runs the commands that start a page's scripts.
    pub fn written_for_readers() -> Self {
        let project = Self::new();
        project.set("scripts = true\nscript-command = ['tool']\nflags = ['COMMENT_OUTPUT']\n");
        project
    }

    /// A Mintlify site, whose Markdown is MDX.
    pub fn mdx_site() -> Self {
        let mut project = Self::asking_for_all();
        project.markdown_page = "page.mdx";
        std::fs::write(project.folder.path().join("docs.json"), "{}").unwrap();
        project
    }

    fn set(&self, settings: &str) {
        std::fs::write(self.folder.path().join("docheck.toml"), settings).unwrap();
    }

    fn path(&self, format: Format) -> PathBuf {
        self.folder.path().join(match format {
            Format::Markdown => self.markdown_page,
            Format::Rst => "page.rst",
            Format::Notebook => "page.ipynb",
            Format::Quarto => "page.qmd",
            Format::Text => "page.txt",
            Format::Python => "page.py",
        })
    }

    fn document(&self, format: Format) -> Document {
        let module = (format == Format::Python).then(|| Module {
            name: "page".to_owned(),
            import_root: None,
        });
        Document {
            module,
            ..Document::new(self.path(format), format)
        }
    }

    /// Panics unless each link, signature and parameter starts at its place. Returns how many there are.
    pub fn check_references(&self, format: Format, text: &str) -> usize {
        let document = self.document(format);
        let texts = Texts::new(Drafts::default().with(&document.path, text));
        let claims = docheck::references::read(&texts, &document, &ReadOptions::default()).claims;
        // An escape or a joined string moves the rest of a docstring's line.
        let is_moved =
            format == Format::Python && (text.contains('\\') || has_joined_strings(text));
        for claim in &claims {
            let (place, claimed) = (claim.place_of(0), &claim.reference.text);
            let (line, _) = split_lines(text).nth(place.line as usize - 1).unwrap();
            let found = line.chars().nth(place.column as usize - 1);
            assert!(
                is_moved || found == claimed.chars().next(),
                "{claimed:?} is not at {place:?} in {text:?}"
            );
        }
        claims.len()
    }

    /// `docstrings` are what importing the module would have told.
    pub fn plan(
        &self,
        format: Format,
        compat: Option<Tool>,
        text: &str,
        docstrings: Option<Vec<Docstring>>,
    ) -> Plan {
        let path = self.path(format);
        // As under `--static`, so that no generated include leads out of the project.
        let settings = Settings::load(
            self.folder.path(),
            None,
            Options {
                compat,
                ..Options::default()
            },
            true,
        )
        .unwrap();
        let rules = settings.rules_for(&path, Default::default());
        plan_from(
            &Texts::new(Drafts::default().with(&path, text)),
            &self.document(format),
            &rules,
            &Facts {
                docstrings,
                ..Facts::default()
            },
        )
    }

    /// Panics unless each place is in its file and holds the text that was taken from it. Returns how many it checked.
    pub fn check_places(&self, format: Format, text: &str, plan: &Plan) -> usize {
        let page = self.path(format);
        let line_at = |path: &Path, number: u32| {
            let part = PARTS
                .iter()
                .find(|(name, _)| path.ends_with(name))
                .map(|(_, text)| *text);
            let file = if path == page {
                text
            } else {
                part.expect("a file of the project")
            };
            let line = split_lines(file).nth(number as usize - 1);
            line.unwrap_or_else(|| panic!("{path:?} has no line {number} in {text:?}"))
                .0
        };
        if text.is_empty() {
            return 0;
        }
        for diagnostic in &plan.diagnostics {
            line_at(&diagnostic.place().path, diagnostic.place().line);
        }
        // A saved file that is not Python is shown as a comment with its name.
        let saves_file = |example: &Example| example.source.starts_with("# ");
        // These rewrite a line, so that only its number can be checked.
        let rewrites = |example: &Example| {
            example.kind == Kind::Setup && (text.contains("->") || saves_file(example))
                || format == Format::Notebook
                || format == Format::Python && (text.contains('\\') || has_joined_strings(text))
                || ["{{", "hidelines=", "prepend:", "append:"]
                    .iter()
                    .any(|mark| text.contains(mark))
        };
        let visible = |text: &str| text.split_whitespace().collect::<String>();
        let mut checked = 0;
        for example in plan.examples() {
            let first = line_at(&example.place.path, example.place.line);
            if rewrites(example) {
                continue;
            }
            let from_column = visible(
                &first
                    .chars()
                    .skip(example.place.column as usize - 1)
                    .collect::<String>(),
            );
            let holds = |line: &str, source: &str| visible(line).contains(&visible(source));
            let source = visible(example.source.lines().next().unwrap_or(""));
            let at_column = match example.kind {
                Kind::Prompt if example.cell.is_some() => from_column.starts_with("In["),
                Kind::Prompt => from_column.starts_with(">>>") && from_column.contains(&source),
                Kind::Shell => {
                    from_column.starts_with(&format!("${source}"))
                        || from_column.starts_with(&source)
                }
                _ => from_column.starts_with(&source),
            };
            assert!(
                at_column,
                "{:?} is not at {:?} in {text:?}",
                example.source, example.place
            );
            for (index, source) in example
                .source
                .lines()
                .enumerate()
                .filter(|(_, line)| !line.trim().is_empty())
            {
                let place = example.place_of(index);
                let line = line_at(&place.path, place.line);
                // A plot's second argument becomes a call, which is placed at the directive.
                let written = match source.strip_suffix("()") {
                    Some(function) if line.contains("plot") => function,
                    _ => source,
                };
                assert!(
                    holds(line, written),
                    "{source:?} is not at {place:?} in {text:?}"
                );
            }
            if let Some((expected, span)) = example
                .expected
                .as_ref()
                .and_then(|it| Some((it, it.span.as_ref()?)))
            {
                for (want, number) in expected.text.lines().zip(span.first_line..) {
                    assert!(
                        holds(line_at(&span.margin.path, number), want),
                        "{want:?} is not on {number} in {text:?}"
                    );
                }
            }
            checked += 1;
        }
        checked
    }
}

/// Whether two string literals may stand side by side, which Python joins.
fn has_joined_strings(text: &str) -> bool {
    use docheck::python::lexer::{Kind, Lexer};
    let text = text.replace('\r', "\n");
    let kinds: Vec<_> = Lexer::new(&text)
        .map(|token| token.kind)
        .filter(|kind| *kind != Kind::Comment)
        .collect();
    kinds
        .windows(2)
        .any(|pair| matches!(pair, [Kind::String { .. }, Kind::String { .. }]))
}
