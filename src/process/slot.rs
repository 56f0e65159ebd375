//! Keeps one supervisor from one document to the next, and teaches it imports.

use std::time::Duration;

use super::launcher::{Launch, Launcher, objection};
use super::orders::Orders;
use super::protocol::{Command, Event, Lesson, Preparation};
use super::silence::Silence;
use super::supervisor::Supervisor;
use crate::compare::capture::Capture;
use crate::error::Result;
use crate::outcome::Phase;
use crate::platform;
use crate::settings::values::Variables;

/// A supervisor that is ready for documents.
pub struct Prepared {
    pub preparation: Preparation,
    pub supervisor: Supervisor,
    /// How many of the run's lessons it has had.
    lessons: usize,
    /// The project's modules that it has imported ahead.
    own_modules: Vec<String>,
    /// As in each of its lessons.
    variables: Variables,
    /// The imports of the process that extends it, and forks the documents in its place.
    extension: Vec<String>,
    /// The last imports that needed no such process, since it has loaded all that they name.
    needless_extension: Vec<String>,
}

impl Prepared {
    pub fn has_learned(&self) -> bool {
        self.lessons > 0 || !self.own_modules.is_empty()
    }

    /// With all the imports that its documents start with.
    pub fn whole_preparation(&self) -> Preparation {
        self.preparation.followed_by(&self.extension)
    }

    /// Has the waiting session exit. False if it does not.
    fn make_way(&mut self, limit: Duration) -> bool {
        self.supervisor.send(&[Command::MakeWay(())]);
        let answer = self.supervisor.next_event(limit, &mut |_, _| {});
        matches!(answer, Err(Silence::Exited(_)))
    }

    fn end_extension(&mut self, limit: Duration) -> bool {
        std::mem::take(&mut self.extension).is_empty() || self.make_way(limit)
    }
}

pub struct Slot<'r> {
    pub launcher: &'r Launcher<'r>,
    /// Its next document may have a parent that has learned imports.
    pub may_learn: bool,
    kept: Option<Prepared>,
}

impl<'r> Slot<'r> {
    pub fn new(launcher: &'r Launcher<'r>) -> Self {
        Self {
            launcher,
            may_learn: false,
            kept: None,
        }
    }

    pub fn has_learned(&self) -> bool {
        self.kept.as_ref().is_some_and(Prepared::has_learned)
    }

    /// Whether the document can use all that the kept supervisor has learned.
    fn lessons_suit(&self, orders: &Orders) -> bool {
        let Some(kept) = self.kept.as_ref().filter(|kept| kept.has_learned()) else {
            return true;
        };
        orders.may_use_stash
            && orders.own_modules.starts_with(&kept.own_modules)
            && kept.variables == *self.launcher.lessons().variables()
    }

    /// A supervisor that holds as many of the wanted imports as it safely can. `None` if the run is
    /// interrupted.
    pub fn take(&mut self, orders: &Orders, import_limit: Duration) -> Result<Option<Prepared>> {
        let (wanted, may_use_stash) = (&orders.preparation, orders.may_use_stash);
        if !self.lessons_suit(orders) {
            self.kept = None;
        }
        loop {
            let Some(mut prepared) = self.take_or_launch(wanted, import_limit)? else {
                return Ok(None);
            };
            let mut is_fit = true;
            if may_use_stash && self.may_learn {
                is_fit = self.teach(&mut prepared, orders, import_limit);
            }
            if is_fit && self.extend(&mut prepared, orders, import_limit) {
                return Ok(Some(prepared));
            }
            if platform::interruption().is_some() {
                return Ok(None);
            }
        }
    }

    /// Keeps a supervisor whose document ended in good order.
    pub fn give_back(&mut self, prepared: Prepared) {
        self.kept = Some(prepared);
    }

