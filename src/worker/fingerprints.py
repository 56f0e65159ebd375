"""Tells whether an import has changed another library, as a plugin does when it registers."""

from __future__ import annotations

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STANDARD_LIBRARY = os.path.dirname(os.__file__)
_COLLECTIONS = (dict, list, set)


def _is_standard(file: str) -> bool:
    return file.startswith(_STANDARD_LIBRARY) and "-packages" not in file


class Fingerprint:
    """A module's public names, and the sizes of its classes and its collections.

    It holds none of their values, which a document may want to see collected.
    """

    def __init__(self, module: Any) -> None:
        names = object.__getattribute__(module, "__dict__") if _is_library(module) else {}
        self.names: dict[str, Any] = names
        self.keys, self.addresses = list(names), _addresses(names)
        self.types = list(map(type, names.values()))
        homes = _homes(names)
        self.sizes: dict[str, int] = {
            name: _size(value) for name, value in names.items() if _is_sized(name, value, homes)
        }

    def change(self, library_has_grown: bool) -> str | None:
        """The first name that has changed. A library may keep private books on its own modules."""
        for name, size in self.sizes.items():
            value = self.names.get(name)
            if _size(value) == size:
                continue
            if not (library_has_grown and self._is_private(name) and type(value) in _COLLECTIONS):
                return name
            self.sizes[name] = _size(value)
        addresses = _addresses(self.names)
        if addresses == self.addresses:
            return None
        for name, _ in set(zip(self.names, addresses)) - set(zip(self.keys, self.addresses)):
            is_module = issubclass(type(self.names[name]), type(sys))
            if not name.startswith("_") and not is_module and not self._is_loaded_lazily(name):
                return name
        return None

    def registries(self, library_has_grown: bool = False) -> list[Any]:
        """The lists and dicts whose growth counts as a change."""
        names = [name for name in self.sizes if not (library_has_grown and self._is_private(name))]
        values = map(self.names.get, names)
        registries = [each for each in values if type(each) in (list, dict)]
        # The import system keeps these two, under whatever name a module knows them.
        return [each for each in registries if each is not sys.modules and each is not self.names]

    def _is_private(self, name: str) -> bool:
        return "._" in f"{self.names.get('__name__')}.{name}"

    def _is_loaded_lazily(self, name: str) -> bool:
        """It came from the module's `__getattr__`, or took the place of its own stand-in."""
        if name not in self.keys:
            return "__getattr__" in self.names and name in self.names.get("__all__", ())
        old_type = self.types[self.keys.index(name)]
        was_stand_in = "lazy" in f"{old_type.__module__}.{old_type.__name__}".lower()
        return was_stand_in and getattr(self.names[name], "__name__", None) == name


def _addresses(names: dict[str, Any]) -> list[int]:
    """`id` would call the audit hook for each one."""
    return list(map(object.__hash__, names.values()))


def _is_sized(name: str, value: object, homes: list[str]) -> bool:
    if type(value) in _COLLECTIONS:
        return not name.startswith("__") and "cache" not in name.lower()
    return issubclass(type(value), type) and vars(value).get("__module__") in homes


def _size(value: Any) -> int:
    if type(value) in _COLLECTIONS:
        return len(value)
    return len(vars(value)) if issubclass(type(value), type) else -1


def _homes(names: dict[str, Any]) -> list[str]:
    """A class may name its module, or a package that makes it public."""
    parts = str(names.get("__name__")).split(".")
    return [".".join(parts[:length]) for length in range(1, len(parts) + 1)]


def _is_library(module: Any) -> bool:
    """The standard library's registries and caches change with every import."""
    if not issubclass(type(module), type(sys)):
        return False
    file = object.__getattribute__(module, "__dict__").get("__file__")
    return isinstance(file, str) and not _is_standard(file)
