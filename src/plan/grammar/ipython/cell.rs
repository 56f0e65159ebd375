//! What a cell's tags, comments and stored output ask for.

use std::sync::Arc;

use super::input::Input;
use crate::extract::notebook::cell::{Cell, Stored, StoredStream};
use crate::extract::notebook::policy::Off;
use crate::flags::{FlagChange, Flags};
use crate::plan::model::cell_run::CellStyle;
use crate::plan::model::skip_reason::SkipReason;
use crate::text::Line;

pub fn input_of<'a>(cell: Option<&Cell>, lines: &[Line<'a>]) -> Input<'a> {
    let mut input = Input::new(CellStyle::Notebook, lines.to_vec());
    let Some(cell) = cell else {
        return input;
    };
    let mut policy = cell.policy_with_tags();
    for tag in &cell.tags {
        read_output_tag(tag, &mut input);
    }
    // nbval spells each of its tags as a comment too.
    for line in lines {
        if let Some(comment) = line.text.trim_start().strip_prefix('#')
            && let marker = comment.trim_start_matches('#').trim()
            && (marker.starts_with("NBVAL_") || marker.starts_with("PYTEST_VALIDATE_"))
        {
            let tag = marker.to_lowercase().replace('_', "-");
            policy.read_tag(&tag, marker);
            read_output_tag(&tag, &mut input);
        }
    }

    let marks = &mut input.marks;
    marks.skip = match (&cell.foreign_kernel, policy.off) {
        (Some(language), _) => Some(SkipReason::OtherKernel(language.as_str().into())),
        (None, Some(Off::Asked(how))) => Some(SkipReason::Marked(how.into())),
        (None, Some(Off::NotUnderstood(what))) => Some(SkipReason::NotUnderstood(what.into())),
        (None, None) => None,
    };
    marks.timeout = policy.timeout;
    marks.before = cell.before.as_deref().map(Arc::from);
    marks.after = cell.after.as_deref().map(Arc::from);
    input.may_raise = policy.allowed_errors.is_some();
    marks.raises = match policy.allowed_errors {
        Some(classes) => (!classes.is_empty()).then(|| classes.into()),
        None => stored_error(cell).map(Arc::from),
    };
    input
}

/// The class of the exception that the notebook stores for the cell.
pub fn stored_error(cell: &Cell) -> Option<&str> {
    let class = cell.stored.as_ref()?.error.as_deref()?;
    // That was the author's doing, and not the code's.
    (class != "KeyboardInterrupt").then_some(class)
}

fn read_output_tag(tag: &str, input: &mut Input<'_>) {
    match tag {
        "nbval-check-output" => input.turn_on(Flags::CELL_OUTPUT),
        "nbval-ignore-output" | "pytest-validate-ignore-output" => {
            input.marks.flags = input.marks.flags.then(FlagChange::off(Flags::CELL_OUTPUT));
        }
        _ => {}
    }
}

/// The stored text of the streams that `flags` compare.
pub fn stored_text(stored: &Stored, flags: Flags) -> String {
    let mut text = String::new();
    for part in &stored.texts {
        match part.stream {
            StoredStream::Stdout if flags.contains(Flags::IGNORE_STDOUT) => {}
            StoredStream::Stderr if !flags.contains(Flags::STDERR) => {}
            StoredStream::Stdout | StoredStream::Stderr => text.push_str(&part.text),
            StoredStream::Value => text.extend([&part.text, "\n"]),
        }
    }
    text
}
