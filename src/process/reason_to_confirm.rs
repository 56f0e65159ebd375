//! Why what went wrong in a process may not be the example's own doing.

use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReasonToConfirm {
    /// Other examples had run in the process.
    UsedProcess { has_died: bool },
    /// The docstrings of its module ran in several processes, and out of order.
    DealtOut { has_died: bool },
    /// The process died, and was forked from one that had run some of the project's code.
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

/// Goes on from "it failed".
impl fmt::Display for ReasonToConfirm {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::UsedProcess { .. } => "after other examples had used its process",
            Self::DealtOut { .. } => "with its module dealt out among the jobs",
            Self::DeathUnderWarmParent => "in a fork of a warm parent",
        })
    }
}
