"""Imports into the stash, in a supervisor, what documents would spend time importing."""

from __future__ import annotations

import sys

from . import imports, registrations, stash, stash_variables, warming
from .fingerprints import Fingerprint
from .import_costs import is_installed_spec
from .internals import PathFinder
from .recording import Recording

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .messages import Variables

_fingerprints: dict[str, Fingerprint] = {}


def learn(name: str, variables: Variables, fork: Callable[[], int]) -> None:
    """Only an installed module, since any document may then go without it."""
    spec = PathFinder.find_spec(name.partition(".")[0])
    if spec and is_installed_spec(spec):
        _import_and_hide(name, [], variables, fork)


def learn_own(name: str, variables: Variables, fork: Callable[[], int]) -> None:
    """One of the project's modules, which every document of this supervisor starts with."""
    package, _, attribute = name.rpartition(".")
    # `from package import attribute` then imports no module of that name.
    if attribute in stash.names_of(package):
        return
    _import_and_hide(name, stash.own_modules, variables, fork)
    stash.own_modules.append(name)


def _import_and_hide(
    name: str, earlier: list[str], variables: Variables, fork: Callable[[], int]
) -> None:
    """`earlier` are hidden modules that documents import first. Exits if one could notice."""
    if name in sys.modules or name in stash.hidden:
        return
    imports.find_stashed = stash.find_spec
    warming.on_putenv = stash_variables.note_putenv
    visible = dict(sys.modules)
    for other in visible.keys() - _fingerprints.keys():
        _fingerprints[other] = Fingerprint(visible[other])
    stash.expected_path[:] = sys.path

    watch = registrations.Watch(name)
    for other, fingerprint in _fingerprints.items():
        watch.start_from_now(other, fingerprint.registries())
    recording = Recording(name, watch, _fingerprints)
    statements = [f"import {each}" for each in [*earlier, name]]
    with stash_variables.Borrowed(variables), watch, recording:
        warming.warm(statements, folder_varies=False, fork=fork)
    if sys.path != stash.expected_path:
        warming.exit_as_unfit("changes `sys.path`")
    if stash.doubt_on_import:
        warming.exit_as_unfit("depends on what is imported before it")
    stash.missing.update(filter(_is_missing, set(recording.attempted) - sys.modules.keys()))
    grown = {new.partition(".")[0] for new in sys.modules.keys() - visible.keys()}
    for module, addition in watch.take_back(_registries(grown)):
        stash.entry_of(module).additions.append(addition)
    _note_changes(name, visible, grown)
    for new in recording.hideable(sys.modules.keys() - visible.keys()):
        stash.hide(new)
    stash.prepare_to_show(name)


def _is_missing(name: str) -> bool:
    """A library may also look for a module that is there, and not import it."""
    if "." in name or name in sys.builtin_module_names:
        return False
    return not PathFinder.find_spec(name)


def _registries(grown: set[str]) -> list[Any]:
    registries = []
    for name, fingerprint in _fingerprints.items():
        registries += fingerprint.registries(name.partition(".")[0] in grown)
    return registries


def _note_changes(name: str, visible: dict[str, Any], grown: set[str]) -> None:
    """`grown` are the libraries that have loaded more modules."""
    for other in _fingerprints.keys() & sys.modules.keys():
        change = _fingerprints[other].change(library_has_grown=other.partition(".")[0] in grown)
        if change and other in visible:
            warming.exit_as_unfit(f"changes `{other}.{change}`")
        if change:
            stash.entry_of(other).changed_by.add(name)
            _fingerprints[other] = Fingerprint(sys.modules[other])
