"""Modules that a supervisor has imported ahead, kept out of sight until a document imports them.

An import then shows just the modules that it would have loaded, so a page that forgets one still
fails. Where the result could differ from a real import's, `doubt` says why, and docheck runs the
document again without the stash.
"""

from __future__ import annotations

import sys
import warnings
from copy import copy

from . import imports, stash_patches, stash_variables
from .internals import ModuleSpec, PathFinder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection
    from typing import Any

    from .registrations import Addition


class Entry:
    def __init__(self) -> None:
        self.module: Any = None
        # What its import imports.
        self.needs: set[str] = set()
        # It was an attribute of its package.
        self.is_attribute = False
        # What its import does beyond itself, to be done again when it is shown.
        self.filters: list[Any] = []
        self.variables: dict[bytes, bytes] = {}
        self.additions: list[Addition] = []
        # The variables that it read, with the values that it found.
        self.read_variables: dict[bytes, bytes | None] = {}
        # The later imports that changed it.
        self.changed_by: set[str] = set()


entries: dict[str, Entry] = {}
hidden: set[str] = set()
# Those that an import looked for, and did not find.
missing: set[str] = set()
# As the imports saw it.
expected_path: list[str] = []
shown: set[str] = set()
# The project's modules among the hidden ones. Every document of this supervisor starts with them.
own_modules: list[str] = []
# As in `Entry`, for those that are shown.
_changed_by: dict[str, set[str]] = {}
# Why an import that has been shown may differ from a real one.
doubt_on_import: str | None = None


def entry_of(name: str) -> Entry:
    if name not in entries:
        entries[name] = Entry()
    return entries[name]


def hide(name: str) -> None:
    entry = entries[name]
    entry.module = sys.modules.pop(name)
    hidden.add(name)
    package, _, attribute = name.rpartition(".")
    names = names_of(package)
    if names.get(attribute) is entry.module:
        entry.is_attribute = True
        del names[attribute]


def _package_of(name: str) -> str:
    return name.rpartition(".")[0]


def names_of(name: str) -> dict[str, Any]:
    module = entries[name].module if name in hidden else sys.modules.get(name)
    return getattr(module, "__dict__", {})


def find_spec(name: str) -> ModuleSpec | None:
    """Shows nothing yet, since a library may only be asking whether the module exists."""
    if name not in hidden:
        return None
    own_spec: Any = names_of(name).get("__spec__")
    is_own = own_spec and own_spec.name == name
    spec: ModuleSpec = copy(own_spec) if is_own else ModuleSpec(name, None)
    spec.loader = _Shower(name, own_spec)  # type: ignore[assignment]
    return spec


class _Shower:
    """A loader that has nothing left to load."""

    def __init__(self, name: str, own_spec: Any) -> None:
        self.shown_name, self.own_spec = name, own_spec

    def __getattr__(self, name: str) -> Any:
        return getattr(self.own_spec.loader, name)

    def create_module(self, _spec: object) -> Any:
        return entries[self.shown_name].module

    def exec_module(self, module: Any) -> None:
        module.__spec__ = self.own_spec
        if self.own_spec:
            module.__loader__ = self.own_spec.loader
        _show(self.shown_name)


class _Import:
    """All that the import of one hidden module shows, once those in `earlier` have been."""

    def __init__(self, first: str, earlier: Collection[str] = ()) -> None:
        self.modules: dict[str, Any] = {}
        # What they looked for in vain.
        self.missing: set[str] = set()
        waiting = [first]
        while waiting:
            name = waiting.pop()
            if name in hidden and name not in self.modules and name not in earlier:
                self.modules[name] = entries[name].module
                waiting += [*entries[name].needs, _package_of(name)]
            elif name in missing:
                self.missing.add(name)
        self.top_names = [name for name in self.modules if "." not in name]
        # For each package, the modules that are its attributes.
        self.attributes: dict[str, dict[str, Any]] = {}
        self.with_effects: list[Entry] = []
        self.changed_by: dict[str, set[str]] = {}
        self.readers: list[Entry] = []
        self.additions: list[Addition] = []
        for name in self.modules:
            entry = entries[name]
            if entry.is_attribute:
                package, _, attribute = name.rpartition(".")
                self.attributes.setdefault(package, {})[attribute] = entry.module
            self.additions += entry.additions
            if entry.filters or entry.variables:
                self.with_effects.append(entry)
            if entry.read_variables:
                self.readers.append(entry)
            if entry.changed_by:
                self.changed_by[name] = entry.changed_by
        self.additions.sort(key=lambda addition: addition.number)

    def misread_variable(self) -> bytes | None:
        """One that would have had another value here, because of what else has been imported."""
        current = stash_variables.current()
        set_here = {pair for entry in self.with_effects for pair in entry.variables.items()}
        for entry in self.readers:
            for name, found in entry.read_variables.items():
                value = current.get(name)
                # `setdefault` reads a variable only to give it that value.
                is_own_default = value is not None and value == entry.variables.get(name)
                if found != value and (name, found) not in set_here and not is_own_default:
                    return name
        return None


