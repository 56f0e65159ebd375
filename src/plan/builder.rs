//! The state of a plan while it is built. `comments` and `blocks` add to it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::block_examples::BlockReader;
use super::classify::Content;
use super::groups::{self, Entry, Membership, Part};
use super::markers::inline::InlineFlags;
use super::markers::marks::{GroupChoice, Marks};
use super::markers::marks_in_force::MarksInForce;
use super::model::example::{BlockInfo, Condition, Example, Kind};
use super::model::group_id::{GroupId, GroupKind};
use super::model::plan::{Facts, Plan};
use super::model::skip_reason::SkipReason;
use super::scripts::PageFiles;
use crate::diagnostic::{Code, Diagnostic};
use crate::extract::{Block, Form, Scanner};
use crate::settings::preset::{Directives, Grammar};
use crate::settings::rules::Rules;
use crate::text::{Line, Texts};

pub struct Builder<'b, 'a> {
    pub plan: Plan,
    pub texts: &'a Texts,
    pub rules: &'a Rules,
    pub facts: &'b Facts,
    /// The document's path, and the reader of the files that a block names once it is to run.
    pub page: &'b Path,
    pub includer: Scanner<'a>,
    pub document_marks: Marks,
    pub scope: ScopeState<'a>,
    blocks_seen: usize,
}

/// What starts afresh with each page or docstring.
#[derive(Default)]
pub struct ScopeState<'a> {
    pub marks: MarksInForce<'a>,
    pub entries: Vec<Entry>,
    /// How often Sybil's `clear-namespace` has been passed.
    pub times_cleared: usize,
    /// A block's `run` marker has overruled the reason for which the whole scope is skipped.
    pub has_run_marker: bool,
    /// The last block, if an `output` block may follow it.
    pub last_code: Option<LastCode<'a>>,
    pub files: PageFiles,
    /// The programs that it has included whole, each with the index of its entry.
    pub whole_files: BTreeMap<PathBuf, usize>,
    pub last_unskipped: Option<LastUnskipped>,
    /// The docstring's Python name; `None` on a page.
    docstring: Option<Arc<str>>,
    title: Arc<str>,
}

#[derive(Clone)]
pub enum LastCode<'a> {
    /// Its index among the entries.
    Entry(usize),
    /// The first line of a shell block, and why it does not run.
    UnrunShell(Line<'a>, SkipReason),
}

/// What a block that is marked as a continuation takes over from the block before it.
pub struct LastUnskipped {
    pub groups: Vec<Membership>,
    pub conditions: Vec<Arc<Condition>>,
}

impl<'b, 'a> Builder<'b, 'a> {
    pub fn new(
        texts: &'a Texts,
        rules: &'a Rules,
        facts: &'b Facts,
        page: &'b Path,
        document_marks: Marks,
    ) -> Self {
        Self {
            plan: Plan {
                serial: document_marks.serial,
                ..Plan::default()
            },
            texts,
            rules,
            facts,
            page,
            includer: Scanner::new(texts, &rules.reading),
            document_marks,
            scope: ScopeState::default(),
            blocks_seen: 0,
        }
    }

    pub fn start_scope(&mut self, docstring: Option<String>, skip: Option<SkipReason>) {
        let mut marks = self.document_marks.clone();
        marks.skip = marks.skip.or(skip);
        if self.rules.isolated && docstring.is_none() {
            marks.group.get_or_insert(GroupChoice::Isolated);
        }
        let docstring: Option<Arc<str>> = docstring.map(Arc::from);
        self.scope = ScopeState {
            marks: MarksInForce::starting_with(marks),
            title: docstring.clone().unwrap_or_default(),
            docstring,
            ..ScopeState::default()
        };
    }

    pub fn end_scope(&mut self) {
        let scope = std::mem::take(&mut self.scope);
        // Other tools allow their own markers to cover nothing.
        if let Some(unused) = scope.marks.next_block
            && unused.comment.text.contains("docheck")
        {
            let problem = unused
                .comment
                .diagnostic(Code::BadMarker, "no block follows this marker");
            self.plan.diagnostics.push(problem);
        }
        let groups = groups::arrange(scope.entries, self.rules, &mut self.plan.diagnostics);
        self.plan.groups.extend(groups);
    }

    /// A docstring's examples keep its Python name as their title.
    pub fn set_heading(&mut self, title: &str) {
        if self.scope.docstring.is_none() {
            self.scope.title = title.into();
        }
    }

