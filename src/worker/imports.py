"""Watches imports, so that the worker can act on a module without importing it first."""

from __future__ import annotations

import os
import sys
from time import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from importlib.machinery import ModuleSpec
    from typing import Any

# Every name that was looked for, found or not.
attempted: set[str] = set()
_waiting: dict[str, Callable[[Any], None]] = {}
_base_path = list(sys.path)
_added_path: list[str] | None = None
_machinery = sys.modules["_frozen_importlib_external"]


class _Notifying:
    def __init__(self, loader: Any) -> None:
        self.loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self.loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self.loader
        self.loader.exec_module(module)
        _waiting.pop(module.__name__, id)(module)


class _Watcher:
    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        attempted.add(name)
        for finder in sys.meta_path if name in _waiting else ():
            spec = (
                finder is not _watcher
                and hasattr(finder, "find_spec")
                and finder.find_spec(name, path, target)
            )
            if spec:
                spec.loader = _Notifying(spec.loader)  # type: ignore[assignment]
                return spec
        return None


def after(name: str, action: Callable[[Any], None]) -> None:
    if name in sys.modules:
        action(sys.modules[name])
    else:
        _waiting[name] = action


def enter(folder: str, path: list[str], afresh: bool = False) -> None:
    """Sets the working directory and sys.path, keeping what a warm parent added to that."""
    global _added_path
    os.chdir(folder)
    if afresh or path != _added_path:
        _added_path = path
        sys.path[:] = path + [entry for entry in _base_path if entry not in path]


def list_search_folders() -> None:
    """Done once in a parent, this saves each child from listing them."""
    _machinery.PathFinder.find_spec("__docheck__")


def _cache_bytecode(loader: object, source: str, *rest: object) -> None:
    # A .pyc knows its source by size and whole seconds, so it could hide the very next edit.
    if time() - _machinery._path_stat(source).st_mtime > 2:
        _write_bytecode(loader, source, *rest)


_watcher = _Watcher()
sys.meta_path.insert(0, _watcher)
_write_bytecode = _machinery.SourceFileLoader._cache_bytecode
_machinery.SourceFileLoader._cache_bytecode = _cache_bytecode