    fn take_or_launch(
        &mut self,
        wanted: &Preparation,
        import_limit: Duration,
    ) -> Result<Option<Prepared>> {
        let launcher = self.launcher;
        let mut preparation = wanted.clone();
        loop {
            if preparation
                .origin
                .is_some_and(|origin| !launcher.has_origin(origin))
            {
                // The document's own process does that work, which must come before any import.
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
                            lessons: 0,
                            own_modules: Vec::new(),
                            variables: Variables::new(),
                            extension: Vec::new(),
                            needless_extension: Vec::new(),
                        }));
                    }
                    Launch::Unfit(reason) if preparation.is_warm() => {
                        launcher.drop_parent(&preparation, &reason)
                    }
                    Launch::Unfit(reason) => launcher.distrust_preparation(&preparation, &reason),
                    Launch::Interrupted => return Ok(None),
                }
            }
            preparation.imports.truncate(preparation.imports.len() / 2);
        }
    }

    /// Gives the supervisor the document's extra imports, and no other's. False if that has left it
    /// unfit.
    fn extend(&self, prepared: &mut Prepared, orders: &Orders, limit: Duration) -> bool {
        let launcher = self.launcher;
        let mut imports = &orders.extra_imports[..];
        // They must not come before any of the common ones.
        if prepared.preparation.imports != orders.preparation.imports {
            imports = &[];
        }
        while !imports.is_empty() && launcher.is_unfit(&prepared.preparation.followed_by(imports)) {
            imports = &imports[..imports.len() / 2];
        }
        if prepared.needless_extension == imports {
            imports = &[];
        }
        if prepared.extension == imports {
            return true;
        }
        if !prepared.end_extension(limit) {
            return false;
        }
        if imports.is_empty() {
            return true;
        }

        let supervisor = &mut prepared.supervisor;
        supervisor.send(&[Command::Extend(&Preparation {
            imports: imports.to_vec(),
            ..prepared.preparation.clone()
        })]);
        let mut capture = Capture::default();
        let mut answer = launcher.timing.measure(Phase::ParentImports, || {
            supervisor.next_event(limit, &mut |stream, bytes| capture.push(stream, bytes))
        });
        if let Ok(Event::Extended(imported)) = &answer {
            match imported {
                Some(imported) => {
                    launcher.lessons().note_imports(imported);
                    prepared.extension = imports.to_vec();
                }
                None => prepared.needless_extension = imports.to_vec(),
            }
            answer = Ok(Event::Ready(()));
        }
        let Some(reason) = objection(answer, &capture.text(|_| true)) else {
            return true;
        };
        launcher.drop_parent(&prepared.preparation.followed_by(imports), &reason);
        false
    }

    /// False if one of the new lessons has left the supervisor unfit. No other gets that one.
    fn teach(&self, prepared: &mut Prepared, orders: &Orders, limit: Duration) -> bool {
        let lessons = self.launcher.lessons();
        let mut own_modules = Vec::new();
        // Without that origin, the document's own process starts pytest, which comes first.
        if prepared.preparation.origin.is_some() {
            let new = &orders.own_modules[prepared.own_modules.len()..];
            own_modules = lessons.unrefused_start(new).to_vec();
        }
        let modules = lessons.after(prepared.lessons);
        if (modules.is_empty() && own_modules.is_empty()) || lessons.has_stopped() {
            return true;
        }
        if !prepared.has_learned() {
            prepared.variables.clone_from(lessons.variables());
        }
        prepared.lessons = lessons.count();
        drop(lessons);
        prepared.own_modules.extend_from_slice(&own_modules);
        let lesson = Lesson {
            modules,
            own_modules,
            variables: prepared.variables.clone(),
        };

        if !prepared.end_extension(limit) || !prepared.make_way(limit) {
            self.launcher.lessons().stop();
            return false;
        }
        let supervisor = &mut prepared.supervisor;
        supervisor.send(&lesson);
        for module in lesson.modules.iter().chain(&lesson.own_modules) {
            let mut capture = Capture::default();
            let answer = self.launcher.timing.measure(Phase::ParentImports, || {
                supervisor.next_event(limit, &mut |stream, bytes| capture.push(stream, bytes))
            });
            if let Some(reason) = objection(answer, &capture.text(|_| true)) {
                if self.launcher.lessons().refuse(module) {
                    self.launcher
                        .observer
                        .note(&format!("`{module}` is not imported ahead: {reason}"));
                }
                return false;
            }
        }
        true
    }
}
