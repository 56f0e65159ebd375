//! Directives, which RST and MyST spell differently and mean alike.

use super::myst_options;
use super::options::{self, Options};
use crate::diagnostic::Code;
use crate::extract::item::{Block, Form, Item, Role, is_python};
use crate::extract::markdown::fence::Fence;
use crate::extract::markup_typos;
use crate::extract::prose::{DirectiveHead, Prose};
use crate::extract::scanner::Scanner;
use crate::text::{Line, dedent, end_of, trim_blank_lines};

/// A directive whose body is not markup.
pub(crate) struct Directive<'a> {
    pub syntax: Syntax,
    pub opening: Line<'a>,
    pub argument: &'a str,
    options: Options,
    pub body: Vec<Line<'a>>,
    /// Lines of the body with no blank line above them, which docutils takes for arguments.
    glued_lines: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Rst,
    Markdown,
}

impl<'a> Directive<'a> {
    pub fn option(&self, name: &str) -> Option<&str> {
        options::find(&self.options, name)
    }

    /// Sphinx's doctest groups, which a test directive lists in its argument.
    fn groups(&self) -> Vec<String> {
        let names = self.argument.split(',').map(str::trim);
        names
            .filter(|name| !name.is_empty())
            .map(str::to_owned)
            .collect()
    }

