//! Directives, which RST and MyST spell differently and mean alike.

use super::{Block, Form, Format, Item, Role, Scanner, end_of, is_python};
use crate::text::{Line, dedent, trim_blank_lines};

pub(super) struct Directive<'a> {
    pub opening: Line<'a>,
    pub argument: &'a str,
    pub options: Vec<(String, String)>,
    pub body: Vec<Line<'a>>,
    /// Lines of the body with no blank line above them, which docutils takes for arguments.
    glued_lines: usize,
}

enum Meaning {
    Code,
    Test(Role),
    Include,
    LiteralInclude,
    /// Its body is not markup.
    Verbatim,
    /// Its first line is a marker; its body is markup.
    Marker,
    Autodoc,
    Container,
}

fn meaning(name: &str) -> Meaning {
    match name {
        "code-block" | "code" | "sourcecode" | "code-cell" => Meaning::Code,
        "testsetup" => Meaning::Test(Role::Setup),
        "testcleanup" => Meaning::Test(Role::Cleanup),
        "doctest" => Meaning::Test(Role::Doctest),
        "testcode" => Meaning::Test(Role::Code),
        "testoutput" => Meaning::Test(Role::Output),
        "include" => Meaning::Include,
        "literalinclude" => Meaning::LiteralInclude,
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

pub(super) fn option<'o>(options: &'o [(String, String)], name: &str) -> Option<&'o str> {
    options
        .iter()
        .find(|(key, _)| key == name)
        .map(|(_, value)| value.as_str())
}