# Worked out in the supervisor, since a session copies each page of memory that the search touches.
_prepared: dict[str, _Import] = {}
# The modules that were imported ahead, without those that came with them.
_lessons: list[str] = []


def prepare_to_show(name: str) -> None:
    """After an import has been hidden, which may also have changed the earlier ones."""
    _lessons.append(name)
    shown.clear()
    _changed_by.clear()
    # Python imports a module's packages first, each by itself.
    firsts = set(_prepared)
    while name:
        firsts.add(name)
        name = _package_of(name)
    for first in firsts:
        _prepared[first] = _Import(first, earlier=_Import(_package_of(first)).modules)


def _show(first: str) -> None:
    global doubt_on_import
    showing = _prepared.get(first)
    if not showing or _package_of(first) in hidden or not shown.isdisjoint(showing.modules):
        showing = _Import(first)
    _compare_surroundings(showing)
    hidden.difference_update(showing.modules)
    shown.update(showing.modules)
    _changed_by.update(showing.changed_by)
    sys.modules.update(showing.modules)
    for package, attributes in showing.attributes.items():
        names_of(package).update(attributes)
    for entry in showing.with_effects:
        _repeat_effects(entry)
    for addition in showing.additions:
        if not addition.repeat():
            doubt_on_import = "it registers a name that one of its imports registers too"
    imports.run_actions(showing.modules)


def _repeat_effects(entry: Entry) -> None:
    for action, message, category, module, line in entry.filters:
        patterns = [getattr(each, "pattern", each) or "" for each in (message, module)]
        warnings.filterwarnings(action, patterns[0], category, patterns[1], line)
    stash_variables.set_as_on_import(entry.variables)


def _compare_surroundings(showing: _Import) -> None:
    global doubt_on_import
    if not stash_variables.are_as_expected():
        doubt_on_import = "it changes the environment before an import"
    elif variable := showing.misread_variable():
        doubt_on_import = (
            f"one of its imports sets `{variable.decode(errors='replace')}` for another"
        )
    elif replaced := stash_patches.replaced_name(showing.modules):
        doubt_on_import = f"it replaces `{replaced}` before an import that uses it"
    if name := _module_of_documents_own(showing):
        doubt_on_import = f"it has its own `{name}`"


def _module_of_documents_own(showing: _Import) -> str | None:
    """One that a real import would get in place of what the parent found, or did not find."""
    for name in sys.modules.keys() & showing.modules.keys():
        if sys.modules[name] is not showing.modules[name]:
            return name
    for name in showing.missing:
        if sys.modules.get(name) is not None:
            return name
    if sys.path == expected_path:
        return None
    for name in showing.missing:
        if PathFinder.find_spec(name):
            return name
    for name in showing.top_names:
        spec = PathFinder.find_spec(name)
        file = spec.origin if spec else None
        if file and file != getattr(showing.modules[name], "__file__", file):
            return name
    return None


def lessons_shown() -> list[str]:
    return [name for name in _lessons if name in shown]


def doubt() -> str | None:
    """For the end of a document."""
    for name in own_modules:
        # What its import did inside other modules' objects is there all the same.
        if name in hidden:
            return f"it does not import `{name}`"
    for name, others in _changed_by.items():
        for other in others - shown:
            return f"it imports `{name}` without `{other}`, which changes that"
    return doubt_on_import