    /// A typo hides nothing where a marker says to skip.
    pub fn add_near_miss(&mut self, warning: Diagnostic) {
        let mut marks = self.scope.marks.standing();
        if let Some(next) = &self.scope.marks.next_block {
            marks.add(&next.marks);
        }
        if marks.skip.is_none() {
            self.plan.diagnostics.push(warning);
        }
    }

    /// Counts text that docheck cannot run as one skipped example.
    pub fn count_as_skipped(&mut self, line: Line<'a>, reason: SkipReason) {
        let info = self.next_block_info(line, &[]);
        let mut example = Example::new(Kind::Code, line.place(), format!("{}\n", line.text), info);
        example.skip(reason);
        if let Some(marked) = self.scope.marks.standing().skip {
            example.skip(marked);
        }
        self.add_entry(Vec::new(), Part::Tests(vec![example]));
    }

    pub fn add_entry(&mut self, groups: Vec<Membership>, part: Part) {
        self.scope.entries.push(Entry { groups, part });
    }

    pub fn groups_of(&self, block: &Block<'a>, marks: &Marks) -> Vec<Membership> {
        match &marks.group {
            Some(GroupChoice::Isolated) => {
                return vec![self.in_group(GroupKind::Isolated(self.blocks_seen))];
            }
            Some(GroupChoice::Named(name)) => return vec![self.in_named_group(name)],
            None => {}
        }
        let reads_directives = self.rules.preset.directives != Directives::Text;
        match &block.form {
            Form::Test { groups, .. } if reads_directives && !groups.is_empty() => groups
                .iter()
                .map(|name| self.in_named_group(name))
                .collect(),
            Form::Doctest => {
                let name = self.rules.bare_group.as_deref().unwrap_or("default");
                vec![self.in_named_group(name)]
            }
            _ => vec![self.in_named_group("default")],
        }
    }

    fn in_named_group(&self, name: &str) -> Membership {
        match (name, self.scope.times_cleared) {
            ("*", _) => Membership::EveryGroup,
            ("" | "default", 0) => self.in_group(GroupKind::Own),
            ("" | "default", times) => self.in_group(GroupKind::Cleared(times)),
            _ => self.in_group(GroupKind::Named(name.into())),
        }
    }

    fn in_group(&self, kind: GroupKind) -> Membership {
        let docstring = self.scope.docstring.clone();
        Membership::Group(GroupId { docstring, kind })
    }

    pub fn next_block_info(&mut self, start: Line<'a>, lines: &[Line<'a>]) -> Arc<BlockInfo> {
        self.blocks_seen += 1;
        let last_line = lines
            .iter()
            .filter(|line| line.path == start.path)
            .map(|line| line.number)
            .fold(start.number, u32::max);
        Arc::new(BlockInfo {
            index: self.blocks_seen,
            place: start.place(),
            last_line,
            title: self.scope.title.clone(),
        })
    }

    /// `start` is the block's opening line, or its first marker's.
    pub fn examples_of(
        &mut self,
        block: &Block<'a>,
        start: Line<'a>,
        marks: &Marks,
        content: Content,
    ) -> Vec<Example> {
        // Flags alone on a prompt line last for a docstring, but on a page only for their block.
        if self.scope.docstring.is_none() && self.rules.preset.grammar == Grammar::Doctest {
            self.scope.marks.for_examples.lasting_flags = InlineFlags::default();
        }
        let mut problems = Vec::new();
        let mut reader = BlockReader {
            block,
            info: self.next_block_info(start, &block.lines),
            marks,
            example_marks: &mut self.scope.marks.for_examples,
            rules: self.rules,
            texts: self.texts,
            problems: &mut problems,
            warnings: &mut self.plan.diagnostics,
        };
        let mut examples = reader.examples(content);

        // Sphinx warns of a transcript that it cannot parse, and runs none of it.
        if self.rules.preset.directives == Directives::Exact
            && let Some(first) = problems.first()
        {
            let warning = Diagnostic::new(
                Code::MalformedDoctest,
                first.span.clone(),
                first.message.clone(),
            );
            self.plan.diagnostics.push(Diagnostic {
                fix: first.fix.clone(),
                ..warning
            });
            for example in &mut examples {
                example.skip(SkipReason::Malformed(first.message.to_string().into()));
            }
        } else {
            self.plan.diagnostics.append(&mut problems);
        }
        examples
    }
}
