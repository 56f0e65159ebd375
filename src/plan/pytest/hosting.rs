//! Fits a plan to what the project's pytest has collected.
//!
//! The tool decides what runs. docheck's own reading of the document gives each example its true
//! place, and the lines that `--update` may rewrite.

use std::collections::HashMap;
use std::sync::Arc;

use super::tool_items::{ItemKind, ToolExample, ToolItem};
use crate::document::Document;
use crate::extract::docstring::essence;
use crate::plan::model::example::{Action, BlockInfo, Example, Hosted, Kind, Origin};
use crate::plan::model::expected::{Expected, Style};
use crate::plan::model::plan::{Group, Plan};
use crate::plan::model::skip_reason::SkipReason;
use crate::settings::preset::Collection;
use crate::settings::rules::Rules;
use crate::text::Place;

/// Sets `Group::item` for each group that can run.
pub fn fit_to_items(plan: &mut Plan, items: &[ToolItem], document: &Document, rules: &Rules) {
    let Some(first) = items.first() else {
        return plan.skip_all(&SkipReason::NotCollected);
    };
    match first.kind {
        ItemKind::Page => {
            for group in &mut plan.groups {
                host_in(group, first);
            }
            return;
        }
        ItemKind::Doctest => fit_to_doctests(plan, items, document, rules),
        ItemKind::Sybil => fit_to_sybil(plan, items, document, rules),
    }
    for group in plan.groups.iter_mut().filter(|group| group.item.is_none()) {
        group.skip_all(&SkipReason::NotCollected);
    }
}

/// Puts the set-up and the tear-down of fixtures around each group, as examples of its own.
pub fn add_fixture_steps(plan: &mut Plan) {
    for group in &mut plan.groups {
        let Some(enter) = group.item else { continue };
        let mut running = group
            .examples
            .iter()
            .filter(|example| !example.is_skipped());
        let Some(first) = running
            .clone()
            .find(|example| !example.kind.is_hidden())
            .or(running.next())
        else {
            continue;
        };
        let step = |kind, source: &str, hosted| {
            let mut step = Example::new(
                kind,
                first.place.clone(),
                source.to_owned(),
                first.block.clone(),
            );
            step.origin = Origin::Setting("fixtures");
            step.hosted = Some(hosted);
            step
        };
        let set_up = step(Kind::Setup, "# pytest sets up the fixtures\n", enter);
        let tear_down = step(
            Kind::Cleanup,
            "# pytest tears down the fixtures\n",
            Hosted::Leave,
        );
        group.examples.insert(0, set_up);
        group.examples.push(tear_down);
    }
}

fn host_in(group: &mut Group, item: &ToolItem) {
    group.item = Some(Hosted::Enter {
        item: item.number,
        may_fail: item.may_fail,
    });
    if !item.is_selected {
        group.skip_all(&SkipReason::Deselected);
    }
}

fn fit_to_doctests(plan: &mut Plan, items: &[ToolItem], document: &Document, rules: &Rules) {
    let mut groups_by_docstring: HashMap<_, Vec<&mut Group>> = HashMap::new();
    for group in &mut plan.groups {
        groups_by_docstring
            .entry(group.id.docstring.clone())
            .or_default()
            .push(group);
    }
    let mut unseen = Vec::new();
    let mut forgiven = Vec::new();
    for item in items {
        // It comes last, and takes the docstrings that the tool does not reach.
        if item.kind == ItemKind::Page {
            for group in groups_by_docstring.values_mut().flatten() {
                host_in(group, item);
            }
            continue;
        }
        let docstring = full_name(item, document);
        let mut new_group = Group::default();
        new_group.id.docstring.clone_from(&docstring);
        let mut groups = groups_by_docstring
            .remove(&docstring)
            .unwrap_or_else(|| vec![&mut new_group]);
        // Under pytest's own preset, other tools' markers hold as they do without pytest.
        let tool_decides = rules.preset.collection != Collection::Pytest;
        forgiven.extend(match_prompts(&mut groups, item, tool_decides));
        add_unmatched(&mut groups, item, document, rules);
        for group in groups {
            host_in(group, item);
        }
        if !new_group.examples.is_empty() {
            unseen.push(new_group);
        }
    }
    plan.groups.append(&mut unseen);
    plan.groups.sort_by_key(|group| match group.item {
        Some(Hosted::Enter { item, .. }) => item,
        _ => usize::MAX,
    });
    for fault in &forgiven {
        forgive(plan, fault);
    }
}

