//! How nbdev turns cells off, where that differs from Quarto, on which it builds.

use super::policy::Off;
use crate::text::Line;

/// Its options may follow a cell magic, and need no colon. `notest` is its default test flag.
pub(super) fn option_that_skips(lines: &[Line<'_>]) -> Option<Off> {
    let is_above_code = |text: &&str| text.is_empty() || text.starts_with(['#', '%']);
    let texts = lines.iter().map(|line| line.text.trim());
    for text in texts.take_while(is_above_code) {
        let option: String = text.split([' ', ':']).collect();
        if matches!(&*option.to_lowercase(), "#|evalfalse" | "#|notest") {
            return Some(Off::Asked(text.to_owned()));
        }
    }
    None
}

/// A first cell may give settings as a list under its title.
pub(super) fn listed_setting(first_cell: &[Line<'_>], key: &str) -> Option<String> {
    if !first_cell.first()?.text.starts_with("# ") {
        return None;
    }
    first_cell.iter().find_map(|line| {
        let value = line.text.strip_prefix("- ")?.strip_prefix(key)?;
        Some(value.strip_prefix(':')?.trim().to_owned())
    })
}
