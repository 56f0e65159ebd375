"""Lets the worker use the standard library after examples have shadowed or changed it."""

from __future__ import annotations

import builtins
import os
import sys
from os import listdir

_HOME = os.path.dirname(os.__file__)
_FOLDERS = tuple(
    entry for entry in sys.path if entry == _HOME or entry.endswith(("lib-dynload", "DLLs", ".zip"))
)
_BUILTINS = dict(vars(builtins))
_module_names: set[str] = set()
_loaded: set[str] = set()
# The cache does not count what the worker itself reads.
tracking_is_paused = False


def _list_module_names() -> None:
    for folder in _FOLDERS:
        try:
            entries = listdir(folder)
        except OSError:
            continue
        _module_names.update(entry.partition(".")[0] for entry in entries)
    _module_names.difference_update(["__main__", "site-packages"])


def _shadows_stdlib(name: str, module: object) -> bool:
    if name.partition(".")[0] not in _module_names:
        return False
    file = getattr(module, "__dict__", {}).get("__file__")
    return module is None or (isinstance(file, str) and not file.startswith(_FOLDERS))


def _project_has_module(name: str) -> bool:
    top_name = name.partition(".")[0]
    for folder in sys.path:
        if folder == _HOME:
            break
        stem = f"{folder or '.'}/{top_name}"
        if os.path.exists(f"{stem}.py") or os.path.exists(f"{stem}/__init__.py"):
            return True
    return False


class Untracked:
    """Inside, the cache does not count what is read."""

    def __enter__(self) -> None:
        global tracking_is_paused
        self.tracking_was_paused, tracking_is_paused = tracking_is_paused, True

    def __exit__(self, *_: object) -> None:
        global tracking_is_paused
        tracking_is_paused = self.tracking_was_paused


class Pristine(Untracked):
    """Inside, imports find the standard library alone and the builtins are the original ones."""

    def __enter__(self) -> None:
        super().__enter__()
        current = vars(builtins)
        self.changed_builtins = {
            name: current.get(name)
            for name, original in _BUILTINS.items()
            if current.get(name) is not original
        }
        restore_builtins()
        self.recursion_limit = sys.getrecursionlimit()
        sys.setrecursionlimit(max(self.recursion_limit, 1000))
        if not _module_names:
            _list_module_names()
        self.hidden_modules = {
            name: sys.modules.pop(name)
            for name, module in list(sys.modules.items())
            if _shadows_stdlib(name, module)
        }
        self.names_before = set(sys.modules)
        self.path, sys.path = sys.path, list(_FOLDERS)

    def __exit__(self, *_: object) -> None:
        sys.path = self.path
        # What was imported here must not stand in for the project's module of that name.
        for name in set(sys.modules) - self.names_before:
            if _project_has_module(name):
                del sys.modules[name]
        sys.modules.update(self.hidden_modules)
        sys.setrecursionlimit(self.recursion_limit)
        vars(builtins).update(self.changed_builtins)
        super().__exit__()


class Loading(Pristine):
    """As `Pristine`, for importing a module of the worker. After the first time it does nothing.

    `Pristine` looks at every loaded module, which in a session copies much of the parent's memory.
    """

    def __init__(self, name: str) -> None:
        self.name, self.is_first = name, name not in _loaded

    def __enter__(self) -> None:
        if self.is_first:
            super().__enter__()

    def __exit__(self, error_class: object = None, *_: object) -> None:
        if self.is_first:
            super().__exit__()
        if error_class is None:
            _loaded.add(self.name)


def restore_builtins() -> None:
    vars(builtins).update(_BUILTINS)