/// The tool runs an example that docheck took for malformed, with these words.
fn forgive(plan: &mut Plan, fault: &str) {
    plan.diagnostics
        .retain(|it| !it.is_problem() || it.message.to_string() != fault);
}

fn full_name(item: &ToolItem, document: &Document) -> Option<Arc<str>> {
    let (name, module) = (item.docstring.as_ref()?, document.module.as_ref()?);
    if name.is_empty() {
        return Some(module.name.as_str().into());
    }
    Some(format!("{}.{name}", module.name).into())
}

/// Pairs the groups' prompts with the item's. Returns the faults that the tool did not see in them.
fn match_prompts(groups: &mut [&mut Group], item: &ToolItem, tool_decides: bool) -> Vec<Arc<str>> {
    let examples = groups.iter_mut().flat_map(|group| &mut group.examples);
    let mut prompts: Vec<_> = examples
        .filter(|example| example.kind == Kind::Prompt)
        .collect();
    if item.docstring.is_none() {
        // Markers may have sorted a page's examples into groups.
        prompts.sort_by_key(|example| example.place.line);
    }
    let ours: Vec<_> = prompts
        .iter()
        .map(|example| essence(&example.source))
        .collect();
    let theirs: Vec<_> = item
        .examples
        .iter()
        .map(|example| essence(&example.source))
        .collect();
    let mut forgiven = Vec::new();
    let mut next = 0;
    for (example, source) in prompts.into_iter().zip(&ours) {
        if example.skip_reason() == Some(&SkipReason::PromptBehindMark) {
            continue;
        }
        let is_same =
            |index: &usize| is_same_or_wrapped(&item.examples[*index], &theirs[*index], source);
        let Some(index) = (next..theirs.len()).find(is_same) else {
            example.skip(SkipReason::NotCollected);
            continue;
        };
        next = index + 1;
        example.hosted = Some(Hosted::Example(index));
        forgiven.extend(follow_tool(example, &item.examples[index], tool_decides));
    }
    forgiven
}

/// A tool may put an example's code inside a `with` statement.
fn is_same_or_wrapped(tools: &ToolExample, tools_essence: &str, essence: &str) -> bool {
    if tools.kind != Kind::Prompt {
        return false;
    }
    match tools_essence.strip_suffix(essence) {
        Some(wrapper) => {
            wrapper.is_empty() || (wrapper.starts_with("with") && wrapper.ends_with("():"))
        }
        None => false,
    }
}

/// Returns the fault that docheck had seen in the example, if it had.
fn follow_tool(example: &mut Example, tools: &ToolExample, tool_decides: bool) -> Option<Arc<str>> {
    let mut fault = None;
    match example.skip_reason() {
        Some(SkipReason::Malformed(message)) => {
            fault = Some(message.clone());
            example.action = Action::Run;
        }
        // docheck's own marker holds whatever the tool.
        Some(SkipReason::Marked(marker)) if &**marker == "ignore" => {}
        Some(_) if tool_decides && !tools.is_skipped => example.action = Action::Run,
        _ => {}
    }
    if tool_decides {
        example
            .conditions
            .retain(|condition| matches!(condition.skip, SkipReason::SkipIfMarker(_)));
    }
    if tools.is_skipped {
        example.skip(SkipReason::SkippedByTool);
    }
    fault
}

