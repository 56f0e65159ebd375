"""Tells the module that defines an object from those that only import it."""

from __future__ import annotations

import sys
from functools import cached_property
from importlib.machinery import EXTENSION_SUFFIXES

from .source_files import SourceFiles, file_of, namespace_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType

# As `id`, which would call the audit hook for every object of every module.
_address = object.__hash__


def is_compiled(module: object) -> bool:
    file = file_of(module)
    if file:
        return file.endswith(tuple(EXTENSION_SUFFIXES))
    return namespace_of(module).get("__name__") in sys.builtin_module_names


def stated_module(value: object) -> ModuleType | None:
    """The module that `__module__` names. Rust extensions say `builtins` for want of a name."""
    name = getattr(value, "__module__", None)
    return sys.modules.get(name) if isinstance(name, str) else None


class DefiningModules:
    """`__module__` cannot say where an object is from: it may be rewritten, wrong or missing."""

    def __init__(self, source_files: SourceFiles) -> None:
        self._source_files = source_files

    def of(self, name: str, value: object, holder: ModuleType) -> ModuleType:
        """The module that defines `value`, which the module `holder` has under `name`."""
        stated = stated_module(value)
        is_stated_plausible = stated is not None and namespace_of(stated).get(name) is value
        if stated is not None and is_stated_plausible and self._binds(stated, name):
            return stated
        address = _address(value)
        holders = [module for module, held in self._addresses_by_module if address in held]
        for module in holders:
            names = [key for key, held in list(namespace_of(module).items()) if held is value]
            if any(self._binds(module, key) for key in names):
                return module
        return holders[0] if holders else holder

    @cached_property
    def _addresses_by_module(self) -> list[tuple[ModuleType, set[int]]]:
        """In the order of sys.modules, where a module comes before the modules that import it."""
        return [
            (module, set(map(_address, list(namespace_of(module).values()))))
            for module in list(sys.modules.values())
            if file_of(module) or is_compiled(module)
        ]

    def _binds(self, module: ModuleType, name: str) -> bool:
        """Whether the module may have got the name by other means than an import."""
        file = file_of(module)
        if not file or is_compiled(module):
            return is_compiled(module)
        return self._source_files.text(file).binds(name)
