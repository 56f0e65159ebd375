"""Modules that a supervisor has imported ahead, kept out of sight until a document imports them.

An import then shows just the modules that it would have loaded, so a page that forgets one still
fails. Where the result could differ from a real import's, `doubt` says why, and docheck runs the
document again without the stash.
"""

from __future__ import annotations

import os
import posix
import sys
import warnings
from copy import copy

from .internals import ModuleSpec, PathFinder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# pytest sets it for each item.
_CHANGING_VARIABLE = b"PYTEST_CURRENT_TEST"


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
        # The later imports that changed it.
        self.changed_by: set[str] = set()


entries: dict[str, Entry] = {}
hidden: set[str] = set()
# As the imports saw them.
expected_path: list[str] = []
expected_variables: dict[bytes, bytes] = {}
shown: set[str] = set()
_doubt: str | None = None


def variables() -> dict[bytes, bytes]:
    """Not through `os.environ`, which the cache would take for a use of them all."""
    return {name: value for name, value in posix.environ.items() if name != _CHANGING_VARIABLE}


def hide(name: str) -> None:
    entry = entries[name]
    entry.module = sys.modules.pop(name)
    hidden.add(name)
    package, _, attribute = name.rpartition(".")
    names = _names_of(package)
    if names.get(attribute) is entry.module:
        entry.is_attribute = True
        del names[attribute]


def _names_of(name: str) -> dict[str, Any]:
    module = entries[name].module if name in hidden else sys.modules.get(name)
    return getattr(module, "__dict__", {})


def find_spec(name: str) -> ModuleSpec | None:
    """Shows nothing yet, since a library may only be asking whether the module exists."""
    if name not in hidden:
        return None
    own_spec: Any = _names_of(name).get("__spec__")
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


def _show(first: str) -> None:
    names, waiting = [], [first]
    while waiting:
        name = waiting.pop()
        if name in hidden:
            hidden.remove(name)
            names.append(name)
            waiting += [*entries[name].needs, name.rpartition(".")[0]]
    _compare_surroundings(names)
    shown.update(names)
    for name in names:
        sys.modules[name] = entries[name].module
    for name in names:
        _repeat_effects(name, entries[name])


def _repeat_effects(name: str, entry: Entry) -> None:
    if entry.is_attribute:
        package, _, attribute = name.rpartition(".")
        _names_of(package)[attribute] = entry.module
    for action, message, category, module, line in entry.filters:
        patterns = [getattr(each, "pattern", each) or "" for each in (message, module)]
        warnings.filterwarnings(action, patterns[0], category, patterns[1], line)
    os.environb.update(entry.variables)
    expected_variables.update(entry.variables)


def _compare_surroundings(names: list[str]) -> None:
    global _doubt
    if variables() != expected_variables:
        _doubt = "it changes the environment before an import"
    for name in names:
        module = entries[name].module
        if sys.modules.get(name, module) is not module:
            _doubt = f"it has its own `{name}`"
        elif "." not in name and sys.path != expected_path:
            spec = PathFinder.find_spec(name)
            if spec and spec.origin and spec.origin != getattr(module, "__file__", spec.origin):
                _doubt = f"it has its own `{name}`"


def doubt() -> str | None:
    """For the end of a document."""
    for name in shown:
        for other in entries[name].changed_by - shown:
            return f"it imports `{name}` without `{other}`, which changes that"
    return _doubt
