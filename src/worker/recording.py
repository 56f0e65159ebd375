"""Notes what each module needs and does, while a supervisor imports it for the stash."""

from __future__ import annotations

import builtins
import os
import posix
import sys
import warnings

from . import imports, registrations, stash, stash_patches, stash_variables, warming
from .fingerprints import Fingerprint
from .internals import SourceFileLoader, get_frame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

# Every way of reading `os.environ` ends in its `__getitem__`.
_Environment: Any = type(os.environ)
_Loader: Any = SourceFileLoader


def _refuse_warning(
    message: object, category: object, filename: str, *_: object, **__: object
) -> None:
    # Since Python 3.12, docheck's own fork gives one if there are other threads.
    if filename != "<docheck supervisor>":
        warming.exit_as_unfit("gives a warning")


class Recording:
    """Inside, each module's imports and effects are noted. Afterwards the effects are undone."""

    def __init__(
        self, root: str, watch: registrations.Watch, fingerprints: dict[str, Fingerprint]
    ) -> None:
        self.root, self.watch = root, watch
        # Each new module's is added, as of the end of its import.
        self.fingerprints = fingerprints
        self.real_exec = _Loader.exec_module
        self.real_import = builtins.__import__
        self.is_active = False
        self.attempted: list[str] = []
        self.catching = warnings.catch_warnings()
        self.real_get_variable = _Environment.__getitem__

    def __enter__(self) -> None:
        self.variables = stash_variables.current()
        self.environment = dict(posix.environ)
        self.catching.__enter__()
        # A document's own filters may make an error of any warning.
        warnings.simplefilter("always")
        warnings.showwarning = _refuse_warning
        self.filters = list(warnings.filters)
        self.is_active = True
        imports.on_attempt = self.note_attempt
        builtins.__import__ = self.recorded_import
        _Environment.__getitem__ = lambda variables, name: self.get_variable(variables, name)
        _Loader.exec_module = lambda loader, module: self.recorded_exec(loader, module)

    def __exit__(self, *_: object) -> None:
        self.is_active = False
        imports.on_attempt = None
        builtins.__import__ = self.real_import
        _Environment.__getitem__ = self.real_get_variable
        _Loader.exec_module = self.real_exec
        self.note_effects(self.root)
        for name in set(self.attempted) - stash.shown:
            entry = stash.entry_of(name)
            entry.filters = [each for each in entry.filters if each in warnings.filters]
        self.catching.__exit__(None, None, None)

    def running_module(self) -> str:
        frame: Any = get_frame(1)
        while frame and frame.f_code.co_name != "<module>":
            frame = frame.f_back
        name = frame.f_globals.get("__name__") if frame else None
        # A module may also run code of its own making.
        return name if name in stash.entries else self.root

    def note_attempt(self, name: str) -> None:
        stash.entry_of(name)
        stash.entry_of(self.running_module()).needs.add(name)
        self.attempted.append(name)

    def get_variable(self, environment: Any, name: Any) -> Any:
        raw_name = os.fsencode(name)
        if raw_name != stash_variables.CHANGING:
            read = stash.entry_of(self.running_module()).read_variables
            read.setdefault(raw_name, posix.environ.get(raw_name))
        return self.real_get_variable(environment, name)

    def recorded_import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        # A module may have kept this function.
        if not self.is_active:
            return self.real_import(name, globals, locals, fromlist, level)
        # A package is imported in a call of its own, to tell its doings from its submodule's.
        package = name if fromlist else name.rpartition(".")[0]
        if level == 0 and package and package not in sys.modules:
            self.recorded_import(package)
        # An import at a module's top level names its module, which is quicker than the stack.
        importer = globals.get("__name__") if globals and globals is locals else None
        if importer not in stash.entries:
            importer = self.running_module()
        start = len(self.attempted)
        self.note_effects(importer)
        module = self.real_import(name, globals, locals, fromlist, level)
        target = getattr(module, "__name__", name) if fromlist else name
        stash.entry_of(importer).needs.update(
            [target, *(f"{target}.{each}" for each in fromlist or ())]
        )
        stash_patches.note_taking(importer, target, fromlist or ())
        if len(self.attempted) > start:
            self.note_effects(target)
            self.note_finished(
                each for each in self.attempted[start:] if each not in self.fingerprints
            )
        return module

    def recorded_exec(self, loader: object, module: Any) -> None:
        if not self.is_active:
            self.real_exec(loader, module)
            return
        name, start = module.__name__, len(self.attempted)
        self.watch.run(name, lambda: self.real_exec(loader, module))
        # What a package does to its own modules belongs to their import, since it always comes too.
        self.note_finished(each for each in self.attempted[start:] if each.startswith(f"{name}."))

    def note_effects(self, name: str) -> None:
        """Puts down to that module what has happened since the last call."""
        if warnings.filters != self.filters:
            new = [each for each in warnings.filters if each not in self.filters]
            stash.entry_of(name).filters += reversed(new)
            self.filters = list(warnings.filters)
        if posix.environ != self.environment:
            self.environment = dict(posix.environ)
            variables = stash_variables.current()
            stash.entry_of(name).variables.update(variables.items() - self.variables.items())
            self.variables = variables

    def note_finished(self, names: Iterable[str]) -> None:
        for name in names:
            if name in sys.modules and name not in stash.shown:
                self.fingerprints[name] = Fingerprint(sys.modules[name])
                self.watch.start_from_now(name, self.fingerprints[name].registries())

    def hideable(self, new: set[str]) -> list[str]:
        """A module that C code has put there, unasked, goes with its package or else stays."""
        names, asked_for = set(), {*self.attempted, *stash.shown}
        for name in sorted(new):
            package = name.rpartition(".")[0]
            if name in asked_for:
                names.add(name)
            elif package in names:
                stash.entry_of(name)
                stash.entry_of(package).needs.add(name)
                names.add(name)
        return list(names)
