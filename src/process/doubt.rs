//! Why what went wrong in a process may not be the example's own doing.

use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    /// Other examples had run in the process.
    Shared { has_died: bool },
    /// The docstrings of its module ran in several processes, and out of order.
    DealtOut { has_died: bool },
    /// The process died, and was forked from one that had run some of the project's code.
    DeathUnderParent,
}

impl Doubt {
    pub fn is_death(self) -> bool {
        match self {
            Self::Shared { has_died } | Self::DealtOut { has_died } => has_died,
            Self::DeathUnderParent => true,
        }
    }
}

/// Goes on from "it failed".
impl fmt::Display for Doubt {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Shared { .. } => "after other examples had used its process",
            Self::DealtOut { .. } => "with its module dealt out among the jobs",
            Self::DeathUnderParent => "in a fork of a warm parent",
        })
    }
}
