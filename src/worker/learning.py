"""Imports into the stash, in a supervisor, what earlier documents have spent time importing."""

from __future__ import annotations

import builtins
import os
import posix
import sys
import warnings

from . import imports, registrations, stash, stash_variables, warming
from .fingerprints import Fingerprint
from .import_costs import is_installed_file
from .internals import PathFinder, get_frame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .messages import Variables

# Every way of reading `os.environ` ends in its `__getitem__`.
_Environment: Any = type(os.environ)
_fingerprints: dict[str, Fingerprint] = {}


def learn(name: str, variables: Variables, fork: Callable[[], int]) -> None:
    """Exits if a document could notice."""
    if name in sys.modules or name in stash.hidden or not _is_installed(name):
        return
    imports.find_stashed = stash.find_spec
    visible = dict(sys.modules)
    for other in visible.keys() - _fingerprints.keys():
        _fingerprints[other] = Fingerprint(visible[other])
    stash.expected_path[:] = sys.path

    watch = registrations.Watch(name, _registries(visible, grown=set()))
    with stash_variables.Borrowed(variables), watch, _Recording(name) as recording:
        warming.warm([f"import {name}"], folder_varies=False, fork=fork)
    if sys.path != stash.expected_path:
        warming.exit_as_unfit("changes `sys.path`")
    grown = {new.partition(".")[0] for new in sys.modules.keys() - visible.keys()}
    for module, addition in watch.take_back(_registries(visible, grown)):
        _entry(module).additions.append(addition)
    _note_changes(name, visible, grown)
    for new in recording.hideable(sys.modules.keys() - visible.keys()):
        stash.hide(new)
    stash.prepare_to_show(name)


def _is_installed(name: str) -> bool:
    spec = PathFinder.find_spec(name.partition(".")[0])
    if not spec:
        return False
    # A namespace package has folders and no file.
    places = [spec.origin] if spec.origin else spec.submodule_search_locations or []
    return all(map(is_installed_file, places))


def _registries(visible: dict[str, Any], grown: set[str]) -> list[Any]:
    registries = []
    for name in visible:
        registries += _fingerprints[name].registries(name.partition(".")[0] in grown)
    return registries


def _note_changes(name: str, visible: dict[str, Any], grown: set[str]) -> None:
    """`grown` are the libraries that have loaded more modules."""
    for other in _fingerprints.keys() & sys.modules.keys():
        change = _fingerprints[other].change(library_has_grown=other.partition(".")[0] in grown)
        if change and other in visible:
            warming.exit_as_unfit(f"changes `{other}.{change}`")
        if change:
            _entry(other).changed_by.add(name)
            _fingerprints[other] = Fingerprint(sys.modules[other])


def _entry(name: str) -> stash.Entry:
    if name not in stash.entries:
        stash.entries[name] = stash.Entry()
    return stash.entries[name]


def _refuse_warning(
    message: object, category: object, filename: str, *_: object, **__: object
) -> None:
    # Since Python 3.12, docheck's own fork gives one if there are other threads.
    if filename != "<docheck supervisor>":
        warming.exit_as_unfit("gives a warning")


class _Recording:
    """Inside, each module's imports and effects are noted. Afterwards the effects are undone."""

    def __init__(self, root: str) -> None:
        self.root = root
        self.real_import = builtins.__import__
        self.is_active = False
        self.attempted: list[str] = []
        self.catching = warnings.catch_warnings()
        self.real_get_variable = _Environment.__getitem__
        self.variables = stash_variables.current()
        self.environment = dict(posix.environ)

    def __enter__(self) -> _Recording:
        self.catching.__enter__()
        # A document's own filters may make an error of any warning.
        warnings.simplefilter("always")
        warnings.showwarning = _refuse_warning
        self.filters = list(warnings.filters)
        self.is_active = True
        imports.on_attempt = self.note_attempt
        builtins.__import__ = self.recorded_import
        _Environment.__getitem__ = lambda variables, name: self.get_variable(variables, name)
        return self

    def __exit__(self, *_: object) -> None:
        self.is_active = False
        imports.on_attempt = None
        builtins.__import__ = self.real_import
        _Environment.__getitem__ = self.real_get_variable
        self.note_effects(self.root)
        for name in set(self.attempted) - stash.shown:
            entry = _entry(name)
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
        _entry(name)
        _entry(self.running_module()).needs.add(name)
        self.attempted.append(name)

    def get_variable(self, environment: Any, name: Any) -> Any:
        raw_name = os.fsencode(name)
        if raw_name != stash_variables.CHANGING:
            read = _entry(self.running_module()).read_variables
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
        _entry(importer).needs.update([target, *(f"{target}.{each}" for each in fromlist or ())])
        if len(self.attempted) > start:
            self.note_effects(target)
            self.note_finished(self.attempted[start:], target)
        return module

    def note_effects(self, name: str) -> None:
        """Puts down to that module what has happened since the last call."""
        if warnings.filters != self.filters:
            new = [each for each in warnings.filters if each not in self.filters]
            _entry(name).filters += reversed(new)
            self.filters = list(warnings.filters)
        if posix.environ != self.environment:
            self.environment = dict(posix.environ)
            variables = stash_variables.current()
            _entry(name).variables.update(variables.items() - self.variables.items())
            self.variables = variables

    def note_finished(self, names: list[str], target: str) -> None:
        # What a package does to its own modules belongs to their import, since it always comes too.
        is_new_package = target in names
        for name in names:
            is_due = name not in _fingerprints or (is_new_package and name.startswith(f"{target}."))
            if is_due and name in sys.modules and name not in stash.shown:
                _fingerprints[name] = Fingerprint(sys.modules[name])

    def hideable(self, new: set[str]) -> list[str]:
        """A module that C code has put there, unasked, goes with its package or else stays."""
        names, asked_for = set(), {*self.attempted, *stash.shown}
        for name in sorted(new):
            package = name.rpartition(".")[0]
            if name in asked_for:
                names.add(name)
            elif package in names:
                _entry(name)
                _entry(package).needs.add(name)
                names.add(name)
        return list(names)
