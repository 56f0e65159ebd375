//! Walks the items of a page or a docstring, keeping track of the markers in force.

use std::sync::Arc;

use super::classify::{Content, classify};
use super::example::{BlockInfo, Condition, Example, Kind, Style};
use super::examples::{Carried, Maker, output_of};
use super::group_id::{GroupId, GroupKind};
use super::groups::{self, Entry, Membership, Part};
use super::markers::{self, GroupChoice, Instruction, Marks, Reach, python_string};
use super::skip_reason::SkipReason;
use super::{Facts, Plan, foreign, shell};
use crate::extract::fence::opens_python;
use crate::extract::plain::is_prompt;
use crate::extract::{Block, Form, Item, Role};
use crate::flags::FlagChange;
use crate::settings::preset::{Directives, Grammar};
use crate::settings::rules::Rules;
use crate::text::Warning;
use crate::text::{Line, Problem, Texts};

pub struct Builder<'b, 'a> {
    pub plan: Plan,
    rules: &'b Rules,
    facts: &'b Facts,
    texts: &'a Texts<'a>,
    document_marks: Marks,
    blocks_seen: usize,
    scope: Scope<'a>,
}

/// The state of one page or docstring.
#[derive(Default)]
struct Scope<'a> {
    /// A docstring's Python name; empty for a page.
    name: String,
    title: Arc<str>,
    entries: Vec<Entry>,
    /// How often the namespace has been cleared.
    generation: usize,
    rest: Marks,
    region: Option<Marks>,
    next_block: Option<(Line<'a>, Marks)>,
    carried: Carried,
    /// The last block, if an `output` block may follow it.
    last_code: Option<LastCode<'a>>,
    /// The groups and conditions of the last block that was not skipped.
    continued: Option<(Vec<Membership>, Vec<Arc<Condition>>)>,
}

#[derive(Clone, Copy)]
enum LastCode<'a> {
    Entry(usize),
    /// The first line of a shell block that nobody asked to run.
    UnrunShell(Line<'a>),
}

fn instruction<'a>(comment: &[Line<'a>]) -> Option<(Line<'a>, Result<Instruction<'a>, Problem>)> {
    let lines = &comment[comment.iter().position(|line| !line.is_blank())?..];
    Some((
        lines[0],
        markers::from_comment(lines).or_else(|| foreign::from_comment(lines).map(Ok))?,
    ))
}

fn misspelt_directive(comment: &Line<'_>) -> Option<Warning> {
    let name = comment
        .text
        .split_once(':')
        .filter(|(_, rest)| !rest.starts_with(':'))?
        .0;
    matches!(
        name,
        "testcode" | "testoutput" | "testsetup" | "testcleanup"
    )
    .then(|| {
        Warning::at(
            &comment.place(),
            format!("with one colon this is a comment; the directive is `.. {name}::`"),
        )
    })
}

impl<'b, 'a> Builder<'b, 'a> {
    pub fn new(rules: &'b Rules, facts: &'b Facts, texts: &'a Texts<'a>) -> Self {
        let (plan, document_marks, scope) = Default::default();
        Self {
            plan,
            rules,
            facts,
            texts,
            document_marks,
            blocks_seen: 0,
            scope,
        }
    }

