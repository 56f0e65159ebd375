//! Goes through a document's prose, and keeps track of the module and class that it is about.

use std::sync::Arc;

use super::claim::{Claim, Joined};
use super::declared::Declared;
use super::links::{is_dotted_name, links_in};
use super::parameters::{name_in_field, names_in_sections};
use crate::changelogs::is_heading_of_history;
use crate::document::Document;
use crate::extract::docstring::{Owner, PythonFile};
use crate::extract::prose::{DirectiveHead, Prose};
use crate::extract::{Format, ReadOptions, Scanner};
use crate::process::api::{Reference, ReferenceKind as Kind};
use crate::text::{Line, Texts};

#[derive(Default)]
pub struct References {
    pub claims: Vec<Claim>,
    pub declared: Declared,
}

pub fn declared_in(document: &Document, options: &ReadOptions) -> Declared {
    let texts = document.texts();
    // Few modules hold a directive, and finding their docstrings takes long.
    let is_plain_module = document.module.is_some()
        && texts
            .read(&document.path, options.charset)
            .is_ok_and(|text| !text.contains(".. "));
    if is_plain_module {
        return Declared::default();
    }
    read(&texts, document, options).declared
}

/// What cannot be read gives nothing here, since planning has reported it.
pub fn read(texts: &Texts, document: &Document, options: &ReadOptions) -> References {
    let mut found = References::default();
    if document.is_compiled_module() {
        return found;
    }
    let Ok(text) = texts.read(&document.path, options.charset) else {
        return found;
    };
    let mut scanner = Scanner::new(texts, options);
    let Some(module) = &document.module else {
        let lines = document.format.lines(texts, &document.path, text);
        Reader::new(&mut found, Context::default()).read(&mut scanner, document.format, lines);
        return found;
    };
    for docstring in PythonFile::new(texts, &document.path, text).written() {
        if docstring.is_loose() {
            continue;
        }
        let parts = docstring.name.split('.').filter(|part| !part.is_empty());
        let context = Context {
            module: Some(module.name.clone()),
            owner: parts.map(str::to_owned).collect(),
            has_parameters: docstring.owner == Owner::Definition,
            is_docstring: true,
            ..Context::default()
        };
        let mut reader = Reader::new(&mut found, context);
        reader.is_in_docstring = true;
        for name in names_in_sections(&docstring.lines) {
            reader.parameter(name);
        }
        reader.read(&mut scanner, Format::Python, docstring.lines);
    }
    found
}

/// What the prose is about, inside one directive.
#[derive(Clone, Default)]
struct Context {
    module: Option<String>,
    /// The class or function, from the module down.
    owner: Vec<String>,
    has_parameters: bool,
    /// Those in the directive's own signatures, which are checked there.
    words_of_signature: Vec<String>,
    /// The owner is that of the docstring, and no directive's.
    is_docstring: bool,
    /// The directive is that of a method or an attribute.
    is_member: bool,
    is_history: bool,
    /// Each line names something, as in `autosummary`.
    lists_names: bool,
}

struct Reader<'r> {
    found: &'r mut References,
    context: Context,
    /// The contexts of the directives around the present one.
    outer: Vec<Context>,
    is_in_docstring: bool,
    is_under_history: bool,
    has_other_default_domain: bool,
}

impl<'r> Reader<'r> {
    fn new(found: &'r mut References, context: Context) -> Self {
        Self {
            found,
            context,
            outer: Vec::new(),
            is_in_docstring: false,
            is_under_history: false,
            has_other_default_domain: false,
        }
    }