/// Adds the item's examples that docheck did not find, each after the one that precedes it.
fn add_unmatched(groups: &mut [&mut Group], item: &ToolItem, document: &Document, rules: &Rules) {
    let mut is_matched = vec![false; item.examples.len()];
    for example in groups.iter().flat_map(|group| &group.examples) {
        if let Some(Hosted::Example(index)) = example.hosted {
            is_matched[index] = true;
        }
    }
    for (index, tools) in item
        .examples
        .iter()
        .enumerate()
        .filter(|(index, _)| !is_matched[*index])
    {
        let comes_before = |example: &Example| matches!(example.hosted, Some(Hosted::Example(other)) if other < index);
        let group_count = if tools.kind == Kind::Setup {
            groups.len()
        } else {
            1
        };
        for group in &mut groups[..group_count] {
            let position = group
                .examples
                .iter()
                .rposition(comes_before)
                .map_or(0, |last| last + 1);
            let neighbour = group.examples.get(position.saturating_sub(1));
            let place = neighbour.map_or_else(
                || Place::start_of(&document.path),
                |other| other.place.clone(),
            );
            let mut example = example_from(tools, place, group, rules);
            example.hosted = Some(Hosted::Example(index));
            group.examples.insert(position, example);
        }
    }
}

/// For what only the tool has found.
fn example_from(tools: &ToolExample, place: Place, group: &Group, rules: &Rules) -> Example {
    let block = BlockInfo {
        index: usize::MAX - group.examples.len(),
        last_line: place.line + tools.source.lines().count().saturating_sub(1) as u32,
        place: place.clone(),
        title: group.id.docstring.clone().unwrap_or_default(),
    };
    let mut example = Example::new(tools.kind, place, tools.source.clone(), Arc::new(block));
    example.flags = rules.flags;
    if tools.kind == Kind::Prompt {
        example.expected = Some(Expected::unwritten(Style::Prompt, tools.want.clone()));
    }
    if tools.kind == Kind::Setup && tools.line.is_none() {
        example.origin = Origin::Setting("pytest");
    }
    if tools.is_skipped {
        example.skip(SkipReason::SkippedByTool);
    }
    example
}

/// Sybil runs a whole document in one namespace, docstrings too.
fn fit_to_sybil(plan: &mut Plan, items: &[ToolItem], document: &Document, rules: &Rules) {
    let mut group = Group::default();
    let is_from_setting = |example: &Example| matches!(example.origin, Origin::Setting(_));
    if let Some(first) = plan.groups.first_mut() {
        group.examples.extend(
            first
                .examples
                .extract_if(.., |example| is_from_setting(example)),
        );
    }
    for item in items {
        for tools in &item.examples {
            let line = tools.line.unwrap_or(1);
            let mut example = take_nearest(plan, tools, line).unwrap_or_else(|| {
                example_from(
                    tools,
                    Place::start_of(&document.path).on_line(line),
                    &group,
                    rules,
                )
            });
            if let Some(fault) = follow_tool(&mut example, tools, true) {
                forgive(plan, &fault);
            }
            if !item.is_selected {
                example.skip(SkipReason::Deselected);
            }
            // Sybil's own evaluator judges all but prompts.
            example.kind = tools.kind;
            example.raises = None;
            if tools.kind != Kind::Prompt {
                example.expected = None;
            }
            example.hosted = Some(Hosted::Item(item.number));
            group.examples.push(example);
        }
    }
    for other in &mut plan.groups {
        other.examples.retain(|example| !example.kind.is_hidden());
    }
    group.item = Some(Hosted::Enter {
        item: items[0].number,
        may_fail: false,
    });
    plan.groups.insert(0, group);
    plan.groups.retain(|group| !group.examples.is_empty());
}

/// Removes from the plan the example that has the tool's code and stands nearest to `line`.
fn take_nearest(plan: &mut Plan, tools: &ToolExample, line: u32) -> Option<Example> {
    /// Escapes in a docstring put Sybil's lines a little off.
    const MOST_LINES_APART: u32 = 40;
    let source = essence(&tools.source);
    let mut candidates = Vec::new();
    for (group_index, group) in plan.groups.iter().enumerate() {
        for (index, example) in group.examples.iter().enumerate() {
            let distance = example.place.line.abs_diff(line);
            let is_same_kind = (example.kind == Kind::Prompt) == (tools.kind == Kind::Prompt);
            if distance <= MOST_LINES_APART && is_same_kind && essence(&example.source) == source {
                candidates.push((distance, group_index, index));
            }
        }
    }
    let (_, group_index, index) = candidates.into_iter().min()?;
    Some(plan.groups[group_index].examples.remove(index))
}
