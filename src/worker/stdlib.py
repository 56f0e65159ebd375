"""Lets the worker use the standard library after examples have shadowed or changed it."""

from __future__ import annotations

import builtins
import os
import sys

_HOME = os.path.dirname(os.__file__)
_PATH = [
    entry for entry in sys.path if entry == _HOME or entry.endswith(("lib-dynload", "DLLs", ".zip"))
]
_BUILTINS = dict(vars(builtins))
_LIBRARY = tuple(_PATH)
_listdir = os.listdir
# The cache does not count what the worker itself reads.
in_use = False
_names: set[str] = set()


def _module_names(folders: list[str]) -> set[str]:
    names: set[str] = set()
    for folder in folders:
        try:  # noqa: SIM105
            names.update(entry.partition(".")[0] for entry in _listdir(folder or "."))
        except (OSError, TypeError):
            pass
    return names


def _is_impostor(name: str, module: object) -> bool:
    if name.partition(".")[0] not in _names:
        return False
    file = getattr(module, "__dict__", {}).get("__file__")
    return module is None or (isinstance(file, str) and not file.startswith(_LIBRARY))


class Pristine:
    """Inside, imports find the standard library alone and the builtins are the original ones."""

    def __enter__(self) -> None:
        global in_use
        self.was_in_use, in_use = in_use, True
        current = vars(builtins)
        self.replaced = {
            name: current.get(name)
            for name, own in _BUILTINS.items()
            if current.get(name) is not own
        }
        current.update(_BUILTINS)
        self.limit = sys.getrecursionlimit()
        sys.setrecursionlimit(max(self.limit, 1000))
        if not _names:
            _names.update(_module_names(_PATH) - {"__main__", "site-packages"})
        self.hidden = {
            name: module for name, module in list(sys.modules.items()) if _is_impostor(name, module)
        }
        for name in self.hidden:
            del sys.modules[name]
        self.before = set(sys.modules)
        self.path, sys.path = sys.path, list(_PATH)

    def __exit__(self, *_: object) -> None:
        global in_use
        sys.path = self.path
        # What was imported here must not stand in for the project's module of that name.
        ahead = self.path[: self.path.index(_HOME)] if _HOME in self.path else self.path
        for name in set(sys.modules) - self.before:
            top = name.partition(".")[0]
            if any(
                os.path.exists(f"{folder or '.'}/{top}{end}")
                for folder in ahead
                for end in (".py", "/__init__.py")
            ):
                del sys.modules[name]
        sys.modules.update(self.hidden)
        sys.setrecursionlimit(self.limit)
        vars(builtins).update(self.replaced)
        in_use = self.was_in_use


def restore_builtins() -> None:
    vars(builtins).update(_BUILTINS)
