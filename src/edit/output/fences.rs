//! Makes a fence longer when new output would close it.

use std::collections::HashMap;

use super::refusal::Refusal;
use crate::edit::change::Change;
use crate::edit::page::{Page, split_at_character};
use crate::extract::markdown::fence::Fence;
use crate::plan::OutputSpan;

/// What has been found out about a page's fences, so that each search is made only once.
#[derive(Default)]
pub struct Fences {
    /// For each line that may open a fence, those that are open there.
    enclosing: Option<HashMap<u32, Vec<Fence>>>,
    /// For an opening line, the closing one; `None` if the page ends first.
    closing: HashMap<u32, Option<u32>>,
}

fn without_margin(line: &str) -> &str {
    line.trim_start_matches([' ', '\t', '>'])
}

/// The fence around expected output, and the line that opens it.
pub fn fence_around(page: &Page<'_>, span: &OutputSpan) -> Option<(Fence, u32)> {
    let opening = span.fence.as_ref()?;
    let (_, text) = split_at_character(page.line(opening.line)?, opening.column.get() as usize - 1);
    Some((Fence::starting(text)?, opening.line))
}

impl Fences {
    /// The changes to the opening and closing lines that `new` needs; none if it fits as it is.
    pub fn make_room(
        &mut self,
        page: &Page<'_>,
        span: &OutputSpan,
        new: &str,
    ) -> Result<Vec<Change>, Refusal> {
        let Some((fence, opening)) = fence_around(page, span) else {
            return Ok(Vec::new());
        };
        let closers = new.lines().filter(|line| fence.is_closed_by(line));
        let Some(longest) = closers.map(|line| line.trim().len()).max() else {
            return Ok(Vec::new());
        };
        let length = longest + 1;
        let enclosing = self.enclosing.get_or_insert_with(|| enclosing_fences(page));
        let would_be_closed = |outer: &Fence| {
            outer.mark == fence.mark && fence.length < outer.length && outer.length <= length
        };
        if enclosing
            .get(&opening)
            .is_some_and(|outer| outer.iter().any(would_be_closed))
        {
            return Err(Refusal::Unwritable);
        }
        let closing = *self
            .closing
            .entry(opening)
            .or_insert_with(|| closing_line(page, fence, span.first_line + span.count));
        let lines = [Some(opening), closing].into_iter().flatten();
        Ok(lines
            .filter_map(|number| lengthened(page, number, fence, length))
            .collect())
    }
}

fn closing_line(page: &Page<'_>, fence: Fence, from: u32) -> Option<u32> {
    let mut number = from;
    while !fence.is_closed_by(without_margin(page.line(number)?)) {
        number += 1;
    }
    Some(number)
}

fn lengthened(page: &Page<'_>, number: u32, fence: Fence, length: usize) -> Option<Change> {
    let marks = |count| fence.mark.to_string().repeat(count);
    let (before, after) = page.line(number)?.split_once(&marks(fence.length))?;
    let info = after.trim_start_matches(fence.mark);
    Some(Change::of_line(
        number,
        format!("{before}{}{info}", marks(length)),
    ))
}

fn enclosing_fences(page: &Page<'_>) -> HashMap<u32, Vec<Fence>> {
    let mut enclosing = HashMap::new();
    let mut open: Vec<Fence> = Vec::new();
    // Only a MyST directive holds other fences, so only the innermost can be one of code.
    let mut is_in_code = false;
    for (number, line) in page.numbered_lines() {
        if line.contains("```") || line.contains("~~~") || line.contains(":::") {
            enclosing.insert(number, open.clone());
        }
        let line = without_margin(line).trim_start();
        if open.last().is_some_and(|fence| fence.is_closed_by(line)) {
            open.pop();
            is_in_code = false;
        } else if !is_in_code && let Some(fence) = Fence::starting(line) {
            open.push(fence);
            is_in_code = !line[fence.length..].starts_with('{');
        }
    }
    enclosing
}
