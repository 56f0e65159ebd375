//! Lends supervisors to a job's sessions. A pool keeps at most one supervisor between documents,
//! which saves starting Python and repeating a warm parent's imports.

use std::time::Duration;

use super::launcher::{Launch, Launcher};
use super::protocol::Preparation;
use super::supervisor::ReadySupervisor;
use crate::error::Result;
use crate::settings::preset::Collection;

pub struct SupervisorPool<'r> {
    pub launcher: &'r Launcher<'r>,
    /// The pool's documents run in one process, for as long as that process lives.
    pub is_shared: bool,
    /// The tool whose pytest runs in the shared process.
    shared_tool: Option<Collection>,
    kept: Option<ReadySupervisor>,
}

impl<'r> SupervisorPool<'r> {
    /// Gives each document a fresh process.
    pub fn isolated(launcher: &'r Launcher<'r>) -> Self {
        Self {
            launcher,
            is_shared: false,
            shared_tool: None,
            kept: None,
        }
    }

    /// Gives all documents the same process. `tool` is `None` for documents that run without
    /// pytest.
    pub fn shared(launcher: &'r Launcher<'r>, tool: Option<Collection>) -> Self {
        Self {
            launcher,
            is_shared: true,
            shared_tool: tool,
            kept: None,
        }
    }

    /// A supervisor that holds as many of the wanted imports as it safely can. `None` if the run is
    /// interrupted.
    pub fn take(
        &mut self,
        wanted: &Preparation,
        import_limit: Duration,
    ) -> Result<Option<ReadySupervisor>> {
        let launcher = self.launcher;
        if let Some(tool) = self.shared_tool
            && let Some(shared) = self.kept.take().or_else(|| launcher.take_idle(tool))
        {
            return Ok(Some(shared));
        }
        let mut preparation = wanted.clone();
        loop {
            if preparation
                .origin
                .is_some_and(|tool| !launcher.can_fork(tool))
            {
                // The document's own process starts pytest, which must come before any import.
                preparation.origin = None;
                preparation.imports.clear();
            }
            if !launcher.is_unfit(&preparation) {
                if let Some(kept) = self.kept.take()
                    && kept.preparation.serves_for(&preparation)
                {
                    return Ok(Some(kept));
                }
                match launcher.launch(&preparation, import_limit)? {
                    Launch::Ready(supervisor) => {
                        return Ok(Some(ReadySupervisor {
                            preparation,
                            supervisor: *supervisor,
                            is_used: false,
                        }));
                    }
                    Launch::Unfit(reason) => launcher.mark_unfit(&preparation, &reason),
                    Launch::Interrupted => return Ok(None),
                }
            }
            preparation.imports.truncate(preparation.imports.len() / 2);
        }
    }

    /// Takes back a supervisor whose document ended normally.
    pub fn give_back(&mut self, ready: ReadySupervisor) {
        // Under pytest, leftover processes are no reason to discard a supervisor: they may belong
        // to a session-scoped fixture.
        if self.shared_tool.is_some() {
            self.kept = ready.is_used.then_some(ready);
        } else if !ready.supervisor.has_leftover_processes() {
            self.kept = Some(ready);
        }
    }
}

impl Drop for SupervisorPool<'_> {
    /// Hands a shared pytest process to the launcher, since pytest's session ends only with the
    /// run.
    fn drop(&mut self) {
        if let (Some(tool), Some(shared)) = (self.shared_tool, self.kept.take()) {
            self.launcher.add_idle(tool, shared);
        }
    }
}