    fn read<'a>(&mut self, scanner: &mut Scanner<'a>, format: Format, lines: Vec<Line<'a>>) {
        scanner.prose = Some(Vec::new());
        scanner.scan(format, lines);
        for prose in scanner.prose.take().unwrap_or_default() {
            match prose {
                Prose::Heading(title) => self.is_under_history = is_heading_of_history(title),
                Prose::Paragraph(lines) if self.context.lists_names => self.listed_names(&lines),
                Prose::Paragraph(lines) => self.paragraph(&lines),
                Prose::Field(field) => {
                    if let Some(name) = name_in_field(field) {
                        self.parameter(name);
                    }
                }
                Prose::Start(head) => self.start_directive(&head),
                Prose::End => self.context = self.outer.pop().unwrap_or_default(),
            }
        }
    }

    fn claim(&mut self, kind: Kind, lines: &[Line<'_>]) {
        if self.context.is_history || self.is_under_history {
            return;
        }
        let (mut text, mut starts) = (String::new(), Vec::new());
        for line in lines {
            starts.push((text.len(), line.place()));
            text.push_str(line.text.trim_end().trim_end_matches('\\'));
        }
        let reference = Reference {
            kind,
            text,
            module: self.context.module.clone(),
            owner: self.context.owner.clone(),
            is_member: self.context.is_member,
            is_in_docstring: self.context.is_docstring,
        };
        self.found.claims.push(Claim {
            reference,
            starts,
            paragraph: None,
        });
    }

    fn parameter(&mut self, name: Line<'_>) {
        let is_in_signature = self
            .context
            .words_of_signature
            .iter()
            .any(|it| it == name.text);
        if self.context.has_parameters && !is_in_signature {
            self.claim(Kind::Parameter, &[name]);
        }
    }

    /// The name of a role or directive within Python's domain; `None` for another domain's.
    fn python_name<'n>(&self, name: &'n str) -> Option<&'n str> {
        let is_default = !name.contains(':') && !self.has_other_default_domain;
        name.strip_prefix("py:").or(is_default.then_some(name))
    }

    fn paragraph(&mut self, lines: &[Line<'_>]) {
        for line in lines {
            self.markdown_line(line.trim_start());
        }
        let joined = Joined::new(lines);
        let links = links_in(&joined.text);
        let first_claim = self.found.claims.len();
        for link in links {
            let kind = match link.role.map(|role| self.python_name(role)) {
                None => Kind::Absolute,
                Some(Some("class" | "exc" | "func" | "meth" | "attr")) if self.is_in_docstring => {
                    Kind::OwnLink
                }
                Some(Some(
                    "class" | "exc" | "func" | "meth" | "attr" | "data" | "const" | "obj" | "mod"
                    | "deco" | "type",
                )) => Kind::Link,
                Some(_) => continue,
            };
            let target = joined.part(link.target.start, link.target.len());
            self.claim(kind, &[target]);
        }
        let paragraph: Arc<str> = joined.text.into();
        for claim in &mut self.found.claims[first_claim..] {
            claim.paragraph = Some(paragraph.clone());
        }
    }

    /// mkdocstrings' `::: pkg.name`, and the labels and anchors that a page defines.
    fn markdown_line(&mut self, line: Line<'_>) {
        let text = line.text.trim_end();
        if let Some(name) = text.strip_prefix("::: ")
            && name.contains('.')
            && is_dotted_name(name)
        {
            self.claim(Kind::Absolute, &[line.skip("::: ".len())]);
        }
        if let Some((label, _)) = text.strip_prefix('[').and_then(|it| it.split_once("]:")) {
            self.found.declared.add(label.trim_matches('`'));
        }
        if let Some((_, anchor)) = text.strip_suffix('}').and_then(|it| it.rsplit_once('#')) {
            self.found.declared.add(anchor.trim());
        }
    }

    fn listed_names(&mut self, lines: &[Line<'_>]) {
        for line in lines {
            let line = line.trim_start();
            let name = first_word(line.skip(usize::from(line.text.starts_with('~'))));
            if is_dotted_name(name.text) && name.text == line.text.trim().trim_start_matches('~') {
                self.claim(Kind::Autodoc, &[name]);
            }
        }
    }

    fn start_directive(&mut self, head: &DirectiveHead<'_>) {
        let argument = first_word(head.arguments[0]);
        // These two go on beyond their own bodies.
        match head.name.as_str() {
            "default-domain" => self.has_other_default_domain = argument.text != "py",
            "module" | "currentmodule" | "automodule" | "py:module" | "py:currentmodule" => {
                self.set_module(&head.name, argument);
            }
            _ => {}
        }
        self.outer.push(self.context.clone());
        self.context.lists_names = head.name == "autosummary";
        if let Some(module) = head.option("module") {
            self.context.module = Some(module.to_owned());
        }
        match self.python_name(&head.name).unwrap_or_default() {
            "versionchanged" | "versionremoved" | "deprecated" | "deprecated-removed"
            | "version-changed" | "version-removed" | "version-deprecated" => {
                self.context.is_history = true;
            }
            "method" | "classmethod" | "staticmethod" | "coroutinemethod" | "decoratormethod"
            | "attribute" | "property" => self.signatures(head, true),
            "function" | "coroutinefunction" | "decorator" | "class" | "exception" | "data"
            | "type" => self.signatures(head, false),
            "autoclass" | "autoexception" | "autofunction" | "autodecorator" | "automethod"
            | "autoattribute" | "autoproperty" | "autodata"
                if is_dotted_name(argument.text) =>
            {
                self.claim(Kind::Autodoc, &[argument]);
                self.enter(argument.text);
            }
            _ => {}
        }
    }

    fn set_module(&mut self, directive: &str, name: Line<'_>) {
        let is_name = is_dotted_name(name.text) && name.text != "None";
        if is_name && directive == "automodule" {
            self.claim(Kind::Absolute, &[name]);
        } else if is_name && !directive.ends_with("currentmodule") {
            self.found.declared.add(name.text);
        }
        let module = is_name.then(|| name.text.to_owned());
        for context in self.outer.iter_mut().chain([&mut self.context]) {
            if context.module != module {
                context.owner.clear();
                context.module.clone_from(&module);
            }
        }
    }

    /// A directive may have several, each of which may go on over lines.
    fn signatures(&mut self, head: &DirectiveHead<'_>, is_member: bool) {
        self.context.is_member = is_member;
        let mut open_brackets = 0;
        let goes_on = |line: &Line<'_>, _: &Line<'_>| {
            open_brackets += line.text.matches('(').count() as isize;
            open_brackets -= line.text.matches(')').count() as isize;
            open_brackets > 0 || line.text.trim_end().ends_with('\\')
        };
        let signatures: Vec<_> = head.arguments.chunk_by(goes_on).collect();
        let mut names = Vec::new();
        for lines in signatures {
            let name = first_word(lines[0]).text;
            if !is_dotted_name(name) {
                continue;
            }
            let outer = self.context.clone();
            self.enter(name);
            let Context { module, owner, .. } = &self.context;
            let parts: Vec<_> = module.iter().chain(owner).map(String::as_str).collect();
            self.found.declared.add(&parts.join("."));
            // The signature holds its own name again.
            let own_parts = name.split('.').count();
            let kept = self.context.owner.len().checked_sub(own_parts);
            self.context.owner.truncate(kept.unwrap_or(0));
            if kept.is_none() {
                self.context.module = None;
            }
            self.claim(Kind::Signature, lines);
            self.context = outer;
            names.push(name);
        }
        if let Some(name) = names.first() {
            self.enter(name);
        }
        let is_break = |it: char| !it.is_alphanumeric() && it != '_';
        let words = head
            .arguments
            .iter()
            .flat_map(|line| line.text.split(is_break));
        self.context.words_of_signature = words.map(str::to_owned).collect();
        // One list may describe the parameters of several functions.
        self.context.has_parameters = !names.is_empty() && names.iter().all(|it| *it == names[0]);
    }

    /// Makes the context that of the object which a directive names.
    fn enter(&mut self, name: &str) {
        let context = &mut self.context;
        let mut parts: Vec<_> = name.split('.').map(str::to_owned).collect();
        let package = context.module.as_ref().and_then(|it| it.split('.').next());
        let is_absolute = match package {
            Some(package) => package == parts[0],
            None => context.owner.is_empty(),
        };
        if parts.len() > 1 && is_absolute {
            context.module = Some(parts.remove(0));
            context.owner.clear();
        } else if parts.len() > 1 && context.owner.last() == Some(&parts[0]) {
            // Sphinx lets a member repeat its class's name.
            context.owner.pop();
        }
        context.owner.extend(parts);
        context.is_docstring = false;
        context.has_parameters = false;
    }
}

/// As far as a blank or a bracket.
fn first_word(line: Line<'_>) -> Line<'_> {
    let line = line.trim_start();
    let word = line.text.split([' ', '\t', '(', '[', ':']).next();
    line.with_text(word.unwrap_or_default())
}