    pub fn into_block(self, form: Form, language: Option<&str>) -> Block<'a> {
        Block {
            language: language.unwrap_or_default().to_lowercase(),
            options: self.options,
            ..Block::new(self.opening, form, self.body)
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Code,
    Test(Role),
    Include,
    LiteralInclude,
    Plot,
    JupyterCell,
    JupyterKernel,
    /// Its body is not markup.
    Verbatim,
    /// Its first line is a marker; its body is markup.
    Marker,
    Autodoc,
    /// Any other directive. Its body is markup.
    Container,
}

fn meaning(name: &str) -> Meaning {
    match name {
        "code-block" | "code" | "sourcecode" | "code-cell" | "ipython" => Meaning::Code,
        "testsetup" => Meaning::Test(Role::Setup),
        "testcleanup" => Meaning::Test(Role::Cleanup),
        "doctest" => Meaning::Test(Role::Doctest),
        "testcode" => Meaning::Test(Role::Code),
        "testoutput" => Meaning::Test(Role::Output),
        "include" => Meaning::Include,
        "literalinclude" => Meaning::LiteralInclude,
        "plot" => Meaning::Plot,
        "jupyter-execute" => Meaning::JupyterCell,
        "jupyter-kernel" => Meaning::JupyterKernel,
        "parsed-literal" | "raw" | "math" | "graphviz" | "mermaid" | "productionlist" => {
            Meaning::Verbatim
        }
        "automodule" | "autoclass" | "autoexception" | "autofunction" | "autodecorator"
        | "autodata" | "automethod" | "autoattribute" | "autoproperty" | "autointerface"
        | "autotype" => Meaning::Autodoc,
        _ if name.starts_with("doctest-") || name.starts_with("docheck") => Meaning::Marker,
        _ => Meaning::Container,
    }
}

pub(crate) fn is_known(name: &str) -> bool {
    meaning(&name.to_lowercase()) != Meaning::Container
}

/// Whether a fence in the directive's body opens a block.
pub(crate) fn holds_markup(name: &str) -> bool {
    name != "eval-rst"
        && matches!(
            meaning(&name.to_lowercase()),
            Meaning::Container | Meaning::Autodoc
        )
}

fn takes_no_code(meaning: Meaning, argument: &str) -> bool {
    match meaning {
        Meaning::JupyterKernel => true,
        // The argument names a script.
        Meaning::Plot | Meaning::JupyterCell => !argument.is_empty(),
        _ => false,
    }
}

impl<'a> Scanner<'a> {
    /// Until plots are asked for, the prompts in a plot run as part of the page.
    fn meaning_with_body(&self, name: &str, body: &[Line<'a>]) -> Meaning {
        match meaning(name) {
            Meaning::Plot | Meaning::JupyterCell if self.leaves_prompts_to_page(body) => {
                Meaning::Container
            }
            meaning => meaning,
        }
    }

    /// `lines` starts with the directive's own line, from its name on; the rest is dedented.
    pub(crate) fn rst_directive(
        &mut self,
        opening: Line<'a>,
        name: &str,
        argument: &'a str,
        lines: &mut [Line<'a>],
    ) {
        let name = name.to_lowercase();
        self.note_highlight(&name, argument);
        self.note_prose(|| Prose::Start(DirectiveHead::of_rst(&name, argument, lines)));
        match self.meaning_with_body(&name, lines) {
            // Its argument is the signature of a directive, which it describes.
            Meaning::Container if name == "rst:directive" => self.rst_nested(&mut lines[1..]),
            _ if self.holds_doctests(&name, lines) => self.rst_nested(&mut lines[1..]),
            Meaning::Container => {
                // As in `.. note:: text`, the body may start on the directive's own line.
                let argument_start = lines[0].text.trim_end().len() - argument.len();
                lines[0] = lines[0].skip(argument_start);
                self.rst_nested(lines);
            }
            Meaning::Marker => {
                self.items.push(Item::Comment(vec![lines[0]]));
                self.rst_nested(&mut lines[1..]);
            }
            Meaning::Autodoc => {
                self.items.push(Item::Autodoc(opening));
                self.rst_nested(&mut lines[1..]);
            }
            _ => self.rst_leaf_directive(opening, &name, argument, &mut lines[1..]),
        }
        self.note_prose(|| Prose::End);
    }

    fn rst_leaf_directive(
        &mut self,
        opening: Line<'a>,
        name: &str,
        mut argument: &'a str,
        mut below: &mut [Line<'a>],
    ) {
        let meaning = meaning(name);
        let is_include = matches!(meaning, Meaning::Include | Meaning::LiteralInclude);
        // The argument may stand on the next line.
        if argument.is_empty()
            && let Some(next) = below.first()
        {
            let next = next.text.trim();
            if is_include || (meaning == Meaning::Code && is_python(next)) {
                argument = next;
                below = &mut below[1..];
            }
        }

        // Options may be indented further than the body.
        let first_blank = end_of(below, 0, Line::is_blank);
        dedent(&mut below[..first_blank]);
        let header = options::read_rst(below);
        let body = &mut below[header.length..];
        if meaning != Meaning::Test(Role::Output) {
            dedent(body);
        }

        let directive = Directive {
            syntax: Syntax::Rst,
            opening,
            argument,
            options: header.options,
            body: trim_blank_lines(body).to_vec(),
            glued_lines: first_blank - header.length,
        };
        self.leaf_directive(name, directive);
        // These take no body, or a caption, but examples written there must not get lost.
        if is_include || takes_no_code(meaning, argument) {
            self.rst_nested(body);
        }
    }

    pub(crate) fn myst_directive(
        &mut self,
        opening: Line<'a>,
        name: &str,
        argument: &'a str,
        mut lines: Vec<Line<'a>>,
    ) {
        let name = name.to_lowercase();
        if name == "eval-rst" {
            self.nested(opening, |scanner| scanner.rst_page(lines));
            return;
        }
        let header = myst_options::read(&lines);
        lines.drain(..header.length);
        self.note_highlight(&name, argument);
        let options = &header.options;
        self.note_prose(|| Prose::Start(DirectiveHead::of_myst(&name, argument, opening, options)));
        match self.meaning_with_body(&name, &lines) {
            Meaning::Container if name == "glossary" => self.myst_glossary(opening, &mut lines),
            Meaning::Container => {
                self.note_near_miss(
                    opening,
                    Code::BrokenDirective,
                    markup_typos::in_myst_name(&name, argument, &lines),
                );
                self.markdown_nested(opening, &lines);
            }
            _ if self.holds_doctests(&name, &lines) => self.markdown_nested(opening, &lines),
            Meaning::Autodoc => {
                self.items.push(Item::Autodoc(opening));
                self.markdown_nested(opening, &lines);
            }
            Meaning::Marker => {
                let as_in_rst = self.texts.keep(format!("{name}:: {argument}"));
                self.items
                    .push(Item::Comment(vec![opening.with_text(as_in_rst)]));
                self.add_block(Block::new(opening, Form::Literal, lines));
            }
            _ => {
                let directive = Directive {
                    syntax: Syntax::Markdown,
                    opening,
                    argument,
                    options: header.options,
                    body: trim_blank_lines(&lines).to_vec(),
                    glued_lines: 0,
                };
                self.leaf_directive(&name, directive);
                if takes_no_code(meaning(&name), argument) {
                    self.markdown_nested(opening, &lines);
                }
            }
        }
        self.note_prose(|| Prose::End);
    }

    /// Sphinx takes the indented lines under each term for a body of their own.
    fn myst_glossary(&mut self, opening: Line<'a>, lines: &mut [Line<'a>]) {
        let is_term = |line: &Line<'a>| line.text.starts_with(|first: char| !first.is_whitespace());
        // That is no glossary to Sphinx, but its examples must not get lost.
        if lines
            .iter()
            .any(|line| is_term(line) && Fence::starting(line.text).is_some())
        {
            self.markdown_nested(opening, lines);
            return;
        }
        for terms_or_body in lines.chunk_by_mut(|above, below| is_term(above) == is_term(below)) {
            for line in terms_or_body.iter_mut() {
                *line = self.texts.expand_indent(*line);
            }
            dedent(terms_or_body);
            self.markdown_nested(opening, terms_or_body);
        }
    }

    fn leaf_directive(&mut self, name: &str, directive: Directive<'a>) {
        let argument = directive.argument;
        let is_ipython_cell =
            name == "code-cell" && matches!(argument, "" | "ipython" | "ipython3");
        let mut block = match meaning(name) {
            Meaning::Include => return self.include(&directive),
            Meaning::LiteralInclude => return self.literal_include(&directive),
            Meaning::Plot => return self.plot(directive),
            Meaning::JupyterCell => return self.jupyter_execute(directive),
            Meaning::JupyterKernel => return self.jupyter_kernel(argument),
            Meaning::Test(role) => {
                let form = Form::Test {
                    role,
                    groups: directive.groups(),
                    glued_lines: directive.glued_lines,
                };
                directive.into_block(form, None)
            }
            Meaning::Code if is_ipython_cell => {
                directive.into_block(Form::NotebookCell, Some("python"))
            }
            Meaning::Code if name == "ipython" => {
                directive.into_block(Form::CodeDirective, Some(name))
            }
            Meaning::Code => {
                directive.into_block(Form::CodeDirective, argument.split_whitespace().next())
            }
            _ if name == "parsed-literal" => directive.into_block(Form::Literal, None),
            _ => directive.into_block(Form::CodeDirective, Some(name)),
        };
        // A notebook's cell may be empty, or load its code from a file.
        if name != "code-cell" {
            self.note_near_miss(
                block.opening,
                Code::BrokenDirective,
                markup_typos::without_body(&block),
            );
        }
        self.note_cell(name, &mut block);
        if meaning(name) == Meaning::Code && block.language.is_empty() {
            self.add_highlighted_block(block);
        } else {
            self.add_block(block);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::extract::testing::assert_items;

    #[test]
    fn reads_rst_directives() {
        assert_items(
            "a.rst",
            &[
                (
                    ".. code:: py\n   :name: a\n     b\n\n   x",
                    &["5:4 CodeDirective py name=a b: x"],
                ),
                (
                    ".. code::\n   python\n\n   x",
                    &["4:4 CodeDirective python: x"],
                ),
                (".. testcode:: a, b\n\n   x", &[r#"3:4 Code["a", "b"]: x"#]),
                (".. note::\n\n   >>> 1", &["3:4 Doctest: >>> 1"]),
                (".. math::\n\n   >>> 1", &["3:4 CodeDirective math: >>> 1"]),
                (".. autoclass:: A", &["Autodoc: .. autoclass:: A"]),
            ],
        );
    }

    #[test]
    fn reads_myst_directives() {
        assert_items(
            "a.md",
            &[
                (
                    "```{code} py\n:name: 'a'\nx\n```",
                    &["3:1 CodeDirective py name=a: x"],
                ),
                (
                    "```{doctest}\n---\nskipif: |\n  a\n---\n>>> 1\n```",
                    &["6:1 Doctest[] skipif=a: >>> 1"],
                ),
                (
                    "```{code} py\n: name: a\n```",
                    &["2:1 CodeDirective py: : name: a"],
                ),
                ("```{code-cell}\nx\n```", &["2:1 NotebookCell python: x"]),
                ("```{eval-rst}\n>>> 1\n```", &["2:1 Doctest: >>> 1"]),
            ],
        );
    }
}
