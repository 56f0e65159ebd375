//! Why a failure may be the fault of its process, and so must be confirmed by a second run.

use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReasonToConfirm {
    /// Other examples had run in the process.
    UsedProcess { has_died: bool },
    /// The module's docstrings ran in several processes, and out of order.
    DealtOut { has_died: bool },
    /// The process died, and its parent had run some of the project's code before the fork.
    DeathUnderWarmParent,
}

impl ReasonToConfirm {
    pub fn is_death(self) -> bool {
        match self {
            Self::UsedProcess { has_died } | Self::DealtOut { has_died } => has_died,
            Self::DeathUnderWarmParent => true,
        }
    }
}

/// Completes a sentence that starts with "it failed".
impl fmt::Display for ReasonToConfirm {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::UsedProcess { .. } => "after other examples had used its process",
            Self::DealtOut { .. } => "with its module dealt out among the jobs",
            Self::DeathUnderWarmParent => "in a fork of a warm parent",
        })
    }
}
