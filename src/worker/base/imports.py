"""Watches imports, so that the worker can act on a module without importing it first."""

from __future__ import annotations

import os
import sys
from time import perf_counter, time

from .internals import PathFinder, SourceFileLoader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from importlib.machinery import ModuleSpec
    from typing import Any

# Every name that was looked for, found or not.
attempted: set[str] = set()
# This document's import attempts: the name, the time, and the size of sys.modules at that time.
timed_attempts: list[tuple[str, float, int]] = []
# A document with no more import attempts than this has no slow import worth reporting.
FEW_ATTEMPTS = 4
_actions_after_import: dict[str, Callable[[Any], None]] = {}
_interpreter_path = list(sys.path)
_project_path: list[str] | None = None
_pytests_path: list[str] = []


class _NotifyingLoader:
    """Stands in for a module's loader until the module runs, and then calls its action."""

    def __init__(self, loader: Any) -> None:
        self.loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self.loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self.loader
        self.loader.exec_module(module)
        action = _actions_after_import.pop(module.__name__, None)
        if action:
            action(module)


class _WatchingFinder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        attempted.add(name)
        timed_attempts.append((name, perf_counter(), len(sys.modules)))
        if name not in _actions_after_import:
            return None
        for finder in sys.meta_path:
            if finder is self or not hasattr(finder, "find_spec"):
                continue
            spec = finder.find_spec(name, path, target)
            if spec:
                spec.loader = _NotifyingLoader(spec.loader)  # type: ignore[assignment]
                return spec
        return None


def after(name: str, action: Callable[[Any], None]) -> None:
    """Calls `action` with the module of that name: now, or when something imports it."""
    if name in sys.modules:
        action(sys.modules[name])
    else:
        _actions_after_import[name] = action


def cancel_action(name: str) -> None:
    _actions_after_import.pop(name, None)


def enter(folder: str, path: list[str], reset_path: bool = False) -> None:
    os.chdir(folder)
    set_path(path, reset_path)


def set_path(path: list[str], reset: bool = False) -> None:
    """Puts `path` at the front of sys.path. Other additions stay only if `path` is unchanged.

    `reset` removes those additions in any case.
    """
    global _project_path
    if reset or path != _project_path:
        _project_path = path
        sys.path[:] = dict.fromkeys([*_pytests_path, *path, *_interpreter_path])


def keep_path() -> None:
    """What pytest and conftest.py have added to sys.path stays there for every document."""
    before = [*(_project_path or ()), *_interpreter_path]
    last_known = max((index for index, entry in enumerate(sys.path) if entry in before), default=0)
    _pytests_path[:] = [entry for entry in sys.path[:last_known] if entry not in before]
    _interpreter_path.extend(sys.path[last_known + 1 :])


def list_search_folders() -> None:
    """Fills the importer's caches of sys.path's folders, so that no session has to list them."""
    PathFinder.find_spec("__docheck__")
    # Python would remember that a folder is missing, though a document may yet make it.
    for folder, finder in list(sys.path_importer_cache.items()):
        if finder is None:
            del sys.path_importer_cache[folder]


def _set_data_unless_new(loader: Any, path: str, data: bytes, **named: Any) -> None:
    """Writes no bytecode for a source file that has only just changed.

    A .pyc knows its source by size and whole seconds, so it could hide the very next edit.
    """
    # PEP 552 gives the header: a magic number, flags, and the file's time.
    is_timed_bytecode = str(path).endswith(".pyc") and data[4:8] == bytes(4)
    if not is_timed_bytecode or time() - int.from_bytes(data[8:12], "little") > 2:
        _set_data(loader, path, data, **named)


sys.meta_path.insert(0, _WatchingFinder())
_set_data = SourceFileLoader.set_data
SourceFileLoader.set_data = _set_data_unless_new  # type: ignore[assignment]
