"""Finds the module that a `.pyi` file describes."""

from __future__ import annotations

import builtins
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType


def load(name: str) -> ModuleType:
    """A stub may describe a module that does not exist, and its examples then start empty."""
    try:
        builtins.__import__(name)
        return sys.modules[name]
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise
    # An extension may hold submodules that no import statement reaches.
    package, _, last_name = name.rpartition(".")
    inner = getattr(load(package), last_name, None) if package else None
    return inner if isinstance(inner, type(sys)) else type(sys)(name)
