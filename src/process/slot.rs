//! Keeps one supervisor from one document to the next.

use std::time::Duration;

use super::launcher::{Launch, Launcher};
use super::protocol::Preparation;
use super::supervisor::Supervisor;
use crate::error::Result;

/// A supervisor that is ready for documents.
pub struct Prepared {
    pub preparation: Preparation,
    pub supervisor: Supervisor,
}

pub struct Slot<'r> {
    pub launcher: &'r Launcher<'r>,
    kept: Option<Prepared>,
}

impl<'r> Slot<'r> {
    pub fn new(launcher: &'r Launcher<'r>) -> Self {
        Self {
            launcher,
            kept: None,
        }
    }

    /// A supervisor that holds as many of the wanted imports as it safely can. `None` if the run is
    /// interrupted.
    pub fn take(
        &mut self,
        wanted: &Preparation,
        import_limit: Duration,
    ) -> Result<Option<Prepared>> {
        let launcher = self.launcher;
        let mut preparation = wanted.clone();
        loop {
            if preparation
                .origin
                .is_some_and(|tool| !launcher.has_origin(tool))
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
                        return Ok(Some(Prepared {
                            preparation,
                            supervisor: *supervisor,
                        }));
                    }
                    Launch::Unfit(reason) => launcher.distrust(&preparation, &reason),
                    Launch::Interrupted => return Ok(None),
                }
            }
            preparation.imports.truncate(preparation.imports.len() / 2);
        }
    }

    /// Keeps a supervisor whose document ended in good order.
    pub fn give_back(&mut self, prepared: Prepared) {
        self.kept = Some(prepared);
    }
}
