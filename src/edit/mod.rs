//! Changes to the user's files: `--update` is in `output`, and `--fix` in `fixes`.
//!
//! Both plan the edited text again before they keep a change, and both save through `file`.

mod change;
mod continuation;
mod file;
mod fixes;
mod output;
mod page;
mod renames;

pub use continuation::offer_continuations;
pub use fixes::fix;
pub use output::update;
pub use renames::Rename;

/// What the command line asks for.
#[derive(Debug, Clone, Copy, Default)]
pub struct Wanted {
    pub update: bool,
    pub fix: bool,
    /// `--update` also replaces lines that it cannot show to be output.
    pub force: bool,
    /// The changes are printed, and not saved.
    pub diff: bool,
}
