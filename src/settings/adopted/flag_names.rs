//! The flags that another tool's settings name.

use std::path::Path;

use crate::diagnostic::{Code, Diagnostic};
use crate::flags::{FlagChange, Flags};
use crate::settings::files::place_of_word;

/// Flags that a plugin registered are passed over with a warning.
pub fn known_flags(names: &[String], file: &Path, warnings: &mut Vec<Diagnostic>) -> Flags {
    let mut flags = Flags::empty();
    for name in names {
        match FlagChange::parse_word(name) {
            Ok(change) => flags = change.apply(flags),
            Err(cause) => warnings.push(Diagnostic {
                subject: Some(name.clone()),
                ..Diagnostic::at(Code::UnknownFlag, &place_of_word(file, name), cause)
            }),
        }
    }
    flags
}
