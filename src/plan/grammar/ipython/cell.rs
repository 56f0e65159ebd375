//! What a cell's tags, comments and stored output ask for.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::input::Input;
use crate::extract::notebook::cell::{Cell, Stored, StoredStream};
use crate::flags::{FlagChange, Flags};
use crate::plan::markers::marks::Marks;
use crate::plan::model::cell_run::CellStyle;
use crate::plan::model::skip_reason::SkipReason;
use crate::text::Line;

pub fn input_of<'a>(cell: Option<&Cell>, lines: &[Line<'a>]) -> Input<'a> {
    let mut input = Input::new(CellStyle::Notebook, lines.to_vec());
    let Some(cell) = cell else {
        return input;
    };
    input.may_raise = cell.execution.allows_errors;
    if let Some(language) = &cell.foreign_kernel {
        input.marks = Marks::skipping(SkipReason::OtherKernel(language.as_str().into()));
    } else if cell.execution.is_off {
        input.marks = Marks::skipping(SkipReason::Marked("eval: false".into()));
    }
    for tag in &cell.tags {
        apply_tag(tag, tag, &mut input);
    }
    // nbval spells each of its tags as a comment too.
    for line in lines {
        if let Some(comment) = line.text.trim_start().strip_prefix('#')
            && let marker = comment.trim_start_matches('#').trim()
            && (marker.starts_with("NBVAL_") || marker.starts_with("PYTEST_VALIDATE_"))
        {
            apply_tag(&marker.to_lowercase().replace('_', "-"), marker, &mut input);
        }
    }

    let stored_error = cell
        .stored
        .as_ref()
        .and_then(|stored| stored.error.as_deref());
    match stored_error {
        // That was the author's doing, and not the code's.
        Some("KeyboardInterrupt") | None => {}
        Some(_) if input.may_raise => {}
        Some(class) => input.marks.raises = Some(class.into()),
    }
    input
}

fn apply_tag(tag: &str, as_written: &str, input: &mut Input<'_>) {
    match tag {
        "skip-execution" | "nbval-skip" => {
            let reason = SkipReason::Marked(as_written.into());
            input.marks.add(&Marks::skipping(reason));
        }
        "raises-exception" | "nbval-raises-exception" => input.may_raise = true,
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
    if !flags.contains(Flags::ELLIPSIS) {
        return text;
    }
    // Nobody can write `...` into stored output, and no address is the same twice.
    static ADDRESS: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r" at 0x[0-9a-fA-F]{6,}").expect("valid"));
    ADDRESS.replace_all(&text, " at 0x...").into_owned()
}