    /// `docheck-file:` also covers what stands before it, so it is read first.
    pub fn read_document_marks(&mut self, items: &[Item<'a>]) {
        for item in items {
            let Item::Comment(comment) = item else {
                continue;
            };
            match instruction(comment) {
                Some((_, Ok(Instruction::Mark(Reach::Document, marks)))) => {
                    self.document_marks.add(&marks)
                }
                Some((line, Err(_))) if line.text.contains("docheck-file") => {
                    self.document_marks.add(&Marks::faulty())
                }
                _ => {}
            }
        }
        self.plan.serial |= self.document_marks.serial;
    }

    /// Adds the groups of a page, or of the docstring called `name`.
    pub fn add_scope(&mut self, name: &str, marks: Marks, items: Vec<Item<'a>>) {
        self.scope = Scope {
            name: name.to_owned(),
            title: name.into(),
            rest: marks,
            ..Scope::default()
        };
        for item in items {
            match item {
                Item::Heading(title) if name.is_empty() => self.scope.title = title.into(),
                Item::Heading(_) => {}
                Item::Block(block) => self.block(block),
                Item::Comment(comment) => self.comment(comment),
                Item::Capture { line, name, text } => {
                    let code = line.with_text(
                        self.texts
                            .keep(format!("{name} = {}", python_string(&text))),
                    );
                    self.hidden(
                        line,
                        &Marks {
                            hidden: Some(Kind::Setup),
                            ..Marks::default()
                        },
                        vec![code],
                    );
                }
                Item::Autodoc(line) => self.count_as_skipped(line, SkipReason::Autodoc),
            }
        }
        let scope = std::mem::take(&mut self.scope);
        if let Some((line, _)) = scope
            .next_block
            .filter(|(line, _)| line.text.contains("docheck"))
        {
            self.plan
                .problems
                .push(line.problem("no block follows this marker"));
        }
        self.plan.groups.extend(groups::arrange(
            scope.entries,
            self.rules,
            &mut self.plan.warnings,
        ));
    }

    fn count_as_skipped(&mut self, line: Line<'a>, reason: SkipReason) {
        let info = self.block_info(line, &[]);
        let mut example = Example::new(Kind::Code, line.place(), format!("{}\n", line.text), info);
        example.skip(reason);
        self.scope.entries.push(Entry {
            groups: Vec::new(),
            part: Part::Tests(vec![example]),
        });
    }

    fn comment(&mut self, comment: Vec<Line<'a>>) {
        let Some((line, instruction)) = instruction(&comment) else {
            self.plan
                .warnings
                .extend(comment.first().and_then(misspelt_directive));
            for pair in comment
                .windows(2)
                .filter(|pair| opens_python(pair[0].text) && !is_prompt(pair[1].text))
            {
                self.count_as_skipped(pair[1].trim_start(), SkipReason::FenceInComment);
            }
            if let Some(first) = comment.iter().position(|line| is_prompt(line.text)) {
                // A marker is meant for the block that readers see.
                let pending = self.scope.next_block.take_if(|(_, marks)| marks.output);
                let last_code = self.scope.last_code;
                self.block(Block::new(comment[first], Form::Text, comment));
                (self.scope.next_block, self.scope.last_code) = (pending, last_code);
            }
            return;
        };
        let instruction = instruction.unwrap_or_else(|problem| {
            self.plan.problems.push(problem);
            Instruction::Mark(
                if line.text.contains("docheck-file") {
                    Reach::Document
                } else {
                    Reach::Block
                },
                Marks::faulty(),
            )
        });
        let scope = &mut self.scope;
        match instruction {
            Instruction::Mark(Reach::Document, _) => {}
            Instruction::Mark(Reach::Block, marks) => scope
                .next_block
                .get_or_insert((line, Marks::default()))
                .1
                .add(&marks),
            Instruction::Mark(Reach::Run, marks) => {
                scope.carried.next_run.get_or_insert_default().add(&marks)
            }
            Instruction::Mark(Reach::Example, marks) => scope
                .carried
                .next_example
                .get_or_insert_default()
                .add(&marks),
            Instruction::Mark(Reach::Region, marks) => scope.region = Some(marks),
            Instruction::Mark(Reach::Rest, marks) => scope.rest.add(&marks),
            Instruction::EndRegion => scope.region = None,
            Instruction::ClearNamespace => scope.generation += 1,
            Instruction::Hidden(marks, code) => self.hidden(line, &marks, code),
        }
    }

    fn standing_marks(&self) -> Marks {
        let mut marks = self.document_marks.clone();
        [&self.scope.rest]
            .into_iter()
            .chain(&self.scope.region)
            .for_each(|more| marks.add(more));
        marks
    }

    fn hidden(&mut self, opening: Line<'a>, own: &Marks, code: Vec<Line<'a>>) {
        let mut marks = Marks {
            raises: None,
            ..self.standing_marks()
        };
        // Where each block is isolated, hidden code is meant for all of them.
        let for_all = matches!(marks.group, Some(GroupChoice::Isolated)) && own.group.is_none();
        marks.add(own);
        let has_prompts = code
            .iter()
            .find(|line| !line.is_blank())
            .is_some_and(|line| is_prompt(line.text));
        let content = if has_prompts {
            Content::Prompts
        } else {
            Content::Code
        };
        let block = Block::new(opening, Form::Text, code);
        let examples = self.examples(&block, opening, &marks, content);
        let groups = if for_all {
            vec![Membership::EveryGroup]
        } else {
            self.groups_of(&block, &marks)
        };
        let part = match marks.hidden {
            Some(Kind::Cleanup) => Part::Cleanup(examples),
            _ if for_all => Part::Setup(examples),
            _ => Part::Tests(examples),
        };
        self.scope.entries.push(Entry { groups, part });
    }

    fn block(&mut self, mut block: Block<'a>) {
        let (start, commented) = self
            .scope
            .next_block
            .take()
            .unwrap_or((block.opening, Marks::default()));
        let mut marks = self.standing_marks();
        marks.add(&commented);
        let info = markers::from_info_string(block.attributes, foreign::from_word);
        marks.add(info.as_ref().unwrap_or(&Marks::faulty()));
        let last_code = self.scope.last_code.take();
        if marks.output || foreign::is_output_language(&block.language) {
            self.plan.problems.extend(
                info.err()
                    .filter(|_| last_code.is_some())
                    .map(|cause| block.opening.problem(cause)),
            );
            return self.output(&block, &marks, last_code);
        }
        let removed = self.read_directive(&mut block, &mut marks);
        let (content, off) = classify(&block, &marks, self.rules);
        match info {
            Err(cause) if content != Content::Nothing => {
                self.plan.problems.push(block.opening.problem(cause))
            }
            _ if content == Content::Nothing
                && marks.run
                && !self.document_marks.run
                && marks.skip.is_none() =>
            {
                self.plan.problems.push(
                    block.opening.problem(
                        "this block is marked `run`, but holds nothing that docheck can run",
                    ),
                );
            }
            _ => {}
        }
        let exact = self.rules.preset.directives == Directives::Exact;
        let is_aside = off.is_some() || removed && exact;
        let mut groups = if is_aside {
            Vec::new()
        } else {
            self.groups_of(&block, &marks)
        };
        marks.skip = marks.skip.or(off);
        if content != Content::Nothing && marks.skip.is_none() {
            if let Some((earlier_groups, conditions)) =
                self.scope.continued.take().filter(|_| marks.continues)
            {
                if matches!(marks.group, Some(GroupChoice::Isolated)) {
                    groups = earlier_groups;
                }
                marks
                    .conditions
                    .retain(|own| !conditions.iter().any(|earlier| Arc::ptr_eq(own, earlier)));
                marks.conditions.extend(conditions);
            }
            self.scope.continued = Some((groups.clone(), marks.conditions.clone()));
        }

        let role = match block.form {
            Form::Test { role, .. } if self.rules.preset.directives != Directives::Text => {
                Some(role)
            }
            _ => None,
        };
        if role == Some(Role::Output) && !removed {
            let expected = output_of(
                &block,
                if exact {
                    Style::ExactBlock
                } else {
                    Style::Block
                },
            );
            return self.scope.entries.push(Entry {
                groups,
                part: Part::Output(expected, marks.flags, start.place()),
            });
        }
        match (role, content) {
            (_, Content::Nothing) => {
                let is_shell = shell::is_script_language(&block.language);
                self.scope.last_code = block
                    .lines
                    .first()
                    .filter(|_| is_shell)
                    .copied()
                    .map(LastCode::UnrunShell);
                return;
            }
            (Some(Role::Setup), Content::Code) => marks.hidden = Some(Kind::Setup),
            (Some(Role::Cleanup), Content::Code) => marks.hidden = Some(Kind::Cleanup),
            (_, Content::Code | Content::Script) => {
                self.scope.last_code = Some(LastCode::Entry(self.scope.entries.len()))
            }
            _ => {}
        }
        let examples = self.examples(&block, start, &marks, content);
        let part = match marks.hidden {
            Some(Kind::Setup) => Part::Setup(examples),
            Some(_) => Part::Cleanup(examples),
            None => Part::Tests(examples),
        };
        self.scope.entries.push(Entry { groups, part });
    }

    fn output(&mut self, block: &Block<'a>, marks: &Marks, last_code: Option<LastCode<'a>>) {
        match last_code {
            _ if marks.skip.is_some() => {}
            Some(LastCode::Entry(index)) => {
                let Part::Tests(examples) = &mut self.scope.entries[index].part else {
                    return;
                };
                for code in examples {
                    if code.style() == Some(Style::Printed) && !code.is_skipped() {
                        let message = "the code above already states its output with `#>`; keep one of the two";
                        self.plan.problems.push(block.opening.problem(message));
                    }
                    groups::state_output(code, output_of(block, Style::Block), marks.flags);
                }
            }
            Some(LastCode::UnrunShell(line)) => {
                self.count_as_skipped(line, SkipReason::UnmarkedShell)
            }
            None if marks.output => self.plan.problems.push(
                block
                    .opening
                    .problem("no code block comes before this `output` block"),
            ),
            // As a language, `output` may belong to code in any other.
            None => self.count_as_skipped(block.opening, SkipReason::OutputWithoutCode),
        }
    }

    /// Applies the options of a `sphinx.ext.doctest` directive. True if `:skipif:` removes it.
    fn read_directive(&mut self, block: &mut Block<'a>, marks: &mut Marks) -> bool {
        let Form::Test {
            role, glued_lines, ..
        } = block.form
        else {
            return false;
        };
        let exact = match self.rules.preset.directives {
            Directives::Text => return false,
            directives => directives == Directives::Exact,
        };
        if exact && glued_lines > 0 {
            let place = block.opening.place();
            self.plan.warnings.push(Warning::at(
                &place,
                "Sphinx does not test lines with no blank line between them and the directive",
            ));
            block.lines.drain(..glued_lines.min(block.lines.len()));
        }
        match FlagChange::parse(block.option("options").unwrap_or("")) {
            Ok(flags) => marks.flags = marks.flags.then(flags),
            Err(cause) => {
                self.plan.problems.push(block.opening.problem(cause));
                marks.add(&Marks::faulty());
            }
        }
        if let Some(specifier) = block
            .option("pyversion")
            .filter(|_| role == Role::Doctest || role == Role::Code && !exact)
        {
            marks.add(&Marks::for_python(specifier));
        }
        let Some(expression) = block.option("skipif") else {
            return false;
        };
        self.plan.questions.push(expression.to_owned());
        let reason = match self.facts.answers.get(expression) {
            None | Some(Ok(false)) => return false,
            Some(Ok(true)) => SkipReason::SkipIfOption(expression.into()),
            Some(Err(cause)) => {
                self.plan.problems.push(
                    block
                        .opening
                        .problem(format!("`:skipif:` cannot be evaluated: {cause}")),
                );
                SkipReason::FaultySkipIfOption
            }
        };
        marks.add(&Marks::skipping(reason));
        true
    }

    fn groups_of(&self, block: &Block<'a>, marks: &Marks) -> Vec<Membership> {
        match (&marks.group, &block.form) {
            (Some(GroupChoice::Isolated), _) => {
                vec![self.in_group(GroupKind::Isolated(self.blocks_seen))]
            }
            (Some(GroupChoice::Named(name)), _) => vec![self.in_named_group(name)],
            (_, Form::Test { groups, .. })
                if !groups.is_empty() && self.rules.preset.directives != Directives::Text =>
            {
                groups
                    .iter()
                    .map(|name| self.in_named_group(name))
                    .collect()
            }
            (_, Form::Doctest) => {
                vec![self.in_named_group(self.rules.bare_group.as_deref().unwrap_or("default"))]
            }
            _ => vec![self.in_named_group("default")],
        }
    }

    fn in_named_group(&self, name: &str) -> Membership {
        match (name, self.scope.generation) {
            ("*", _) => Membership::EveryGroup,
            ("" | "default", 0) => self.in_group(GroupKind::Own),
            ("" | "default", times) => self.in_group(GroupKind::Cleared(times)),
            _ => self.in_group(GroupKind::Named(name.into())),
        }
    }

    fn in_group(&self, kind: GroupKind) -> Membership {
        let docstring = (!self.scope.name.is_empty()).then(|| self.scope.name.as_str().into());
        Membership::Group(GroupId { docstring, kind })
    }

    fn block_info(&mut self, start: Line<'a>, lines: &[Line<'a>]) -> Arc<BlockInfo> {
        self.blocks_seen += 1;
        let own = lines
            .iter()
            .filter(|line| line.path == start.path)
            .map(|line| line.number);
        let last_line = own.max().unwrap_or(0).max(start.number);
        Arc::new(BlockInfo {
            index: self.blocks_seen,
            place: start.place(),
            last_line,
            title: self.scope.title.clone(),
        })
    }

    fn examples(
        &mut self,
        block: &Block<'a>,
        start: Line<'a>,
        marks: &Marks,
        content: Content,
    ) -> Vec<Example> {
        // Flags alone on a prompt line last for a docstring, but on a page only for their block.
        if self.scope.name.is_empty() && self.rules.preset.grammar == Grammar::Doctest {
            self.scope.carried.lasting = Default::default();
        }
        let info = self.block_info(start, &block.lines);
        let (rules, texts, carried) = (self.rules, self.texts, &mut self.scope.carried);
        let mut problems = Vec::new();
        let mut examples = Maker {
            block,
            info,
            marks,
            rules,
            texts,
            carried,
            problems: &mut problems,
        }
        .make(content);
        // Sphinx warns of a transcript that it cannot parse, and runs none of it.
        if let Some(first) = problems
            .first()
            .filter(|_| rules.preset.directives == Directives::Exact)
        {
            self.plan
                .warnings
                .push(Warning::at(&first.place, &first.message));
            examples.iter_mut().for_each(|example| {
                example.skip(SkipReason::Malformed(first.message.as_str().into()))
            });
        } else {
            self.plan.problems.append(&mut problems);
        }
        examples
    }
}