/// Reads `:key: value` lines, or YAML's `key: value` when `mark` is empty. Returns how many it took.
fn read_options(lines: &[Line<'_>], mark: &str, options: &mut Vec<(String, String)>) -> usize {
    for (index, line) in lines.iter().enumerate() {
        let pair = line
            .text
            .strip_prefix(mark)
            .and_then(|rest| rest.split_once(':'))
            .filter(|(key, value)| {
                !key.is_empty()
                    && !key.contains(' ')
                    && (value.is_empty() || value.starts_with([' ', '\t']))
            });
        match (pair, options.last_mut()) {
            (Some((key, value)), _) => options.push((key.to_owned(), value.trim().to_owned())),
            (None, Some((_, value))) if line.indent() > 0 && !line.is_blank() => {
                match value.as_str() {
                    "" | "|" | ">" | "|-" | ">-" => value.clear(),
                    _ => value.push(' '),
                }
                value.push_str(line.text.trim());
            }
            _ => return index,
        }
    }
    lines.len()
}

/// MyST reads option values as YAML, where they may be quoted.
fn unquote(value: &mut String) {
    for quote in ['"', '\''] {
        let inner = value
            .strip_prefix(quote)
            .and_then(|rest| rest.strip_suffix(quote));
        if let Some(inner) = inner.filter(|inner| !inner.contains(quote)) {
            *value = inner.to_owned();
            return;
        }
    }
}

impl<'a> Scanner<'a> {
    /// `lines` starts with the directive's own line, from its name on; the rest is dedented.
    pub(super) fn rst_directive(
        &mut self,
        opening: Line<'a>,
        name: &str,
        argument: &'a str,
        lines: &mut [Line<'a>],
    ) {
        let name = name.to_lowercase();
        match meaning(&name) {
            Meaning::Container => {
                lines[0] = lines[0].skip(lines[0].text.trim_end().len() - argument.len());
                return self.rst_nested(lines);
            }
            Meaning::Marker => self.items.push(Item::Comment(vec![lines[0]])),
            Meaning::Autodoc => self.items.push(Item::Autodoc(opening)),
            leaf => {
                let mut body = &mut lines[1..];
                let mut argument = argument;
                let is_include = matches!(leaf, Meaning::Include | Meaning::LiteralInclude);
                let names_language = matches!(leaf, Meaning::Code)
                    && body.first().is_some_and(|line| is_python(line.text.trim()));
                if argument.is_empty() && (is_include || names_language) && !body.is_empty() {
                    argument = body[0].text.trim();
                    body = &mut body[1..];
                }
                // Options may be indented further than the body.
                let head = end_of(body, 0, Line::is_blank);
                dedent(&mut body[..head]);
                let mut options = Vec::new();
                let start = read_options(body, ":", &mut options);
                let rest = &mut body[start..];
                if !matches!(leaf, Meaning::Test(Role::Output)) {
                    dedent(rest);
                }
                let body = trim_blank_lines(rest).to_vec();
                let directive = Directive {
                    opening,
                    argument,
                    options,
                    body,
                    glued_lines: head - start,
                };
                self.leaf_directive(&name, directive, Format::Rst);
                // An include takes no body, but examples written there must not get lost.
                if is_include {
                    self.rst_nested(rest);
                }
                return;
            }
        }
        self.rst_nested(&mut lines[1..]);
    }

    pub(super) fn myst_directive(
        &mut self,
        opening: Line<'a>,
        name: &str,
        argument: &'a str,
        mut lines: Vec<Line<'a>>,
    ) {
        let name = name.to_lowercase();
        if name == "eval-rst" {
            return self.nested(opening, |scanner| scanner.rst_page(lines));
        }
        let mut options = Vec::new();
        let is_dashes = |line: &Line<'a>| line.text.trim_end() == "---";
        let yaml_end = lines
            .first()
            .filter(|first| is_dashes(first))
            .map(|_| end_of(&lines, 1, is_dashes));
        let start = match yaml_end.filter(|end| *end < lines.len()) {
            Some(end) => {
                let entries: Vec<_> = lines[1..end]
                    .iter()
                    .copied()
                    .filter(|line| !line.is_blank())
                    .collect();
                read_options(&entries, "", &mut options);
                end + 1
            }
            // MyST takes an option at any indentation, and none that runs on to another line.
            None => lines
                .iter()
                .take_while(|line| read_options(&[line.trim_start()], ":", &mut options) == 1)
                .count(),
        };
        options.iter_mut().for_each(|(_, value)| unquote(value));
        lines.drain(..start);
        match meaning(&name) {
            Meaning::Container => {}
            Meaning::Autodoc => self.items.push(Item::Autodoc(opening)),
            Meaning::Marker => {
                let marker = opening.with_text(self.sources.keep(format!("{name}:: {argument}")));
                self.items.push(Item::Comment(vec![marker]));
                return self.block(Block::new(opening, Form::Literal, lines));
            }
            _ => {
                let body = trim_blank_lines(&lines).to_vec();
                let directive = Directive {
                    opening,
                    argument,
                    options,
                    body,
                    glued_lines: 0,
                };
                return self.leaf_directive(&name, directive, Format::Markdown);
            }
        }
        self.markdown_nested(opening, &lines);
    }

    fn leaf_directive(&mut self, name: &str, directive: Directive<'a>, format: Format) {
        let (form, language) = match meaning(name) {
            Meaning::Include => return self.include(&directive, format),
            Meaning::LiteralInclude => return self.literal_include(&directive),
            Meaning::Test(role) => {
                let names = directive
                    .argument
                    .split(',')
                    .map(str::trim)
                    .filter(|group| !group.is_empty());
                let groups = names.map(str::to_owned).collect();
                (
                    Form::Test {
                        role,
                        groups,
                        glued_lines: directive.glued_lines,
                    },
                    "",
                )
            }
            Meaning::Code
                if name == "code-cell"
                    && matches!(directive.argument, "" | "ipython" | "ipython3") =>
            {
                (Form::NotebookCell, "python")
            }
            Meaning::Code => (
                Form::CodeDirective,
                directive.argument.split_whitespace().next().unwrap_or(""),
            ),
            _ if name == "parsed-literal" => (Form::Literal, ""),
            _ => (Form::CodeDirective, name),
        };
        let block = Block::new(directive.opening, form, directive.body);
        self.block(Block {
            language: language.to_lowercase(),
            options: directive.options,
            ..block
        });
    }
}
